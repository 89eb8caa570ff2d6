"""A table of readings in, a study out."""

import os
from dataclasses import replace
from pathlib import Path
from typing import Any

from relief.api._keywords import takes
from relief.batch.options import build_options
from relief.batch.readings import study_from_readings
from relief.batch.settings import LIFE_SETTINGS, PathLike
from relief.batch.store.earlier_run import recorded_pairs, recorded_settings
from relief.batch.store.locking import claim
from relief.batch.store.output import file_hashes, protect_inputs, write_study
from relief.inputs.sensors.in_memory import NAME, Rows, as_csv
from relief.results import Study


@takes(LIFE_SETTINGS)
def estimate_life(readings: PathLike | Rows, out: PathLike | None = None, **settings: Any) -> Study:
    """Estimate each sensor's life from a table of readings, as `relief life` does.

    Each keyword is the option shown with it, and None means that it was not given. Without `model`, a
    column of that name chooses each sensor's model. A table of our own results is judged by the limits,
    risk, confidence and pairs of the run that wrote it, unless others are given.

    Parameters
    ----------
    readings : str, path or rows
        A CSV or XLSX table of sensor, cycles and the model's features, such as D. Or its rows in memory:
        a list of dictionaries, or a pandas DataFrame.
    out : str or path, optional
        The folder for the tables and the report. Without it, nothing is written.
    **settings

    Returns
    -------
    Study
        Its sensors come worst first. It has no images.

    Raises
    ------
    InputError
        If a table or a setting cannot be used.
    SettingsError
        If the recipe or a model is missing or invalid.
    OutputError
        If the results cannot be written, would replace an input, or another run is writing them.
    """
    table, data = (
        (Path(readings), None) if isinstance(readings, str | os.PathLike) else (Path(NAME), as_csv(readings))
    )
    given = {name: value for name, value in settings.items() if value is not None}
    run = build_options(table.parent, out, given if "pipeline" in given else _over_recorded(table, given))
    life_settings = run.life_settings
    if "witness_pairs" not in given and (pairs := recorded_pairs(table)):
        life_settings = replace(life_settings, pairs=pairs)
    study = study_from_readings(table, run.recipe, life_settings, run.model_given, data)
    if out is not None:
        protect_inputs(run.out, table, *run.given.values())
        with claim(run.out):
            write_study(study, life_settings, file_hashes(None if data else table), run.out)
    return study


def _over_recorded(table: Path, given: dict[str, Any]) -> dict[str, Any]:
    recorded = recorded_settings(table)
    if recorded and "limit_at" in given:
        recorded["watch_at"] = min(recorded["watch_at"], given["limit_at"])
    return recorded | given
