"""How a surface has changed since it was unloaded."""

from collections.abc import Sequence
from dataclasses import dataclass
from statistics import fmean

from relief.surface.records import Roughness

SAME_STEP = 0.05  # Sdr changes steeply with the sampling, so maps must agree this closely


@dataclass(frozen=True)
class Growth:
    """ΔRa, ΔRa/Ra0, and the strain ε = (A − A0)/A0 with each area taken per unit of projected area."""

    delta_Ra_um: float | None
    delta_Ra_rel: float | None
    strain: float | None


def comparable(one: Roughness, other: Roughness) -> bool:
    """Whether two maps were sampled alike, in either orientation."""
    steps = (sorted((surface.step_x_um, surface.step_y_um)) for surface in (one, other))
    return all(abs(a / b - 1) <= SAME_STEP for a, b in zip(*steps, strict=True))


def growth(now: Roughness, unloaded: Sequence[Roughness]) -> Growth:
    """Compare a map with the mean of the zero-cycle maps."""
    before = [surface.Ra_um for surface in unloaded if surface.Ra_um is not None]
    delta = now.Ra_um - fmean(before) if before and now.Ra_um is not None else None
    relative = delta / fmean(before) if delta is not None and any(before) else None
    areas = [surface.Sdr_percent for surface in unloaded if surface.Sdr_percent is not None]
    if not areas or now.Sdr_percent is None:
        return Growth(delta, relative, None)
    return Growth(delta, relative, (now.Sdr_percent - fmean(areas)) / (100 + fmean(areas)))


def cladding_damage(strain: float, area_um2: float, perimeter_um: float, thickness_um: float) -> float:
    """ω = ε·f/t, where f is the relief's area over its perimeter."""
    return strain * area_um2 / perimeter_um / thickness_um
