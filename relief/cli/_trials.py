"""The trials of `relief check`. Each works in an empty folder, and says what it found or raises."""

import csv
import http.client
import importlib
import multiprocessing
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from importlib.util import find_spec
from pathlib import Path
from urllib.parse import urlsplit

import relief

# Libraries are imported inside the trials, so that a broken one is a finding and not a crash.

MODEL, FACTOR, EXPONENT = "tension-regular", 0.3656, 0.8  # the published D = 0.3656 * life_used^0.8
LIFE = 100_000
PICTURES = {20_000: "bmp", 40_000: "png", 60_000: "tif", 80_000: "jpg"}  # by cycles
SENSOR = "Датчик1"
D_TOLERANCE = 0.02  # about three times the mean error on simulated pictures
LIFE_TOLERANCE = 0.07  # what that error in D makes of life used
READERS = {"czi": "czifile", "lif": "liffile", "nd2": "nd2", "profilometer": "SurfaceTopography"}
PATIENCE_S = 120


class WrongAnswer(Exception):
    """A trial ran, and its answer is not the known one."""


def compare(what: str, found: float | None, true: float, tolerance: float) -> str:
    """Say both values. Raises WrongAnswer if they differ too much, or none was found."""
    shown = "no value" if found is None else f"{found:.4f}"
    line = f"{what}: {shown}, true {true:.4f}, allowed error {tolerance:g}"
    if found is None or not abs(found - true) <= tolerance:
        raise WrongAnswer(line)
    return line


def _draw(cycles: int, path: Path) -> float:
    """Save the sensor's picture at this count, and return its true D."""
    from PIL import Image

    from relief.simulate.scene import make_scene

    scene = make_scene((29,), FACTOR * (cycles / LIFE) ** EXPONENT, (512, 512))
    path.parent.mkdir(parents=True, exist_ok=True)
    options: dict = {"quality": 95} if path.suffix == ".jpg" else {}
    Image.fromarray(scene.image).save(path, **options)
    return scene.D


def pictures(folder: Path) -> list[str]:
    """Analyse a study, and read the answers back from the files of results."""
    truth = {
        cycles: _draw(cycles, folder / SENSOR / str(cycles) / f"поле 1.{kind}")
        for cycles, kind in PICTURES.items()
    }
    out = folder / "relief-results"
    study = relief.analyze(folder, out, model=MODEL, pixel_size_um=0.375, decimal_comma=False)
    if errors := [" ".join(image.messages) for image in study.images if image.status == "error"]:
        raise WrongAnswer(errors[0])
    with (out / "images.csv").open(encoding="utf-8-sig", newline="") as file:
        found = {float(row["cycles"]): float(row["D"]) for row in csv.DictReader(file)}
    lines = [
        compare(f"D of the {kind.upper()} picture", found.get(cycles), truth[cycles], D_TOLERANCE)
        for cycles, kind in PICTURES.items()
    ]
    if SENSOR not in (out / "report.html").read_text("utf-8"):
        raise WrongAnswer("The report does not name the sensor.")
    life_used = study.sensors[0].latest.life_used
    return [*lines, compare("Life used", life_used, max(PICTURES) / LIFE, LIFE_TOLERANCE)]


def table(folder: Path) -> list[str]:
    """Estimate life from a table with semicolons and decimal commas, and read the workbook back."""
    from python_calamine import CalamineWorkbook

    readings = folder / "показания.csv"
    readings.write_text(f"sensor;cycles;D\n{SENSOR};20000;0,3\n", "utf-8-sig")
    study = relief.estimate_life(readings, folder / "out", model=MODEL)
    true = (0.3 / FACTOR) ** (1 / EXPONENT)
    (workbook,) = (folder / "out").glob("*.xlsx")
    with workbook.open("rb") as file:
        book = CalamineWorkbook.from_filelike(file)
        sheets = [book.get_sheet_by_name(name).to_python() for name in book.sheet_names]
    rows = [dict(zip(sheet[0], row, strict=True)) for sheet in sheets for row in sheet[1:]]
    cell = next(
        (row["life_used"] for row in rows if row.get("sensor") == SENSOR and "life_used" in row), None
    )
    return [
        compare("Life used at D = 0.3", study.sensors[0].latest.life_used, true, 0.0001),
        compare("The same in the workbook", cell if isinstance(cell, float) else None, true, 0.0001),
    ]


def _measure(path: Path) -> float:
    return relief.measure_image(path).D


def worker(folder: Path) -> list[str]:
    """Measure in a second process, as a large study does."""
    true = _draw(50_000, path := folder / "поле.png")
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as pool:
        return [compare("D", pool.submit(_measure, path).result(PATIENCE_S), true, D_TOLERANCE)]


def page(folder: Path) -> list[str]:
    """Start the page's server, and fetch its first page."""
    from relief.batch.live.desk import Desk
    from relief.batch.live.review import Review
    from relief.batch.options import open_study
    from relief.web.server import serving

    desk = Desk(lambda study: Review(open_study(study, None, {})), folder / "recent.json")
    with serving(desk, 0) as url:
        connection = http.client.HTTPConnection(urlsplit(url).netloc, timeout=PATIENCE_S)
        try:
            connection.request("GET", "/")
            answer = connection.getresponse()
            if answer.status != http.HTTPStatus.OK or b"<html" not in answer.read():
                raise WrongAnswer(f"The page answered {answer.status} {answer.reason}.")
        finally:
            connection.close()
    return []


def readers(folder: Path) -> list[str]:
    """Load the vendors' readers that are installed. They are optional."""
    present = [name for name, module in READERS.items() if find_spec(module)]
    for name in present:
        importlib.import_module(READERS[name])
    absent = [name for name in READERS if name not in present]
    return [f"Loaded: {', '.join(present) or 'none'}. Not installed: {', '.join(absent) or 'none'}."]


TRIALS: dict[str, Callable[[Path], list[str]]] = {
    "Pictures in a folder with a Cyrillic name": pictures,
    "A table of readings, and the Excel workbook": table,
    "Measuring in a second process": worker,
    "The review page's server": page,
    "The vendors' readers": readers,
}
