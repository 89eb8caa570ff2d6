"""Where each pixel's fringes peak, how strongly, and in what phase."""

import math

import numpy as np

from relief.surface.carrier import Carrier, level

FILTER_WIDTH = 1.3  # in bandwidths: near the matched filter, but blurs close reflections less
FILTER_REACH = 3.0  # standard deviations of the filter that must fit inside the spectrum
OVERSAMPLING = 2  # of the envelope, so that three points describe its peak
NOISE_DISTANCE = 2.5  # in bandwidths from the fringes; beyond it the spectrum is noise
MIN_NOISE_SHARE = 0.25  # of the spectrum, taken for noise even if the fringes are broad
LONG_SCAN = 20  # envelope widths; a quarter of such a scan is free even of two reflections
RAYLEIGH_QUARTILE = 0.7585  # the lower quartile of the envelope of unit noise
RIVAL_SHARE = 0.35  # of the strongest peak; side lobes reach 0.22, so this is another reflection
_TINY = 1e-20

PEAK = np.dtype([("frame", "f4"), ("phase", "f4"), ("amplitude", "f4")])
PIXEL = np.dtype([("first", PEAK), ("last", PEAK), ("noise", "f4")])


class Demodulator:
    """A Gaussian band-pass around the fringes, which keeps only as many samples as the envelope needs."""

    def __init__(self, carrier: Carrier, frame_count: int) -> None:
        from scipy.fft import next_fast_len

        seen = abs(carrier.apparent)
        width = max(min(FILTER_WIDTH * carrier.bandwidth, carrier.clearance / FILTER_REACH), 1 / frame_count)
        self.blur_frames = 1 / (2 * math.pi * width)
        self.width_frames = math.hypot(self.blur_frames, carrier.envelope_frames)
        # Padding keeps one end of the scan from leaking into the other.
        self._length = next_fast_len(frame_count + math.ceil(2 * FILTER_REACH * self.blur_frames), real=True)
        distance = np.abs(np.fft.rfftfreq(self._length) - seen)
        self._band = np.flatnonzero(distance <= (FILTER_REACH + 1) * width)
        self._gain = np.exp(-0.5 * (distance[self._band] / width) ** 2).astype(np.float32)
        far = min(NOISE_DISTANCE * carrier.bandwidth, np.quantile(distance, 1 - MIN_NOISE_SHARE))
        self._quiet = np.flatnonzero(distance >= far)
        self._size = next_fast_len(OVERSAMPLING * len(self._band))
        self._spacing = self._length / self._size
        self._count = max(3, int((frame_count - 1) / self._spacing) + 1)
        self._long = frame_count > LONG_SCAN * self.width_frames
        self._seen, self._sign = seen, math.copysign(1, carrier.apparent)
        self._skipped = round(carrier.frequency)  # whole fringes between frames, at coarse steps

    def measure(self, signals: np.ndarray) -> np.ndarray:
        """A PIXEL for each row of `signals`. With one reflection, `first` and `last` are the same."""
        from scipy.fft import ifft, rfft

        spectrum = rfft(level(signals), self._length)
        analytic = ifft(spectrum[:, self._band] * self._gain, self._size, norm="forward")[:, : self._count]
        envelope = np.abs(analytic)
        peaks = envelope >= RIVAL_SHARE * envelope.max(axis=1, keepdims=True)
        peaks[:, 1:] &= envelope[:, 1:] >= envelope[:, :-1]
        peaks[:, :-1] &= envelope[:, :-1] >= envelope[:, 1:]
        found = np.empty(len(signals), PIXEL)
        found["first"] = self._refine(analytic, peaks.argmax(axis=1))
        found["last"] = self._refine(analytic, self._count - 1 - peaks[:, ::-1].argmax(axis=1))
        found["noise"] = self._noise(spectrum, envelope)
        return found

    def _noise(self, spectrum: np.ndarray, envelope: np.ndarray) -> np.ndarray:
        """The standard deviation of either part of the analytic signal."""
        quiet = np.sort(np.abs(spectrum[:, self._quiet]), axis=1)[:, len(self._quiet) // 2]
        noise = quiet * math.sqrt((self._gain**2).sum() / math.log(4))
        if not self._long:
            return noise
        # Compression and vibration make noise that is stronger near the fringes' own frequency.
        return np.maximum(noise, np.sort(envelope, axis=1)[:, self._count // 4] / RAYLEIGH_QUARTILE)

    def _refine(self, analytic: np.ndarray, index: np.ndarray) -> np.ndarray:
        """Fit a Gaussian through the three samples around each peak, and carry the phase to its top."""
        index = index.clip(1, self._count - 2)
        around = np.take_along_axis(analytic, index[:, None] + np.arange(-1, 2), axis=1)
        before, at, after = np.log(np.abs(around) + _TINY).T
        shift = ((after - before) / np.maximum(2 * (2 * at - before - after), _TINY)).clip(-1, 1)
        lowest = self._band[0] / self._length  # the transform moved this frequency to zero
        cycles = self._spacing * (lowest * index + self._seen * shift)
        peak = np.empty(len(index), PEAK)
        peak["frame"] = (index + shift) * self._spacing
        unseen = self._skipped * (index + shift) * self._spacing
        peak["phase"] = self._sign * np.angle(around[:, 1]) + 2 * np.pi * ((self._sign * cycles + unseen) % 1)
        peak["amplitude"] = np.abs(around[:, 1])
        return peak
