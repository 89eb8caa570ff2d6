"""From one height map to its roughness: level, remove spikes, filter, measure."""

import math
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from relief.errors import DataError
from relief.notes import Flag, Note
from relief.recipe import SurfaceSettings
from relief.surface.filters import find_spikes, gaussian_highpass, gaussian_lowpass
from relief.surface.levelling import level
from relief.surface.parameters import height_parameters, line_averaged_ra, slope_parameters
from relief.surface.records import Roughness, Texture
from relief.surface.texture import measure_texture

MIN_POINTS = 9  # a 3×3 patch
MIN_POINTS_PER_TERM = 3  # with fewer, the fitted form swallows much of the roughness
MAX_HEIGHT_UM = 1e9  # a kilometre: such a value is a mark for a missing point
MANY_MISSING = 0.1  # steep flanks drop out first, so beyond this the rest may not be typical
OUTLIER_SQ_PER_SA = 4  # normal heights give 1.25, and relief on 5 % of a perfect plane about 3
FIT_ROUNDING = 1e-12  # relative error of the float64 fit, with a margin
PROFILE_POINTS = 300  # as many as a small chart can show
PROFILE_DIGITS = 4  # significant, so that nanometre relief keeps its shape
COLOUR_PERCENTILE = 99  # a few peaks must not wash out the picture
COLOUR_SAMPLE = 50_000  # ample for a percentile that is then rounded
ROUND_NUMBERS = (1, 1.5, 2, 3, 4, 5, 6, 8, 10)


def measure_surface(
    z_um: np.ndarray, step_x_um: float, step_y_um: float, settings: SurfaceSettings
) -> tuple[Roughness, np.ndarray, tuple[Note, ...]]:
    """The parameters, the float32 map that they were taken from, and (flag, sentence) warnings.

    `z_um` has rows along y and columns along x, with NaN where unmeasured. It is not changed.
    """
    if not all(0 < step < math.inf for step in (step_x_um, step_y_um)):
        raise DataError("The point spacing is not a length above 0. Export the map again with its scale.")
    steps = float(step_x_um), float(step_y_um)
    z_um, rounding_um = _checked(z_um, settings.level_degree)
    levelled, spikes = _prepare(z_um, steps, settings)
    roughness = _roughness(levelled, steps, settings.ra_direction)
    flat = roughness.Sq_um <= rounding_um
    if flat:
        roughness = replace(roughness, Ssk=None, Sku=None)
    return roughness, levelled, tuple(_notes(roughness, spikes, flat))


