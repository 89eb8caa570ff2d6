"""Heights from a white-light vertical scan: the envelope picks the fringe, and its phase gives the height."""

import numpy as np

from relief.errors import DataError
from relief.notes import Flag, Note
from relief.surface.carrier import PERIOD_TOLERANCE, find_carrier
from relief.surface.envelope import Demodulator
from relief.surface.fringes import Reconstruction, chunks, finish, local_mean, require_points, wrap

MIN_FRAMES = 12  # the shortest white-light envelope, with some background on each side
MIN_SIGNAL_TO_NOISE = 7.0  # noise alone gets this high in fewer than one pixel in a million
TYPICAL_QUANTILE = 0.75  # of the amplitudes: stands for a well-lit pixel even if many are poor
WEAK_SHARE = 0.05  # of the typical amplitude; below it are stray light and compression ghosts
END_MARGIN = 1.5  # envelope widths; a peak nearer to an end of the scan is pushed inwards
SIDE_LOBE_REACH = 5.0  # envelope widths from an end, where a weak peak may be the lobe of one outside
SIDE_LOBE_SHARE = 0.25  # of the typical amplitude
GAP_WINDOW_PX = 15  # averages out the envelope's noise, yet follows the optics and the materials
MAX_GAP_ERROR = 0.6 * np.pi  # at π two fringes are equally likely; stay well short of that
MIN_GAP_AGREEMENT = 0.5  # mean cosine; below it the envelope scatters by a fifth of a fringe
AMID_SHARE = 0.25  # of the neighbours: a pixel on the edge of a film still has this many on the film
DOUBLE_NOTE_SHARE = 0.02  # edges of steps give this many double peaks without any film


def white_light_heights(frames: np.ndarray, wavelength_nm: float, step_nm: float) -> Reconstruction:
    """Heights from N×H×W frames, as the scan position from the first frame."""
    if len(frames) < MIN_FRAMES:
        raise DataError(
            f"a white-light scan needs at least {MIN_FRAMES} frames, and this has {len(frames)}. "
            "For phase-shifted frames, give the phase step instead."
        )
    carrier = find_carrier(frames, wavelength_nm, step_nm)
    period_nm = step_nm / carrier.frequency
    demodulator = Demodulator(carrier, len(frames))
    pixels = np.concatenate([demodulator.measure(part) for part in chunks(frames)]).reshape(frames.shape[1:])
    noise = np.maximum(pixels["noise"], np.median(pixels["noise"]))  # one pixel's own estimate is rough
    peak, notes = _one_reflection(pixels, MIN_SIGNAL_TO_NOISE * noise)
    valid = _clear(peak, MIN_SIGNAL_TO_NOISE * noise, len(frames), demodulator.width_frames)
    require_points(valid)
    z_nm = peak["frame"].astype(float) * step_nm
    gap, sure = _phase_gap(peak["phase"], valid)
    if sure.sum() >= valid.sum() / 2:
        z_nm, valid = z_nm - gap * period_nm / (2 * np.pi), sure
    else:
        notes.append(Flag.ENVELOPE_ONLY.note())
    return finish(z_nm, valid, notes + _period_notes(period_nm, wavelength_nm))


def _one_reflection(pixels: np.ndarray, threshold: np.ndarray) -> tuple[np.ndarray, list[Note]]:
    """Take the same one of two reflections everywhere: the one that is more often the stronger."""
    first, last = pixels["first"], pixels["last"]
    first_real, last_real = first["amplitude"] > threshold, last["amplitude"] > threshold
    double = first_real & last_real & (first["frame"] != last["frame"])
    take_first = 2 * (double & (first["amplitude"] >= last["amplitude"])).sum() >= double.sum()
    peak = np.where(np.where(double, take_first, first["amplitude"] >= last["amplitude"]), first, last)
    if double.mean() < DOUBLE_NOTE_SHARE:
        return peak, []
    other = last if take_first else first
    peak["amplitude"][_other_reflection_only(peak["frame"], other["frame"], double)] = 0
    text = (
        f"{double.mean():.0%} of the points show two reflections, as under a transparent film. "
        f"The {'earlier' if take_first else 'later'} one in the scan was used."
    )
    return peak, [Flag.TWO_REFLECTIONS.note(text)]


def _other_reflection_only(taken: np.ndarray, other: np.ndarray, double: np.ndarray) -> np.ndarray:
    """Stray pixels amid double ones whose only peak is the reflection that was not taken."""
    amid = local_mean(double.astype(float), np.ones_like(double), GAP_WINDOW_PX) > AMID_SHARE
    to_taken, to_other = (np.abs(taken - local_mean(one, double, GAP_WINDOW_PX)) for one in (taken, other))
    return amid & ~double & (to_other < to_taken)


def _clear(peak: np.ndarray, threshold: np.ndarray, frame_count: int, width_frames: float) -> np.ndarray:
    """The pixels whose peak is strong and lies wholly inside the scan."""
    strong = peak["amplitude"] > threshold
    require_points(strong)
    share = peak["amplitude"] / np.quantile(peak["amplitude"][strong], TYPICAL_QUANTILE)
    room = np.minimum(peak["frame"], frame_count - 1 - peak["frame"]) / width_frames
    side_lobe = (room < SIDE_LOBE_REACH) & (share < SIDE_LOBE_SHARE)
    return strong & (share > WEAK_SHARE) & (room > END_MARGIN) & ~side_lobe


def _phase_gap(phase: np.ndarray, valid: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The phase at each envelope peak, less its mean over the field, and where its fringe is certain.

    This gap does not depend on height, so neighbours can vouch for it across any step or roughness.
    """
    phasors = np.exp(1j * phase)
    phasors *= np.exp(-1j * np.angle(phasors[valid].sum()))
    local = local_mean(phasors, valid, GAP_WINDOW_PX)
    expected = np.angle(local)
    error = wrap(np.angle(phasors) - expected)
    sure = valid & (np.abs(error) < MAX_GAP_ERROR) & (np.abs(local) > MIN_GAP_AGREEMENT)
    return _continuous(expected, sure) + error, sure


def _continuous(gap: np.ndarray, sure: np.ndarray) -> np.ndarray:
    """Follow a gap that the optics turn past ±π, keeping each connected patch nearest to zero."""
    from scipy import ndimage

    from relief.surface.unwrapping import unwrap

    if not sure.any() or np.ptp(gap[sure]) < np.pi:
        return gap
    smooth = unwrap(gap, sure)
    patches, count = ndimage.label(sure)
    turns = np.round(ndimage.mean(smooth, patches, np.arange(1, count + 1)) / (2 * np.pi))
    return smooth - 2 * np.pi * np.append(0, turns)[patches]


def _period_notes(period_nm: float, wavelength_nm: float) -> list[Note]:
    if abs(2 * period_nm / wavelength_nm - 1) <= PERIOD_TOLERANCE:
        return []
    text = f"The fringes correspond to {2 * period_nm:.0f} nm light, not {wavelength_nm:g} nm."
    return [Flag.FRINGE_PERIOD.note(text)]
