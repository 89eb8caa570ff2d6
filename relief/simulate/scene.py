"""A synthetic micrograph with its true mask."""

import math
from dataclasses import dataclass
from enum import IntEnum

import cv2
import numpy as np

from relief.simulate import marks
from relief.simulate.noise import Seed, smooth_noise, stream
from relief.simulate.optics import Optics
from relief.simulate.slip import RoughSurface
from relief.simulate.surface import DASHES, GRAIN_PX, MARGIN_PX, Pattern, Surface, in_frame, make_surface

__all__ = ["Optics", "Scene", "Surface", "make_scene", "make_surface", "render"]

CLEAN = Optics()
HOLE_REFLECTANCE = 0.04  # stray light keeps a hole from being quite black
# As shares of the grain size: relief varies within a cluster, polish over whole grains.
TEXTURE_SIZE = 0.12
MOTTLE_SIZE = 1.0


class _Purpose(IntEnum):
    TEXTURE = 0
    MOTTLE = 1
    SCRATCHES = 2
    DUST = 3
    CAMERA = 4
    SLIP = 5
    CRACKS = 6


@dataclass(frozen=True, eq=False)
class Scene:
    """A picture and its truth. Scratches and dust count as metal and add no relief."""

    image: np.ndarray  # uint8
    relief: np.ndarray  # bool
    metal: np.ndarray  # bool: False in the hole
    D: float  # relief area over metal area, in this picture


def make_scene(
    seed: Seed,
    saturation: float,
    size: tuple[int, int] = (800, 800),
    optics: Optics = CLEAN,
    grain_px: float = GRAIN_PX,
    pattern: Pattern = DASHES,
) -> Scene:
    """One picture of `size` (rows, columns). The same seed and size give the same grains and marks."""
    return render(make_surface(seed, size, grain_px, pattern), saturation, optics)


def render(surface: Surface, saturation: float, optics: Optics = CLEAN, exposure: int = 0) -> Scene:
    """Photograph a surface. Each saturation and `exposure` number has its own camera noise.

    A moved stage shows slightly different metal, so `D` then differs a little from `saturation`.
    """
    metal = marks.metal_beside_hole(surface.propensity.shape, MARGIN_PX, optics.hole)
    level = surface.level(saturation, in_frame(metal))
    relief = (surface.propensity > level) & metal
    light = _view(_reflectance(surface, level, metal, optics), optics, cv2.INTER_LINEAR)
    light = light * _illumination(surface.size, optics)
    if optics.blur_px > 0:
        light = cv2.GaussianBlur(light, (0, 0), optics.blur_px)
    camera = stream(surface.seed, _Purpose.CAMERA, exposure, round(saturation * 1e6))
    light += optics.noise * camera.standard_normal(light.shape, dtype=np.float32)
    relief, metal = (_view(mask.view(np.uint8), optics, cv2.INTER_NEAREST) > 0 for mask in (relief, metal))
    image = np.rint(light).clip(0, 255).astype(np.uint8)
    return Scene(image, relief, metal, int(relief.sum()) / max(int(metal.sum()), 1))


def _reflectance(surface: Surface, level: float, metal: np.ndarray, optics: Optics) -> np.ndarray:
    seed, shape, grain_px = surface.seed, metal.shape, surface.grain_px
    if optics.objective is None:
        texture = smooth_noise(stream(seed, _Purpose.TEXTURE), shape, TEXTURE_SIZE * grain_px)
        lost = (optics.contrast * (1 + optics.texture * texture)).clip(0, 1) * (surface.propensity > level)
    else:
        rough = RoughSurface(surface, level, optics.slip, stream(seed, _Purpose.SLIP))
        lost = 1 - rough.brightness(optics.objective)
    if optics.scratches or optics.dust or optics.cracks:
        darkness = np.zeros(shape, np.uint8)
        marks.draw_scratches(darkness, stream(seed, _Purpose.SCRATCHES), optics.scratches)
        marks.draw_dust(in_frame(darkness), stream(seed, _Purpose.DUST), optics.dust)
        marks.draw_cracks(in_frame(darkness), stream(seed, _Purpose.CRACKS), optics.cracks)
        lost = np.where(darkness > 0, np.maximum(lost, darkness / np.float32(255)), lost)
    mottle = smooth_noise(stream(seed, _Purpose.MOTTLE), shape, MOTTLE_SIZE * grain_px)
    reflectance = (1 - lost) * (1 + optics.mottle * mottle)
    reflectance[~metal] = HOLE_REFLECTANCE
    return reflectance


def _view(field: np.ndarray, optics: Optics, interpolation: int) -> np.ndarray:
    """The part of a surface array that the camera sees. Past the margin, the metal is mirrored."""
    if not any(optics.shift_px) and not optics.rotation_deg:
        return in_frame(field)
    rows, columns = field.shape
    move = cv2.getRotationMatrix2D(((columns - 1) / 2, (rows - 1) / 2), optics.rotation_deg, 1)
    move[:, 2] += np.array(optics.shift_px)
    moved = cv2.warpAffine(field, move, (columns, rows), flags=interpolation, borderMode=cv2.BORDER_REFLECT)
    return in_frame(moved)


def _illumination(size: tuple[int, int], optics: Optics) -> np.ndarray:
    """The grey level of clear metal at each point of the frame."""
    rows, columns = size
    x = np.arange(columns, dtype=np.float32) - (columns - 1) / 2
    y = np.arange(rows, dtype=np.float32)[:, None] - (rows - 1) / 2
    off_axis = (x**2 + y**2) / ((columns**2 + rows**2) / 4)
    angle = math.radians(optics.side_light_deg)
    cos, sin = math.cos(angle), math.sin(angle)
    from_lamp = 0.5 - (x * cos + y * sin) / (columns * abs(cos) + rows * abs(sin))
    return optics.brightness * (1 - optics.vignette * off_axis) * (1 - optics.side_light * from_lamp)
