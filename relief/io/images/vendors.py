"""Leica LIF and Nikon ND2: the first plane of the first image, through each format's own library."""

import importlib
import io
import math
from typing import Any

import numpy as np

from relief.errors import InputError
from relief.io.images.metadata import stated
from relief.io.images.picture import Picture, check_size, pages_note, to_picture
from relief.io.images.scale import Size, length_um, with_size
from relief.io.unfinished import check_copied

LIF_SIGNATURE = b"\x70\0\0\0"
ND2_SIGNATURE = b"\xda\xce\xbe\x0a"
_PLANE = ("X", "Y", "S")  # S is the colour samples of one pixel


def library(module: str, extra: str, kind: str, name: str) -> Any:
    """Import the reader that an extra installs."""
    try:
        return importlib.import_module(module)
    except ImportError as error:
        raise InputError(
            f'{name}: {kind} files need an extra. Run pip install ".[{extra}]" in the program\'s folder, '
            "or export the image as TIFF."
        ) from error


def decode_lif(data: bytes, name: str) -> Picture:
    with library("liffile", "lif", "Leica LIF", name).LifFile(io.BytesIO(data)) as file:
        images = [image for image in file.images if {"X", "Y"} <= set(image.sizes)]
        first, block = images[0], images[0].memory_block
        check_size(first.sizes["X"], first.sizes["Y"], name)
        pixel_bytes = first.dtype.itemsize * first.sizes.get("S", 1)
        check_copied(data, block.offset, block.offset + block.size, first.sizes["X"], pixel_bytes, name)
        if "S" in first.sizes:  # `frame` ignores the padding of colour rows
            samples = first.asarray()[tuple(slice(None) if axis in _PLANE else 0 for axis in first.sizes)]
        else:
            samples = first.frame(**{axis: 0 for axis in first.sizes if axis not in _PLANE})
        count = sum(_planes(image.sizes) for image in images)
        size = stated(_lif_size, first)
    return with_size(to_picture(np.array(samples), name, notes=pages_note(count)), size)


def decode_nd2(data: bytes, name: str) -> Picture:
    with library("nd2", "nd2", "Nikon ND2", name).ND2File(io.BytesIO(data)) as file:
        check_size(file.sizes["X"], file.sizes["Y"], name)
        samples = np.array(file.read_frame(0))
        if "S" in file.sizes:
            samples = samples[..., 2::-1].copy()  # stored as BGR, and the library leaves it so
        picture = to_picture(
            samples[0] if "C" in file.sizes else samples,
            name,
            camera_white=2**file.attributes.bitsPerComponentSignificant - 1,
            notes=pages_note(_planes(file.sizes)),
        )
        return with_size(picture, stated(_nd2_size, file))


def _planes(sizes: dict[str, int]) -> int:
    return math.prod(count for axis, count in sizes.items() if axis not in _PLANE)


def _lif_size(image: Any) -> Size:
    across, down = (length_um(abs(np.diff(image.coords[axis])[0]), "m") for axis in "XY")
    return across, down


def _nd2_size(file: Any) -> Size | None:
    """An objective that was never calibrated states 1 µm."""
    volume = file.metadata.channels[0].volume
    across, down, _ = volume.axesCalibration
    return (length_um(across, "um"), length_um(down, "um")) if all(volume.axesCalibrated[:2]) else None
