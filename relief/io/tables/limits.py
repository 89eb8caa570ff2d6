"""How large a table may be. A cell takes a hundred times its bytes in memory, so the checks come first."""

import zipfile
from pathlib import Path

from relief.errors import InputError
from relief.io.text import read_bytes

MAX_BYTES = 64_000_000  # of the file, and of a workbook unpacked
MAX_ROWS = 2_000_000  # twice what Excel holds
MAX_CELLS = 5_000_000  # calamine takes memory for a sheet's whole rectangle, however empty it is
_ADVICE = "Check that it is the right file, or copy the table alone into a new one."


def table_bytes(path: Path | str) -> bytes:
    """The file's content, unless it is too large for a table."""
    return read_bytes(path, MAX_BYTES)


def check_text(text: str, name: str) -> None:
    """Refuse text with too many rows or cells."""
    rows = max(text.count("\n"), text.count("\r"))
    if rows > MAX_ROWS or rows + max(map(text.count, ",;\t| ")) > 2 * MAX_CELLS:
        raise InputError(
            f"{name}: is too large: a table may have {MAX_ROWS} rows and {2 * MAX_CELLS} cells. {_ADVICE}"
        )


def check_archive(archive: zipfile.ZipFile, name: str) -> None:
    """Refuse a workbook that unpacks to too much, or to more than it states."""
    if sum(part.file_size for part in archive.infolist()) > MAX_BYTES:
        raise InputError(
            f"{name}: is too large: unpacked, a workbook may have {MAX_BYTES // 10**6} MB. {_ADVICE}"
        )
    if archive.testzip():
        raise ValueError("a part does not match its checksum")


def check_rectangle(rows: int, columns: int, name: str) -> None:
    """Refuse a sheet whose filled cells span too much."""
    if rows * columns > MAX_CELLS:
        raise InputError(f"{name}, row {rows}: a cell lies far outside the table. Delete it.")
