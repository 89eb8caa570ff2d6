"""A synthetic study written as a folder that `relief analyze` reads."""

from collections.abc import Iterable, Sequence
from pathlib import Path

import cv2

from relief.errors import OutputError
from relief.io import atomic
from relief.io.tables.csv_out import write_table
from relief.simulate import height_files
from relief.simulate.lab import LabSensor, life_rows
from relief.simulate.plan import GROWTH_EXPONENT, SATURATION_AT_CRACK
from relief.simulate.study import Picture
from relief.simulate.surface import PIXEL_SIZE_UM

FORMAT_VERSION = 1
TRUTH_COLUMNS = ("file", "sensor", "cycles", "D", "life_used", "cycles_to_crack", "residual_cycles")
README = """\
SYNTHETIC STUDY

A program drew these pictures. They show no real sensor.

Made by:     {command}
Pixel size:  {pixel_size_um} µm
Layout:      <sensor>/<cycles>/field<number>.png, format version {version}

truth.csv has the true values of each picture:

  D                share of the metal that relief covers
  life_used        cycles / cycles_to_crack
  cycles_to_crack  the sensor's whole life
  residual_cycles  cycles_to_crack - cycles

{law}"""
PUBLISHED_LAW = f"""\
Every field follows the tension-regular model, D = {SATURATION_AT_CRACK} * life_used^{GROWTH_EXPONENT},
without scatter. Agreement with truth.csv therefore checks the program.
It does not validate the model on real metal.
"""


def require_empty(folder: Path) -> None:
    """Refuse a folder in which synthetic pictures could replace real ones or mix with them."""
    try:
        taken = folder.exists() and (not folder.is_dir() or any(folder.iterdir()))
    except OSError as error:
        raise OutputError(f"{folder}: cannot be opened: {error.strerror}. Name another folder.") from error
    if taken:
        raise OutputError(f"{folder}: exists and is not an empty folder. Name a new or empty folder.")


def write_study(
    folder: Path,
    pictures: Iterable[Picture],
    command: str,
    height_maps: bool = False,
    law: str = PUBLISHED_LAW,
) -> None:
    """Write the pictures, any height maps, their truth and a README.txt that quotes `command` and `law`."""
    require_empty(folder)
    # The label goes first, so that an interrupted study cannot pass for a real one.
    label = README.format(
        command=command,
        pixel_size_um=PIXEL_SIZE_UM,
        version=FORMAT_VERSION,
        law=law,
    )
    atomic.write_text(folder / "README.txt", label + height_files.README if height_maps else label)
    rows = {}
    surface_rows = []
    for picture in pictures:
        # Encoded in memory: OpenCV cannot open Cyrillic paths on Windows.
        _, png = cv2.imencode(".png", picture.scene.image, [cv2.IMWRITE_PNG_COMPRESSION, 6])
        atomic.write_bytes(folder / _file(picture), png.tobytes())
        rows[picture.sensor.name, picture.cycles, picture.field] = _truth(picture)
        if height_maps and picture.field == 1:
            surface_rows.append(height_files.write_heights(folder, picture))
    write_table(folder / "truth.csv", TRUTH_COLUMNS, [rows[key] for key in sorted(rows)])
    if height_maps:
        write_table(folder / "truth-surfaces.csv", height_files.TRUTH_COLUMNS, surface_rows)


def write_lives(folder: Path, specimens: Sequence[LabSensor]) -> None:
    """Write the table that `relief calibrate --lives` reads."""
    write_table(folder / "lives.csv", ("sensor", "cycles_to_crack", "cycles_survived"), life_rows(specimens))


def _file(picture: Picture) -> str:
    return f"{picture.sensor.name}/{picture.cycles}/field{picture.field}.png"


def _truth(picture: Picture) -> dict[str, object]:
    sensor = picture.sensor
    return {
        "file": _file(picture),
        "sensor": sensor.name,
        "cycles": picture.cycles,
        "D": picture.scene.D,
        "life_used": sensor.life_used(picture.cycles),
        "cycles_to_crack": sensor.cycles_to_crack,
        "residual_cycles": sensor.cycles_to_crack - picture.cycles,
    }
