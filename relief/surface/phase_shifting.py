"""Heights from phase-shifted frames: frame k is A + B·cos(4πh/λ − kδ), fitted by least squares."""

import numpy as np

from relief.errors import DataError
from relief.notes import Flag, Note
from relief.surface.fringes import Reconstruction, chunks, finish, local_mean, require_points
from relief.surface.unwrapping import torn, unwrap

UNKNOWNS = 3  # background, amplitude and phase
MAX_NOISE_GAIN = 10.0  # a fit that amplifies the frames' noise more than this is degenerate
MIN_SIGNAL_TO_NOISE = 4.0  # the phase is then good to a quarter of a radian
WEAK_SHARE = 0.25  # of the typical amplitude; below it are stray fringes from outside the specimen
DIM_SHARE = 0.5  # dimmer fringes count only away from holes, or they bridge the specimen to stray ones
MIN_SURROUNDED = 0.9  # the share of clear neighbours that counts as away from holes
WINDOW_PX = 7  # in which neighbouring phases are compared
MIN_AGREEMENT = 0.5  # mean cosine of their differences; noise gives about 0.13
TRIAL_STEPS_DEG = np.arange(5.0, 175.1, 0.5)
STEP_TOLERANCE = 0.05  # of the step; a larger error leaves a visible ripple
MIN_MISFIT_RATIO = 1.5  # another step must fit this much better to be believed
TORN_NOTE_SHARE = 0.001  # dust alone tears fewer points than this


def phase_shifting_heights(frames: np.ndarray, wavelength_nm: float, step_deg: float) -> Reconstruction:
    """Heights about their mean, from N×H×W frames."""
    noise_gain = _noise_gain(len(frames), step_deg)
    design = _design(len(frames), step_deg)
    solver = np.linalg.pinv(design)[1:].T
    fitted, scatter = [], np.zeros((len(frames), len(frames)))
    for signals in chunks(frames):
        centred = signals - signals.mean(axis=1, keepdims=True, dtype=float)
        fitted.append(centred @ solver @ np.array([1, 1j]))
        scatter += centred.T @ centred
    fringe = np.concatenate(fitted).reshape(frames.shape[1:])
    misfit, notes = _check_step(scatter / fringe.size, step_deg)
    valid = _clear(fringe, noise_gain * np.sqrt(misfit))
    phase = unwrap(np.angle(fringe), valid)
    tears = torn(phase, valid)
    if tears.sum() > TORN_NOTE_SHARE * valid.sum():
        notes.append(Flag.UNWRAPPING.note())
    valid, island_notes = _largest_patch(valid & ~tears)
    return finish((phase - phase[valid].mean()) * wavelength_nm / (4 * np.pi), valid, notes + island_notes)


def _design(count: int, step_deg: float) -> np.ndarray:
    shift = np.radians(step_deg) * np.arange(count)
    return np.column_stack([np.ones(count), np.cos(shift), np.sin(shift)])


def _noise_gain(count: int, step_deg: float) -> float:
    """The noise of the fitted amplitude for unit noise in the frames, at the worst phase."""
    if count < UNKNOWNS:
        raise DataError(f"phase shifting needs at least 3 frames, and this has {count}. Give every frame.")
    waves = _design(count, step_deg)[:, 1:]
    weakest = np.linalg.svd(waves - waves.mean(axis=0), compute_uv=False)[-1]
    if weakest * MAX_NOISE_GAIN < 1:
        raise DataError(
            f"{count} frames with a phase step of {step_deg:g} degrees do not determine the phase. "
            "Use a step far from 0 and 180 degrees, such as 90."
        )
    return float(1 / weakest)


def _check_step(scatter: np.ndarray, step_deg: float) -> tuple[float, list[Note]]:
    """The variance that no step explains, and a note if another step fits the frames far better."""
    count = len(scatter)
    if count == UNKNOWNS:
        return 0.0, []

    def misfit(step: float) -> float:
        basis = np.linalg.qr(_design(count, step))[0]
        return max(np.trace(scatter) - np.trace(basis.T @ scatter @ basis), 0.0) / (count - UNKNOWNS)

    stated = abs((step_deg + 180) % 360 - 180)
    best = min((stated, *TRIAL_STEPS_DEG), key=misfit)
    if abs(best / stated - 1) <= STEP_TOLERANCE or misfit(stated) <= MIN_MISFIT_RATIO * misfit(best):
        return misfit(best), []
    text = f"The frames fit a phase step of {best:.0f} degrees better than {step_deg:g}."
    return misfit(best), [Flag.PHASE_STEP.note(text)]


def _clear(fringe: np.ndarray, noise: float) -> np.ndarray:
    """The pixels whose fringes are strong, and whose phase runs on into their neighbours'."""
    amplitude = np.abs(fringe)
    valid = amplitude > MIN_SIGNAL_TO_NOISE * noise
    unit = np.exp(1j * np.angle(fringe))
    # Three frames leave no residual, and then only this tells fringes from noise.
    agreement = sum(
        np.abs(local_mean(unit * np.roll(unit, 1, axis).conj(), valid, WINDOW_PX)) for axis in (0, 1)
    )
    valid &= agreement / 2 > MIN_AGREEMENT
    require_points(valid)
    typical = np.average(amplitude[valid], weights=amplitude[valid])
    valid &= amplitude > WEAK_SHARE * typical
    surrounded = local_mean(valid.astype(float), np.ones_like(valid), WINDOW_PX) > MIN_SURROUNDED
    return valid & (surrounded | (amplitude > DIM_SHARE * typical))


def _largest_patch(valid: np.ndarray) -> tuple[np.ndarray, list[Note]]:
    """Fringes cannot be counted across a gap, so the height of one island over another is unknown."""
    from scipy.ndimage import label

    require_points(valid)
    patches = label(valid)[0]
    largest = patches == np.bincount(patches[valid]).argmax()
    lost = 1 - largest.sum() / valid.sum()
    text = (
        f"{lost:.0%} of the points with fringes are cut off from the main area and were left out, "
        "since their height relative to it is unknown."
    )
    return largest, [Flag.ISLANDS.note(text)] if round(lost, 2) else []
