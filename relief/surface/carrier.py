"""The frequency and bandwidth of the fringes in a vertical scan. Frequencies are in cycles a frame."""

import math
from dataclasses import dataclass

import numpy as np

from relief.errors import DataError
from relief.surface.fringes import chunks, no_fringes

SAMPLE_SHARE = 0.02  # of the pixels, the liveliest: a small specimen in a blank field is still found
MIN_SAMPLE = 16  # signals from each chunk, enough to smooth the spectrum of a tiny stack
MIN_CYCLES = 2  # anything slower over the whole scan is drift of the brightness
FLOOR_QUANTILE = 0.2  # at coarse steps the fringes fill more than half of the spectrum
MIN_PEAK_TO_FLOOR = 2.0  # an averaged spectrum of noise stays well below this
SKIRT = 0.05  # of the peak's power; below it lie noise and the harmonics of the camera
SKIRT_NARROWING = 0.85  # the width that is left of a Gaussian without that skirt
MAX_HALF_BAND = 0.5  # of the frequency: covers the whole visible spectrum
ALIAS_MARGIN = 0.05  # nearer than this to 0 or 1/2, white-light fringes merge with their mirror image
MIN_CLEARANCE = 1.5  # the same limit for the measured fringes, in bandwidths
PERIOD_TOLERANCE = 0.1  # a numerical aperture of 0.55 lengthens the period by about this much


@dataclass(frozen=True)
class Carrier:
    frequency: float  # of the fringes themselves; above 1/2 if they are undersampled
    bandwidth: float  # standard deviation of their amplitude spectrum

    @property
    def apparent(self) -> float:
        """The frequency seen in the frames; negative if aliasing runs the fringes backwards."""
        return _alias(self.frequency)

    @property
    def clearance(self) -> float:
        """The distance to the nearer end of the spectrum."""
        return min(abs(self.apparent), 0.5 - abs(self.apparent))

    @property
    def envelope_frames(self) -> float:
        """The standard deviation of the envelope."""
        return 1 / (2 * math.pi * self.bandwidth)


def find_carrier(frames: np.ndarray, wavelength_nm: float, step_nm: float) -> Carrier:
    """Measure the fringes of an N×H×W stack. The stated values only tell which alias is the true one."""
    stated = 2 * step_nm / wavelength_nm
    aliased = DataError(
        f"a step of {step_nm:g} nm is too near a multiple of a quarter of the wavelength, so the fringes "
        f"cannot be followed. Scan with a step of about {wavelength_nm / 8:.0f} nm or less."
    )
    if stated > 0.25 and Carrier(stated, 0).clearance < ALIAS_MARGIN:
        raise aliased
    seen, bandwidth = _spectral_peak(_mean_power(frames), len(frames))
    whole = math.floor(stated)
    best, second = sorted((whole + seen, whole + 1 - seen), key=lambda value: abs(value - stated))
    carrier = Carrier(best, bandwidth)
    if stated > 0.25 and (
        carrier.clearance < MIN_CLEARANCE * bandwidth or abs(second / stated - 1) < PERIOD_TOLERANCE
    ):
        raise aliased
    return carrier


def level(signals: np.ndarray) -> np.ndarray:
    """Take each row's straight line out of it, in place."""
    ramp = np.linspace(-1, 1, signals.shape[1], dtype=np.float32)
    signals -= signals.mean(axis=1, keepdims=True)
    signals -= np.outer(signals @ ramp / (ramp @ ramp), ramp)
    return signals


def _alias(frequency: float) -> float:
    return frequency - round(frequency)


def _mean_power(frames: np.ndarray) -> np.ndarray:
    from scipy.fft import rfft

    power = np.zeros(len(frames) // 2 + 1)
    for signals in chunks(frames):
        count = max(MIN_SAMPLE, round(SAMPLE_SHARE * len(signals)))
        lively = signals[np.argsort(signals.var(axis=1))[-count:]]
        power += (np.abs(rfft(level(lively))).astype(float) ** 2).sum(axis=0)
    return power


def _spectral_peak(power: np.ndarray, frame_count: int) -> tuple[float, float]:
    frequency, power = np.fft.rfftfreq(frame_count)[MIN_CYCLES:], power[MIN_CYCLES:]
    floor = np.quantile(power, FLOOR_QUANTILE)
    # Weighting by frequency keeps slow changes of the background from winning.
    top = np.argmax((power - MIN_PEAK_TO_FLOOR * floor) * frequency)
    if power[top] <= MIN_PEAK_TO_FLOOR * floor:
        raise no_fringes()
    near = np.abs(frequency - frequency[top]) <= MAX_HALF_BAND * frequency[top]
    weight = near * np.maximum(power - floor - SKIRT * (power[top] - floor), 0)
    centre = np.average(frequency, weights=weight)
    spread = math.sqrt(2 * np.average((frequency - centre) ** 2, weights=weight)) / SKIRT_NARROWING
    return float(centre), max(spread, 0.5 / frame_count)
