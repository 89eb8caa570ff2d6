"""Stacks of frames: a folder of images, a multi-page TIFF or an AVI."""

import re
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from itertools import pairwise
from pathlib import Path

import numpy as np

from relief.errors import InputError
from relief.io.heights import is_height_tiff
from relief.io.images import IMAGE_SUFFIXES, decode_image
from relief.io.images.picture import TIFF_SIGNATURES, check_size
from relief.io.stacks.files import avi_frames, tiff_frames
from relief.notes import Flag, Note

_LITTER_PREFIXES = (".", "~$")
_OWN_MARK = (
    b"relief_height_format="  # in the height maps that we write; frames of floats can look like heights
)
_WHOLE = re.compile(r"(\d+)")
_DECIMAL = re.compile(r"(\d+(?:[.,]\d+)?)")


@dataclass(frozen=True)
class Stack:
    frames: np.ndarray  # N×H×W, in the depth of the files
    files: tuple[Path, ...]
    notes: tuple[Note, ...] = ()


def read_stack(path: Path) -> Stack:
    """Read every frame, or raise InputError."""
    try:
        return _read_folder(path) if path.is_dir() else Stack(_read_file(path), (path,))
    except OSError as error:
        name = error.filename or path
        raise InputError(f"{name}: cannot be read: {error.strerror}. Check the path.") from error


def _read_folder(folder: Path) -> Stack:
    files = _in_natural_order([path for path in folder.iterdir() if _is_frame(path)])
    if not files:
        raise InputError(f"{folder}: holds no frames. Give a folder of images, a multi-page TIFF or an AVI.")
    if len(files) == 1:
        return Stack(_read_file(files[0]), tuple(files))
    return Stack(_gather(len(files), map(_frame, files)), tuple(files), _numbering_notes(files))


def _is_frame(path: Path) -> bool:
    if path.suffix.lower() not in IMAGE_SUFFIXES or path.name.startswith(_LITTER_PREFIXES) or path.is_dir():
        return False
    # The result of an earlier run may lie among its frames.
    return path.suffix.lower() not in (".tif", ".tiff") or not _is_own_result(path.read_bytes())


def _is_own_result(data: bytes) -> bool:
    return _OWN_MARK in data and is_height_tiff(data)


def _in_natural_order(files: list[Path]) -> list[Path]:
    """Numbers count by value. 1.25 precedes 1.5, unless 1.1 beside 1.10 shows a mere separator."""
    decimal = len({_natural_key(file, _DECIMAL) for file in files}) == len(files)
    return sorted(files, key=lambda file: (_natural_key(file, _DECIMAL if decimal else _WHOLE), file.name))


def _natural_key(path: Path, number: re.Pattern[str]) -> tuple[str | float, ...]:
    parts = number.split(path.stem.casefold())
    return tuple(float(part.replace(",", ".")) if index % 2 else part for index, part in enumerate(parts))


def _numbering_notes(files: list[Path]) -> tuple[Note, ...]:
    """A lost frame, a stray picture or a wrong order would shift every later frame."""
    if len({_DECIMAL.sub("", file.stem.casefold()) for file in files}) > 1:
        text = f"The frames are not named alike. Check that {files[0].name} to {files[-1].name} are one scan."
        return (Flag.FRAME_NAMES.note(advice=text),)
    numbers = [_DECIMAL.findall(file.stem) for file in files]
    if len({len(own) for own in numbers}) > 1:
        return ()
    values = np.array([[float(number.replace(",", ".")) for number in own] for own in numbers])
    changing = values[:, np.ptp(values, axis=0) > 0]
    if changing.shape[1] != 1:
        return ()
    steps = np.diff(changing[:, 0])
    for (before, after), step in zip(pairwise(files), steps, strict=True):
        if round(step / (np.median(steps) or 1)) != 1:
            return (
                Flag.FRAME_NAMES.note(f"The numbering is uneven between {before.name} and {after.name}."),
            )
    return ()


def _frame(path: Path) -> tuple[str, np.ndarray]:
    picture = decode_image(path.read_bytes(), str(path))
    if "multi_page" in dict(picture.notes):
        raise InputError(f"{path}: holds several images. Give this file as the stack, or move it away.")
    return str(path), picture.grey


def _read_file(path: Path) -> np.ndarray:
    with path.open("rb") as stream:
        start = stream.read(12)
        stream.seek(0)
        is_avi = start.startswith(b"RIFF") and start.endswith(b"AVI ")
        if not is_avi and not start.startswith(TIFF_SIGNATURES):
            raise InputError(f"{path}: is not a multi-page TIFF or an AVI. For frames, give their folder.")
        try:
            with (avi_frames if is_avi else tiff_frames)(stream) as (count, frames):
                return _gather(count, _numbered(path, frames))
        except (InputError, ImportError):
            raise
        except Exception as error:  # codecs fail on damaged bytes with errors of every class
            raise InputError(
                f"{path}: is cut short, damaged or of a kind that cannot be read. "
                "Copy it again, or export the frames as images."
            ) from error


def _numbered(path: Path, frames: Iterable[np.ndarray]) -> Iterator[tuple[str, np.ndarray]]:
    return ((f"{path}, frame {number}", frame) for number, frame in enumerate(frames, 1))


def _gather(count: int, frames: Iterator[tuple[str, np.ndarray]]) -> np.ndarray:
    """Fill one array frame by frame, so that the stack is never in memory twice."""
    first_name, first = next(frames)
    check_size(first.shape[1], first.shape[0], first_name)
    try:
        stack = np.empty((count, *first.shape), first.dtype)
    except MemoryError as error:
        raise InputError(f"{first_name}: {count} such frames do not fit in memory. Crop them.") from error
    stack[0], filled = first, 1
    for name, frame in frames:
        if _kind(frame) != _kind(first):
            raise InputError(
                f"{name}: is {_kind(frame)}, but {first_name} is {_kind(first)}. "
                "Keep only the frames of one scan together."
            )
        stack[filled] = frame
        filled += 1
    if filled != count:
        raise ValueError("frames are missing")
    return stack


def _kind(frame: np.ndarray) -> str:
    return f"{frame.shape[1]} x {frame.shape[0]} pixels of {8 * frame.itemsize} bits"
