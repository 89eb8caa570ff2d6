"""What earlier runs saw: which content each sensor and path had. It is kept with the results."""

import json
from contextlib import suppress
from pathlib import Path
from typing import Literal

from pydantic import BaseModel

from relief.batch.find.discover import RUN_RECORD, STATE_FOLDER
from relief.errors import ReliefError
from relief.inputs.columns import sensor_name
from relief.inputs.sensors.study_file import fingerprint
from relief.io.atomic import write_text
from relief.io.tables import read_table

MEMORY_FILE = "identity.json"


class SeenSensor(BaseModel):
    """The files that a name stood for, as of `step`."""

    fingerprints: list[str]
    step: int = 0
    had_facts: bool = True
    digest: str = ""  # of those facts


class SeenFile(BaseModel):
    """A path's content, and where it was placed."""

    fingerprint: str
    sensor: str
    cycles: float | None


class Memory(BaseModel):
    """`step` rises whenever new content comes, and `arrivals` has the step of each fingerprint."""

    format_version: Literal[1] = 1
    step: int = 0
    arrivals: dict[str, int] = {}
    sensors: dict[str, SeenSensor] = {}
    files: dict[str, SeenFile] = {}


def load_memory(out: Path) -> Memory:
    """Without a memory that can be read, the tables of the last run serve."""
    with suppress(OSError, ValueError):
        return Memory.model_validate(json.loads((out / STATE_FOLDER / MEMORY_FILE).read_bytes()))
    with suppress(OSError, ValueError, LookupError, TypeError, ReliefError):
        return _from_tables(out)
    return Memory()


def save_memory(out: Path, memory: Memory) -> None:
    """The caller holds the output folder."""
    write_text(out / STATE_FOLDER / MEMORY_FILE, json.dumps(memory.model_dump()))


def _from_tables(out: Path) -> Memory:
    hashes = {one["file"]: one["sha256"] for one in json.loads((out / RUN_RECORD).read_bytes())["inputs"]}
    memory = Memory()
    for table in filter(Path.is_file, (out / "images.csv", out / "surfaces.csv")):
        with suppress(ReliefError):  # a table without rows
            for row in read_table(table, ("file", "sensor")).rows:
                file, sensor = row.text("file"), sensor_name(row)
                if sha256 := hashes.get(file) or hashes.get(file := file.removeprefix("'")):
                    mark = fingerprint(sha256)
                    memory.files[file] = SeenFile(fingerprint=mark, sensor=sensor, cycles=row.count("cycles"))
                    memory.sensors.setdefault(sensor, SeenSensor(fingerprints=[])).fingerprints.append(mark)
                    memory.arrivals[mark] = 0
    return memory
