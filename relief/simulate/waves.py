"""The bright-field image of a rough mirror, by scalar wave optics (Abbe's method)."""

import math
from dataclasses import dataclass

import cv2
import numpy as np

WAVELENGTHS_UM = (0.48, 0.55, 0.63)  # a white lamp
GOLDEN_ANGLE = math.pi * (3 - math.sqrt(5))  # spreads any number of points evenly over a disc


@dataclass(frozen=True)
class Objective:
    """A lens, and the lamp that shines through it."""

    aperture: float = 0.4  # numerical aperture
    lamp_share: float = 0.7  # of the aperture that the lamp fills; less when its diaphragm is closed
    defocus_um: float = 0.0
    directions: int = 12  # points of the lamp, shared among the wavelengths


def image_of(height_um: np.ndarray, step_um: float, objective: Objective) -> np.ndarray:
    """The brightness at each point of a periodic height map, where a flat mirror gives 1.

    The surface reflects the field exp(4πi·h/λ), and the lens passes the spatial frequencies below NA/λ.
    The image is the mean of the squared moduli over the lamp's directions and wavelengths.
    """
    from scipy import fft

    extent_um = np.array(height_um.shape) * step_um
    # The image holds frequencies up to twice the lens's limit, so a coarser grid will do for it.
    needed = 4 * objective.aperture / min(WAVELENGTHS_UM) * extent_um
    grid = [fft.next_fast_len(math.ceil(points) + 2) for points in needed]
    total = np.zeros(grid, np.float32)
    for first, wavelength_um in enumerate(WAVELENGTHS_UM):
        phase = height_um.astype(np.float32) * np.float32(4 * np.pi / wavelength_um)
        field = np.stack([np.cos(phase), np.sin(phase)], axis=-1).view(np.complex64)[..., 0]
        spectrum = fft.fft2(field, norm="forward")
        reach = objective.aperture / wavelength_um * extent_um
        rows, columns = (np.arange(-int(side), int(side) + 1) for side in reach)
        pupil = _pupil(np.hypot(rows[:, None] / reach[0], columns / reach[1]), wavelength_um, objective)
        for point in range(first, objective.directions, len(WAVELENGTHS_UM)):
            radius = objective.lamp_share * math.sqrt((point + 0.5) / objective.directions)
            slant = radius * np.array([math.sin(point * GOLDEN_ANGLE), math.cos(point * GOLDEN_ANGLE)])
            down, right = (slant * reach).astype(int)
            caught = spectrum.take(rows + down, 0, mode="wrap").take(columns + right, 1, mode="wrap")
            wave = fft.ifft2(caught * pupil, grid, norm="forward")
            total += wave.real**2 + wave.imag**2
    # The grid's first point lies on the map's first, where `cv2.resize` would align their corners.
    to_grid = np.array([[grid[1] / height_um.shape[1], 0, 0], [0, grid[0] / height_um.shape[0], 0]])
    flags, size = cv2.INTER_CUBIC | cv2.WARP_INVERSE_MAP, height_um.shape[::-1]
    return cv2.warpAffine(
        total / objective.directions, to_grid, size, flags=flags, borderMode=cv2.BORDER_WRAP
    )


def _pupil(radius: np.ndarray, wavelength_um: float, objective: Objective) -> np.ndarray:
    """What the lens does to a wave that enters at this share of its aperture."""
    cosine = np.sqrt(1 - np.minimum(radius * objective.aperture, 1) ** 2)
    delay = 2 * np.pi / wavelength_um * objective.defocus_um * cosine
    return ((radius <= 1) * np.exp(1j * delay)).astype(np.complex64)
