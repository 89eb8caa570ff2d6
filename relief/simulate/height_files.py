"""The height maps and the white-light stack of a synthetic study, as files."""

import io
from pathlib import Path

from relief.io import atomic
from relief.io.heights import encode_height_tiff
from relief.simulate import fringes, heights, plan
from relief.simulate.study import Picture

TRUTH_COLUMNS = ("file", "sensor", "cycles", "stress_mpa", "Ra_um", "delta_Ra_rel", "strain", "life_used")
STACK = "interferograms/stack.tif"
README = f"""
HEIGHT MAPS

<sensor>/<cycles>/heights.tif has {heights.COLUMNS} x {heights.ROWS} points over 112.5 x 85 µm, centred on
field 1 and rough where that has relief. Each is tilted and lacks a few points.

Every sensor saw s = {plan.STRESS_MPA} MPa, so give `relief analyze` --stress {plan.STRESS_MPA}.
truth-surfaces.csv has the values of each map, which was scaled to follow
the roughness-regular and strain-regular models:

  delta_Ra_rel = {plan.ROUGHNESS_FACTOR} * s * (s - {plan.ROUGHNESS_OFFSET_MPA}) \
* life_used^{plan.ROUGHNESS_EXPONENT}
  strain       = {plan.STRAIN_FACTOR} * s^2 * life_used^{plan.STRAIN_EXPONENT}

The scaling used this program's own measurement of Ra and area, so agreement
checks the steps around that measurement, and not the measurement itself.

WHITE-LIGHT STACK

{STACK} is a scan of one bump; `relief analyze` passes over
its folder. To turn it into a height map:

  relief reconstruct {STACK} --wavelength-nm {fringes.WAVELENGTH_NM} --step-nm {fringes.STEP_NM} \
--pixel-size {fringes.PIXEL_SIZE_UM} --out interferograms/bump.tif

The true height in µm above the first frame, at column x and row y (from 0):

  {fringes.FORMULA}
"""


def write_heights(folder: Path, picture: Picture) -> dict[str, object]:
    """Write the height map of a picture's inspection, and return its row of true values."""
    sensor, scene = picture.sensor, heights.make_heights(picture)
    file = f"{sensor.name}/{picture.cycles}/heights.tif"
    atomic.write_bytes(folder / file, encode_height_tiff(scene.z_um, heights.STEP_X_UM, heights.STEP_Y_UM))
    return {
        "file": file,
        "sensor": sensor.name,
        "cycles": picture.cycles,
        "stress_mpa": plan.STRESS_MPA,
        "Ra_um": scene.Ra_um,
        "delta_Ra_rel": scene.delta_Ra_rel,
        "strain": scene.strain,
        "life_used": sensor.life_used(picture.cycles),
    }


def write_stack(folder: Path, seed: int) -> None:
    """Write the scan as a multi-page TIFF."""
    import tifffile

    content = io.BytesIO()
    tifffile.imwrite(content, fringes.make_stack(seed), photometric="minisblack", compression="zlib")
    atomic.write_bytes(folder / STACK, content.getvalue())
