"""Points out a manifest that lies in the study's folder, but was not given."""

import os
from collections.abc import Collection
from contextlib import suppress
from functools import lru_cache
from pathlib import Path

from relief.errors import InputError
from relief.inputs.columns import ALIASES
from relief.inputs.sensors.study_file import STUDY_FILE
from relief.io.tables import read_table
from relief.messages import Message, joined

TABLE_SUFFIXES = (".csv", ".tsv", ".txt", ".xlsx", ".xlsm", ".xls", ".ods")
MOST_BYTES = 4_000_000  # some 50 000 rows; a larger table is a machine's log, and slow to read
# Our results have the first, and the true values from `relief simulate` the second.
_OUR_COLUMNS = ("flags", "life_used")


def unused_manifests(folder: Path, inputs: Collection[str], used: Path | None) -> list[str]:
    """A message for each such table at the top of the folder. Only new or changed ones are opened."""
    found = []
    with suppress(OSError), os.scandir(folder) as listing:
        tables = {item.name for item in listing if item.name.lower().endswith(TABLE_SUFFIXES)}
        for name in sorted(tables.difference(inputs)):
            with suppress(OSError):
                path = folder / name
                status = path.stat()
                if name.startswith((".", "~$")) or (used and path.samefile(used)):
                    continue
                if status.st_size <= MOST_BYTES and _is_manifest(path, status.st_size, status.st_mtime_ns):
                    found.append(path)
    return [
        joined(
            f"{path.name} looks like a manifest, but is not used. To use it,",
            Message(f'run with --manifest "{path}" --remember, or', ""),
            f'put manifest = "{path.name}" in {STUDY_FILE}. If not, move it away.',
        )
        for path in found
    ]


@lru_cache(4096)
def _is_manifest(path: Path, *_stamp: int) -> bool:
    try:
        table = read_table(path, ("file", "sensor", "cycles"), ALIASES)
    except InputError:
        return False
    return bool(table.rows) and not any(map(table.has, _OUR_COLUMNS))
