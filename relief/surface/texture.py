"""What a height map says of fatigue, once form, spikes, noise and lost points are allowed for.

Growth is the difference between two maps, so whatever else differs between them would be read as fatigue.
"""

import math
from dataclasses import dataclass

import cv2
import numpy as np

from relief.surface.filters import find_spikes
from relief.surface.levelling import level
from relief.surface.parameters import line_averaged_ra, slope_parameters
from relief.surface.records import Texture

FORM_DEGREE = 2  # a dome, a cylinder or a twist; a higher one would take the swell of whole grains too
LEAST_SPIKE_SHARE = 0.03  # of the excess area; fewer specks are as likely to be relief, and stay
BLOCK, FINEST = 8, 3  # noise is sought in the finest 3×3 waves of each block of points
CALM_BLOCKS, NOISE_ONLY = 0.15, 2.5  # the share to start from, and the power that noise alone hardly exceeds
LEAST_BLOCKS = 16
STEEPER = 1.3  # beside gaps, against the rest; with gaps enough to matter, chance gives less
_WAVES = math.sqrt(2 / BLOCK) * np.cos(
    np.pi / BLOCK * np.outer(np.arange(BLOCK - FINEST, BLOCK), np.arange(BLOCK) + 0.5)
)
_BESIDE = np.ones((5, 5), np.uint8)


@dataclass(frozen=True)
class _Map:
    z_um: np.ndarray
    steps_um: tuple[float, float]

    def excess(self, where: np.ndarray | None = None) -> float | None:
        """The area over the projected area, less 1."""
        z_um = self.z_um if where is None else np.where(where, self.z_um, np.nan)
        percent = slope_parameters(z_um, *self.steps_um).Sdr_percent
        return None if percent is None else percent / 100


def measure_texture(levelled_um: np.ndarray, steps_um: tuple[float, float], along_x: bool) -> Texture | None:
    """From a map that has been levelled and filtered. None if its points are too scattered."""
    whole = _Map(level(levelled_um, FORM_DEGREE), steps_um)
    if (raw := whole.excess()) is None:
        return None
    kept, excess, spikes = whole, raw, find_spikes(whole.z_um)
    if spikes.any():
        cleaned = _Map(level(np.where(spikes, np.nan, levelled_um), FORM_DEGREE), steps_um)
        if (less := cleaned.excess()) is not None and raw - less > LEAST_SPIKE_SHARE * raw:
            kept, excess = cleaned, less
    if (Ra_um := line_averaged_ra(kept.z_um)[0 if along_x else 1]) is None:
        return None
    noise_um = _noise_um(kept.z_um)
    # For noise of squared gradient s, the mean of √(1 + s) − 1 to second order.
    s = 2 * noise_um**2 * sum(step**-2 for step in steps_um)
    noise_excess = min(s / 2 / (1 + 0.56 * s), excess)
    lost_share, lost_excess, lost_Ra_share = _lost(kept, np.isnan(levelled_um), excess)
    return Texture(
        Ra_um=math.sqrt(max(Ra_um**2 - 2 / math.pi * noise_um**2, 0)) * (1 + lost_Ra_share),
        excess=excess - noise_excess + lost_excess,
        noise_um=noise_um,
        noise_excess=noise_excess,
        spikes=0 if kept is whole else int(spikes.sum()),
        spike_excess=raw - excess,
        lost_share=lost_share,
        lost_excess=lost_excess,
        lost_Ra_um=lost_Ra_share * Ra_um,
    )


def _noise_um(z_um: np.ndarray) -> float:
    """The deviation of white noise, from the calmest parts: noise is everywhere, and relief is not."""
    rows, columns = (side // BLOCK for side in z_um.shape)
    blocks = z_um[: rows * BLOCK, : columns * BLOCK].reshape(rows, BLOCK, columns, BLOCK).swapaxes(1, 2)
    power = np.square(_WAVES @ blocks @ _WAVES.T).mean(axis=(2, 3))
    power = power[np.isfinite(power)]
    if power.size < LEAST_BLOCKS:
        return _noise_among_gaps(z_um)
    variance = np.quantile(power, CALM_BLOCKS)
    for _ in range(5):
        variance = power[power <= NOISE_ONLY * variance].mean()
    return math.sqrt(variance)


def _noise_among_gaps(z_um: np.ndarray) -> float:
    """Rougher, but needs only 3×3 whole points. The kernel's squares add up to 36."""
    residual = np.abs(np.diff(np.diff(z_um, 2, axis=0), 2, axis=1))
    residual = residual[np.isfinite(residual)]
    return float(np.quantile(residual, 0.25)) / 0.3186 / 6 if residual.size >= LEAST_BLOCKS * BLOCK else 0.0


def _lost(known: _Map, missing: np.ndarray, excess: float) -> tuple[float, float, float]:
    """If the missing points lay on steep flanks: their share, and the excess area and share of Ra they had.

    They are taken to be like the points beside them, which is too little once many are gone.
    """
    gaps = missing.view(np.uint8)
    beside = cv2.dilate(gaps, _BESIDE) > 0
    steep, calm = (known.excess(where) if where.any() else None for where in (beside, ~beside))
    if steep is None or calm is None or steep <= STEEPER * calm:
        return 0.0, 0.0, 0.0
    cells = float(cv2.dilate(gaps, np.ones((2, 2), np.uint8)).mean())
    sizes, share = np.abs(known.z_um), float(missing.mean())
    higher = float(np.nanmean(sizes[beside]) / np.nanmean(sizes)) - 1
    return share, cells * max(steep - excess, 0.0), share * max(higher, 0.0)