def _checked(z_um: np.ndarray, degree: int) -> tuple[np.ndarray, float]:
    """The map with infinities made missing, and the roughness that rounding alone could give it."""
    if z_um.ndim != 2 or min(z_um.shape) < 2:
        raise DataError("This is a single line of heights, not a map. Measure an area.")
    finite = np.isfinite(z_um)
    count = np.count_nonzero(finite)
    needed = max(MIN_POINTS, MIN_POINTS_PER_TERM * (degree + 1) * (degree + 2) // 2)
    if count < needed:
        raise DataError(
            f"The map has {count} measured points, and level_degree = {degree} needs at least {needed}. "
            "Check the focus and the light, and measure a larger area."
        )
    if count < z_um.size and np.isinf(z_um).any():
        z_um = np.where(finite, z_um, np.nan)
    largest_um = max(float(np.nanmax(z_um)), -float(np.nanmin(z_um)))
    if largest_um > MAX_HEIGHT_UM:
        raise DataError(
            f"The map has heights of {largest_um:.3g} µm. Check height_unit in the recipe, "
            "or set missing_value there if such a value marks missing points."
        )
    precision = float(np.finfo(np.result_type(z_um, np.float32)).eps) / 2
    return z_um, largest_um * max(precision, FIT_ROUNDING)


def _prepare(
    z_um: np.ndarray, steps: tuple[float, float], settings: SurfaceSettings
) -> tuple[np.ndarray, int]:
    """The map to measure, and the number of spike points taken out of it."""
    levelled, removed = level(z_um, settings.level_degree), 0
    if settings.remove_spikes and (spikes := find_spikes(levelled)).any():
        removed = int(spikes.sum())
        cleaned, _ = _checked(np.where(spikes, np.nan, z_um), settings.level_degree)
        levelled = level(cleaned, settings.level_degree)  # the spikes pulled on the first fit
    if settings.lowpass_um:
        levelled = level(gaussian_lowpass(levelled, *steps, settings.lowpass_um), 0)
    if settings.highpass_um:
        levelled = level(gaussian_highpass(levelled, *steps, settings.highpass_um), 0)
    return levelled, removed


def texture_of(levelled: np.ndarray, steps: tuple[float, float], settings: SurfaceSettings) -> Texture | None:
    """What growth is measured on, from the map that `measure_surface` returns."""
    return measure_texture(levelled, steps, _runs_along_x(levelled.shape, steps, settings.ra_direction))


def _runs_along_x(shape: tuple[int, ...], steps: tuple[float, float], direction: str) -> bool:
    width_um, height_um = shape[1] * steps[0], shape[0] * steps[1]
    x_is_short = width_um < height_um and not math.isclose(width_um, height_um, rel_tol=1e-6)
    return {"x": True, "y": False, "short": x_is_short, "long": not x_is_short}[direction]


def _roughness(levelled: np.ndarray, steps: tuple[float, float], direction: str) -> Roughness:
    (ny, nx), (step_x_um, step_y_um) = levelled.shape, steps
    along_x = _runs_along_x(levelled.shape, steps, direction)
    ra_x_um, ra_y_um = line_averaged_ra(levelled)
    profile_um, stride = _profile(levelled if along_x else levelled.T)
    return Roughness(
        Ra_um=ra_x_um if along_x else ra_y_um,
        Ra_x_um=ra_x_um,
        Ra_y_um=ra_y_um,
        **vars(height_parameters(levelled)),
        **vars(slope_parameters(levelled, *steps)),
        missing_fraction=int(np.count_nonzero(np.isnan(levelled))) / levelled.size,
        nx=nx,
        ny=ny,
        step_x_um=step_x_um,
        step_y_um=step_y_um,
        profile_step_um=stride * (step_x_um if along_x else step_y_um),
        profile_um=profile_um,
        colour_limit_um=_colour_limit_um(levelled),
    )


def _profile(lines: np.ndarray) -> tuple[tuple[float | None, ...], int]:
    """Evenly spaced points of the most central line that is not mostly gaps, and their stride."""
    stride = math.ceil(lines.shape[1] / PROFILE_POINTS)
    counts = np.isfinite(lines[:, ::stride]).sum(axis=1)
    usable = np.flatnonzero(2 * counts >= counts.max())
    line = lines[usable[np.abs(usable - len(lines) // 2).argmin()], ::stride].tolist()
    return tuple(None if math.isnan(z) else float(f"{z:.{PROFILE_DIGITS}g}") for z in line), stride


def _colour_limit_um(levelled: np.ndarray) -> float:
    missing = np.isnan(levelled)
    heights = levelled[~missing] if missing.any() else levelled.ravel()
    stride = max(1, heights.size // COLOUR_SAMPLE)
    while math.gcd(stride, levelled.shape[1]) > 1:  # or the sample would keep to a few columns
        stride += 1
    sizes = np.abs(heights[::stride])
    limit_um = float(np.percentile(sizes, COLOUR_PERCENTILE)) or float(sizes.max()) or 1.0
    exponent = math.floor(math.log10(limit_um))
    return min((float(f"{n}e{exponent}") for n in ROUND_NUMBERS), key=lambda n: abs(n - limit_um))


def _notes(roughness: Roughness, spikes: int, flat: bool) -> Iterator[Note]:
    if roughness.missing_fraction > MANY_MISSING:
        share = f"{100 * roughness.missing_fraction:.0f} %"
        yield Flag.MANY_MISSING.note(
            f"{share} of the points are missing, so roughness and strain may be too low."
        )
    if spikes:
        yield Flag.SPIKES_REMOVED.note(f"Points removed as spikes: {spikes}.")
    if flat:
        yield Flag.FLAT.note()
    elif roughness.Sq_um > OUTLIER_SQ_PER_SA * roughness.Sa_um:
        yield Flag.OUTLIERS.note()
    if roughness.Sdr_percent is None or roughness.Ra_um is None:
        yield Flag.SCATTERED_POINTS.note()
