"""Synthetic height maps whose roughness and strain follow the published laws."""

from dataclasses import dataclass

import cv2
import numpy as np

from relief.recipe import SurfaceSettings
from relief.simulate.noise import smooth_noise, stream
from relief.simulate.plan import Sensor
from relief.simulate.study import Picture
from relief.simulate.surface import PIXEL_SIZE_UM
from relief.surface.measure import measure_surface, texture_of

ROWS, COLUMNS = 120, 160  # a quarter of the usual field, which keeps the samples small
STEP_X_UM, STEP_Y_UM = 225 / 320, 170 / 240
SLIP_POINTS = 3.0  # the feature size of the slip bands
POLISH_UM, POLISH_POINTS = 0.05, 8.0  # the deviation and feature size of the unloaded surface
MOST_TILT = 0.01  # µm per µm: a stage levelled by eye
MISSING_SHARE = 0.002  # pits too steep to return fringes
SWELL_BLUR_POINTS = 1.5  # relief lifts the metal beside it too
# Whole grains tilt a little, and clear metal slips a little, so both laws can be met with hardly any relief.
GRAIN_SHARE, GRAIN_POINTS, CLEAR_SLIP_SHARE = 0.12, 20.0, 0.05
FIRST_GUESS_UM = (0.3, 0.1)  # swell and slip, near the middle of life
_HEIGHTS = 1  # keeps these random streams apart from the microscope's, whose keys have one number


@dataclass(frozen=True, eq=False)
class HeightScene:
    """A tilted map in µm, NaN where missing, and what it measures against the zero-cycle map."""

    z_um: np.ndarray
    Ra_um: float
    delta_Ra_rel: float
    strain: float


def make_heights(picture: Picture) -> HeightScene:
    """The map centred on a picture's field, rough where that has relief."""
    sensor, cycles = picture.sensor, picture.cycles
    polish, swell, slip = _layers(sensor, _relief_share(picture.scene.relief))
    Ra0_um, area0 = _measure(polish)

    def grown(amplitudes_um: np.ndarray) -> HeightScene:
        z_um = polish + amplitudes_um[0] * swell + amplitudes_um[1] * slip
        Ra_um, area = _measure(z_um)
        return HeightScene(z_um, Ra_um, Ra_um / Ra0_um - 1, area / area0 - 1)

    def misfit(amplitudes_um: np.ndarray) -> list[float]:
        scene = grown(amplitudes_um)
        return [
            scene.delta_Ra_rel / sensor.delta_Ra_rel(cycles) - 1,
            scene.strain / sensor.strain(cycles) - 1,
        ]

    amplitudes_um = np.zeros(2)
    if cycles:
        from scipy.optimize import least_squares

        # The swell sets mostly Ra, and the slip mostly the area. The step clears single-precision noise.
        amplitudes_um = least_squares(misfit, FIRST_GUESS_UM, diff_step=1e-3, xtol=1e-6, gtol=1e-6).x
    scene = grown(amplitudes_um)
    z_um = (scene.z_um + _tilt(sensor, cycles)).astype(np.float32)
    plain_Ra_um = measure_surface(z_um, STEP_X_UM, STEP_Y_UM, SurfaceSettings())[0].Ra_um
    return HeightScene(z_um, plain_Ra_um or 0.0, scene.delta_Ra_rel, scene.strain)


def _measure(z_um: np.ndarray) -> tuple[float, float]:
    """Ra, and the area per unit of projected area."""
    steps, settings = (STEP_X_UM, STEP_Y_UM), SurfaceSettings()
    found = texture_of(measure_surface(z_um, *steps, settings)[1], steps, settings)
    assert found is not None  # so few points are missing
    return found.Ra_um, 1 + found.excess


def _relief_share(relief: np.ndarray) -> np.ndarray:
    """The share of relief at each point of the map. Past the picture's edge, the metal is mirrored."""
    covered = round(ROWS * STEP_Y_UM / PIXEL_SIZE_UM), round(COLUMNS * STEP_X_UM / PIXEL_SIZE_UM)
    rows, columns = (
        np.pad(np.arange(have), need, "symmetric")[(have + need) // 2 :][:need]
        for have, need in zip(relief.shape, covered, strict=True)
    )
    seen = relief[np.ix_(rows, columns)].astype(np.float32)
    return cv2.resize(seen, (COLUMNS, ROWS), interpolation=cv2.INTER_AREA)


def _layers(sensor: Sensor, relief: np.ndarray) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """The unloaded surface in µm, and the shapes of the broad swell and of the fine slip bands."""
    rng = stream(sensor.seed, _HEIGHTS, 0)
    polish = POLISH_UM * smooth_noise(rng, relief.shape, POLISH_POINTS).astype(float)
    polish[rng.random(relief.shape) < MISSING_SHARE] = np.nan
    grains = GRAIN_SHARE * smooth_noise(rng, relief.shape, GRAIN_POINTS)
    swell = cv2.GaussianBlur(relief, (0, 0), SWELL_BLUR_POINTS) + grains
    return polish, swell, (relief + CLEAR_SLIP_SHARE) * smooth_noise(rng, relief.shape, SLIP_POINTS)


def _tilt(sensor: Sensor, cycles: int) -> np.ndarray:
    along_x, along_y = stream(sensor.seed, _HEIGHTS, 1, cycles).uniform(-MOST_TILT, MOST_TILT, 2)
    y, x = np.indices((ROWS, COLUMNS))
    return along_x * STEP_X_UM * x + along_y * STEP_Y_UM * y
