"""Calibrates a model on the specimens of the study under review."""

import os
from collections.abc import Collection
from itertools import count
from statistics import median

from relief.batch.calibrating import LabTests, fit_model, model_files, report_path
from relief.batch.collect.scales import scale_of
from relief.batch.live.models import loading_of
from relief.batch.live.preview import Snapshot
from relief.batch.live.review import Review
from relief.batch.study.changes import Change
from relief.errors import InputError
from relief.inputs.sensors.specimens import TypedSpecimen
from relief.life.calibration.result import Calibration
from relief.life.score.specimens import specimen_of
from relief.notes import WARNS, worst_effect

MODEL_NAME = "lab"


def specimens_of(now: Snapshot) -> list[TypedSpecimen]:
    """Every sensor that has a D under load. One without a crack is a run-out at its last inspection."""
    found = []
    for sensor in now.study.sensors:
        one = specimen_of(sensor.name, [estimate.reading for estimate in sensor.history])
        if one and (readings := [reading for reading in one.readings if "D" in reading.features]):
            found.append(TypedSpecimen(one.name, readings, one.life, one.cracked, one.sound_at))
    return found


def calibration_of(
    review: Review, with_runouts: bool, exclude: Collection[str] = (), form: str | None = None
) -> tuple[str, Calibration, Change]:
    """Fit a model of D, with a file name that is free, and the change that saves it. It is not adopted."""
    now, folder = review.now, review.options.folder
    specimens = [specimen for specimen in specimens_of(now) if with_runouts or specimen.cracked]
    left_out = [specimen.name for specimen in specimens if specimen.name in exclude]
    names = {specimen.name for specimen in specimens}.difference(left_out)
    units = sorted({sensor.latest.unit for sensor in now.study.sensors if sensor.name in names})
    if len(units) > 1:
        raise InputError(f"The specimens are counted in {' and '.join(units)}. Leave out all but one kind.")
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
        unit=units[0] if units else now.assembler.life_settings.model.unit,
        loading=loading_of(now) or "",
    )
    paths = (folder / f"{MODEL_NAME}{f'-{number}' if number > 1 else ''}.toml" for number in count(1))
    path = next(path for path in paths if not any(map(os.path.lexists, (path, report_path(path)))))
    found = fit_model(tests, ["D"], path.stem, left_out, form)
    files = {file.name: text.encode("utf-8", "replace") for file, text in model_files(found, path).items()}
    return path.name, found, Change(f"Calibrated {path.name} on {len(names)} specimens", files=files)
