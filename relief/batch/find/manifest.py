"""Turns a manifest into the entries of the files that it lists."""

from collections.abc import Sequence
from pathlib import Path

from relief.batch.find.naming import identify
from relief.batch.find.plan import Entry
from relief.errors import InputError
from relief.inputs.columns import sensor_key
from relief.inputs.sensors.manifest import read_manifest


def listed_entries(manifest: Path, folder: Path, files: Sequence[str]) -> list[Entry]:
    """Return an entry for each row. A row whose file is absent keeps its path, and so fails by name."""
    listed = read_manifest(manifest, folder, files)
    sensors = {sensor_key(row.sensor): row.sensor for row in listed.values()}
    # A file that the manifest leaves out is grouped by its path, which may spell the sensor otherwise.
    for file, identity in identify(files).items():
        sensor = None if file in listed else identity.sensor
        if sensor and (typed := sensors.get(sensor_key(sensor), sensor)) != sensor:
            raise InputError(
                f"{manifest}: has the sensor '{typed}', but the unlisted file {file} belongs to "
                f"'{sensor}'. Spell them alike, or list the file."
            )
    return [Entry(file, **vars(row)) for file, row in listed.items()]
