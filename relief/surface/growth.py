"""How a surface has changed since it was unloaded."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, fields
from statistics import fmean

from relief.notes import Flag, Note
from relief.surface.records import Roughness, Texture

SAME_STEP = 0.05  # Sdr changes steeply with the sampling, so maps must agree this closely
# Standard uncertainties, as shares of what was allowed for.
NOISE_DOUBT, UNEQUAL_NOISE_DOUBT, SPIKE_DOUBT = 0.04, 0.1, 0.1
RA_REPEATABILITY_UM = 0.001  # of an optical profilometer on a smooth surface
SMOOTH_RA_UM = 0.01
# A value is withheld if one cause leaves more than this share of it in doubt: a tenth of a life at most.
MOST_DOUBT = 0.1
SLIGHT_STRAIN = 0.003  # a fifth of a life; below it, doubts are weighed against this instead
MOST_RA0_DOUBT = 0.5
# Of the points, on steep flanks. Beyond these, the points that are left no longer tell what was lost.
MOST_LOST_FOR_STRAIN, MOST_LOST_FOR_RA = 0.015, 0.1


@dataclass(frozen=True)
class Growth:
    """ΔRa, ΔRa/Ra0, and the strain ε = (A − A0)/A0 with each area taken per unit of projected area."""

    delta_Ra_um: float | None
    delta_Ra_rel: float | None
    delta_Ra_rel_uncertainty: float | None
    strain: float | None
    strain_uncertainty: float | None


def comparable(one: Roughness, other: Roughness) -> bool:
    """Whether two maps were sampled alike, in either orientation."""
    steps = (sorted((surface.step_x_um, surface.step_y_um)) for surface in (one, other))
    return all(abs(a / b - 1) <= SAME_STEP for a, b in zip(*steps, strict=True))


def growth(now: Texture, unloaded: Sequence[Texture]) -> tuple[Growth, list[Note]]:
    """Compare a map with the mean of the zero-cycle maps. A value that a fault spoils is None."""
    then = Texture(*(fmean(getattr(one, field.name) for one in unloaded) for field in fields(Texture)))  # type: ignore[arg-type]
    notes = [Flag.SPIKES_LEFT_OUT.note(f"{now.spikes} spikes do not count as growth.")] if now.spikes else []
    delta_um, ratio, ratio_doubt, of_Ra = _of_Ra(now, then)
    strain, strain_doubt, of_strain = _of_strain(now, then)
    return Growth(delta_um, ratio, ratio_doubt, strain, strain_doubt), [*notes, *of_strain, *of_Ra]


def _of_strain(now: Texture, then: Texture) -> tuple[float | None, float | None, list[Note]]:
    strain = (now.excess - then.excess) / (1 + then.excess)
    noise = math.hypot(
        NOISE_DOUBT * math.hypot(now.noise_excess, then.noise_excess),
        UNEQUAL_NOISE_DOUBT * (now.noise_excess - then.noise_excess),
    )
    levels = f"{1000 * now.noise_um:.0f} nm here and {1000 * then.noise_um:.0f} nm at zero cycles"
    is_stripped = max(now.lost_share, then.lost_share) > MOST_LOST_FOR_STRAIN
    causes = {
        Flag.NOISY_MAP.note(f"The noise is {levels}, so the strain is withheld."): noise,
        Flag.MANY_SPIKES.note(): SPIKE_DOUBT * math.hypot(now.spike_excess, then.spike_excess),
        _slopes_lost("the strain is"): math.inf
        if is_stripped
        else math.hypot(now.lost_excess, then.lost_excess),
    }
    if notes := [note for note, doubt in causes.items() if doubt > MOST_DOUBT * max(strain, SLIGHT_STRAIN)]:
        return None, None, notes
    return strain, math.hypot(*causes.values()), []


def _of_Ra(now: Texture, then: Texture) -> tuple[float | None, float | None, float | None, list[Note]]:
    if max(now.lost_share, then.lost_share) > MOST_LOST_FOR_RA:
        return None, None, None, [_slopes_lost("ΔRa and the strain are")]
    delta_um, doubt_um, doubt0_um = now.Ra_um - then.Ra_um, _Ra_doubt_um(now), _Ra_doubt_um(then)
    said = (
        f"At zero cycles Ra is only {1000 * then.Ra_um:.1f} nm, with {1000 * then.noise_um:.1f} nm of noise"
    )
    if doubt0_um > MOST_RA0_DOUBT * then.Ra_um:
        return delta_um, None, None, [Flag.SMOOTH_BASELINE.note(f"{said}, so ΔRa/Ra0 is withheld.")]
    is_smooth = then.Ra_um < max(SMOOTH_RA_UM, then.noise_um)
    notes = [Flag.SMOOTH_BASELINE.note(f"{said}, so ΔRa/Ra0 is unstable.")] if is_smooth else []
    doubt = math.hypot(doubt_um, doubt0_um * now.Ra_um / then.Ra_um) / then.Ra_um
    return delta_um, delta_um / then.Ra_um, doubt, notes


def _Ra_doubt_um(texture: Texture) -> float:
    with_noise_um = math.sqrt(texture.Ra_um**2 + 2 / math.pi * texture.noise_um**2)
    # The correction holds for normal heights, and relief is not normal.
    return math.hypot(RA_REPEATABILITY_UM, (with_noise_um - texture.Ra_um) / 4, texture.lost_Ra_um)


def _slopes_lost(what: str) -> Note:
    return Flag.STEEP_SLOPES_LOST.note(f"The missing points lie on the steepest flanks, so {what} withheld.")


def cladding_damage(strain: float, area_um2: float, perimeter_um: float, thickness_um: float) -> float:
    """ω = ε·f/t, where f is the relief's area over its perimeter."""
    return strain * area_um2 / perimeter_um / thickness_um
