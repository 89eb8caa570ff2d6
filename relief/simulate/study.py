"""The pictures of a planned study, made one at a time."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace

import numpy as np

from relief.simulate.noise import stream
from relief.simulate.optics import Optics
from relief.simulate.plan import Sensor
from relief.simulate.scene import Scene, render
from relief.simulate.slip import Slip
from relief.simulate.surface import DASHES, LONG_BANDS, make_surface
from relief.simulate.waves import Objective

# What every picture shares. Set `scratches`, `dust`, `hole`, `shift_px` or `rotation_deg` here to add them.
STUDY_OPTICS = Optics(objective=Objective(), slip=Slip(young_um=0.04, old_um=0.13, grooves=0.15))
# The microscope is set up anew for each inspection, within what a careful operator would accept.
SETUP_RANGES = {
    "brightness": (170.0, 220.0),
    "contrast": (0.42, 0.58),
    "blur_px": (0.6, 1.0),
    "noise": (1.0, 2.0),
    "vignette": (0.05, 0.3),
    "side_light": (0.0, 0.25),
    "side_light_deg": (0.0, 360.0),
}


@dataclass(frozen=True)
class Picture:
    """One field of one sensor at one inspection."""

    sensor: Sensor
    cycles: int
    field: int  # from 1
    scene: Scene


def photograph(
    plan: Iterable[Sensor], fields: int, size_px: int, optics: Optics = STUDY_OPTICS
) -> Iterator[Picture]:
    """Every picture of the study. A field keeps its grains and marks from one inspection to the next."""
    pattern = DASHES if optics.objective is None else LONG_BANDS
    for sensor in plan:
        for field in range(1, fields + 1):
            surface = make_surface((*sensor.seed, field), (size_px, size_px), pattern=pattern)
            for cycles in sensor.inspections:
                setup = _set_up(optics, stream(sensor.seed, cycles))
                yield Picture(sensor, cycles, field, render(surface, sensor.saturation(cycles), setup))


def _set_up(optics: Optics, rng: np.random.Generator) -> Optics:
    drawn: dict = {name: float(rng.uniform(*limits)) for name, limits in SETUP_RANGES.items()}
    if optics.objective is not None:
        drawn["blur_px"] = 0.0  # the lens does its own
    shift_x_px, shift_y_px = optics.shift_px
    # The stage never returns to the same place: the given shift and rotation are its largest errors.
    right, down, turn = rng.uniform(-1, 1, 3).tolist()
    shift_px = (right * shift_x_px, down * shift_y_px)
    return replace(optics, **drawn, shift_px=shift_px, rotation_deg=turn * optics.rotation_deg)
