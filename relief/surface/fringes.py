"""What the two ways of turning interferograms into heights share."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from relief.errors import DataError
from relief.notes import Flag, Note

CHUNK_SAMPLES = 2_000_000  # 8 MB as floats, so that only the stack itself takes much memory
MIN_MEASURED_SHARE = 0.005  # fewer points than this are chance, not a surface
MISSING_NOTE_SHARE = 0.1  # dust and edges take a few percent of any map


@dataclass(frozen=True)
class Reconstruction:
    """Heights from a stack of frames."""

    z_um: np.ndarray  # H×W float32, NaN where unmeasured
    notes: tuple[Note, ...] = ()


def chunks(frames: np.ndarray) -> Iterator[np.ndarray]:
    """The signals of an N×H×W stack, a few pixels at a time: new float32 arrays, pixels × N."""
    signals = frames.reshape(len(frames), -1)
    count = max(1, CHUNK_SAMPLES // len(frames))
    for start in range(0, signals.shape[1], count):
        # Transposing a compact copy is several times faster than striding through the whole stack.
        yield signals[:, start : start + count].copy().T.astype(np.float32, order="C")


def wrap(angle: np.ndarray) -> np.ndarray:
    """The same angle between -π and π."""
    return (angle + np.pi) % (2 * np.pi) - np.pi


def local_mean(phasors: np.ndarray, valid: np.ndarray, window_px: int) -> np.ndarray:
    """The mean of the valid values around each pixel."""
    from scipy.ndimage import uniform_filter

    share = uniform_filter(valid.astype(np.float32), window_px)
    return uniform_filter(np.where(valid, phasors, 0), window_px) / np.maximum(share, window_px**-2)


def no_fringes() -> DataError:
    return DataError(
        "no usable fringes were found. Check the focus, the light, the step and the order of the frames; "
        "a white-light scan must start and end clear of the fringes."
    )


def require_points(valid: np.ndarray) -> None:
    if valid.mean() < MIN_MEASURED_SHARE:
        raise no_fringes()


def finish(z_nm: np.ndarray, valid: np.ndarray, notes: list[Note]) -> Reconstruction:
    """Blank the invalid points, and say so if they are many."""
    require_points(valid)
    if (missing := 1 - valid.mean()) > MISSING_NOTE_SHARE:
        text = f"{missing:.0%} of the points have no height: their fringes are weak, unclear or incomplete."
        notes = [*notes, Flag.MISSING_POINTS.note(text)]
    return Reconstruction(np.where(valid, z_nm / 1000, np.nan).astype(np.float32), tuple(notes))
