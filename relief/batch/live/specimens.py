"""Calibrates a model on the specimens of the study under review."""

import os
from itertools import count
from statistics import median

from relief.batch.calibrating import LabTests, fit_model, model_files, report_path
from relief.batch.collect.scales import scale_of
from relief.batch.live.models import loading_of
from relief.batch.live.preview import Snapshot
from relief.batch.live.review import Review
from relief.batch.study.changes import Change
from relief.inputs.sensors.specimens import TypedSpecimen
from relief.life.calibration.result import Calibration
from relief.life.evidence import cracked_by
from relief.notes import WARNS, worst_effect
from relief.results import SensorResult

MODEL_NAME = "lab"


def specimens_of(now: Snapshot) -> list[TypedSpecimen]:
    """Every sensor that has a D under load. One without a crack is a run-out at its last inspection."""
    return [specimen for sensor in now.study.sensors if (specimen := _specimen(sensor))]


def _specimen(sensor: SensorResult) -> TypedSpecimen | None:
    every = [estimate.reading for estimate in sensor.history]
    readings = [reading for reading in every if reading.cycles and "D" in reading.features]
    if not readings:
        return None
    counts, found_at = [reading.cycles or 0.0 for reading in readings], cracked_by(every)
    if found_at is None:
        return TypedSpecimen(sensor.name, readings, max(counts), False)
    if any(reading.cycles_to_crack == found_at for reading in every):
        return TypedSpecimen(sensor.name, readings, found_at, True)
    sound_at = max((cycles for cycles in counts if cycles < found_at), default=0.0)
    return TypedSpecimen(sensor.name, readings, found_at, True, sound_at)


def calibration_of(review: Review, with_runouts: bool) -> tuple[str, Calibration, Change]:
    """Fit a model of D, with a file name that is free, and the change that saves it. It is not adopted."""
    now, folder = review.now, review.options.folder
    specimens = [specimen for specimen in specimens_of(now) if with_runouts or specimen.cracked]
    names = {specimen.name for specimen in specimens}
    images = [image for image in now.study.images if image.sensor in names]
    sides = [scale_of(None, image.measurement)[1] for image in images if image.measurement]
    flagged = sum(worst_effect(image.measurement.flags) >= WARNS for image in images if image.measurement)
    tests = LabTests(
        source=folder.resolve(),
        specimens=specimens,
        warnings=[f"Images with a warning: {flagged}. Look at them."] if flagged else [],
        recipe=now.study.recipe,
        pixel_size_um=None,
        side_px=median(sides) if sides else None,
        unit=now.assembler.life_settings.model.unit,
        loading=loading_of(now) or "",
    )
    paths = (folder / f"{MODEL_NAME}{f'-{number}' if number > 1 else ''}.toml" for number in count(1))
    path = next(path for path in paths if not any(map(os.path.lexists, (path, report_path(path)))))
    found = fit_model(tests, ["D"], path.stem)
    files = {file.name: text.encode("utf-8", "replace") for file, text in model_files(found, path).items()}
    return path.name, found, Change(f"Calibrated {path.name} on {len(specimens)} specimens", files=files)
