"""Remembers outcomes between runs, in a journal that a kill can only cut short.

Each line holds one outcome under a key made of everything that it depends on. A line that cannot be
read is simply measured again, so the journal can be deleted at any time.
"""

from collections.abc import Collection
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path

from pydantic import TypeAdapter, ValidationError

from relief.batch.find.discover import MASK_FOLDER, OVERLAY_FOLDER, STATE_FOLDER
from relief.batch.measure.jobs import MeasuredFile, picture_paths
from relief.errors import OutputError
from relief.io.atomic import append_bytes, remove_leftovers, write_bytes

JOURNAL = "cache-2.jsonl"  # the number is the format's version
# Its keys match no job. It is read only to find the pictures of files that have gone since.
OLD_JOURNAL = "cache-1.jsonl"


@dataclass(frozen=True)
class _Line:
    file: str
    key: str
    outcome: MeasuredFile


_LINES = TypeAdapter(_Line)


def has_measured(out: Path) -> bool:
    """Whether this output folder holds the results of any file."""
    return any((out / STATE_FOLDER / name).exists() for name in (JOURNAL, OLD_JOURNAL))


class Cache:
    """The outcomes whose pictures lie in one output folder."""

    def __init__(self, out: Path) -> None:
        self._out, self._path = out, out / STATE_FOLDER / JOURNAL
        self._by_file: dict[str, _Line] = {}
        self._written = 0
        for path in (self._path.with_name(OLD_JOURNAL), self._path):
            with suppress(OSError), path.open("rb") as journal:
                for text in journal:
                    self._written += bool(text.strip())
                    with suppress(ValidationError):
                        line = _LINES.validate_json(text)
                        self._by_file[line.file] = line
        self._by_key = {line.key: line for line in self._by_file.values()}

    def __len__(self) -> int:
        return len(self._by_file)

    def get(self, file: str, key: str, may_copy: bool) -> MeasuredFile | None:
        """The outcome for this key. A file that was renamed gets a copy of its old pictures."""
        own = self._by_file.get(file)
        line = own if own and own.key == key else self._by_key.get(key)
        if line is None or self._by_file.get(line.file) is not line or not self._has_pictures(line):
            return None
        if line.file != file:
            if not may_copy:
                return None
            try:
                for old, new in zip(
                    *(picture_paths(f, line.outcome) for f in (line.file, file)), strict=True
                ):
                    write_bytes(self._out / new, (self._out / old).read_bytes())
            except (OSError, OutputError):
                return None  # measuring it will tell what is wrong
            self.put(file, key, line.outcome)
        return line.outcome

    def put(self, file: str, key: str, outcome: MeasuredFile) -> None:
        """Record an outcome whose pictures have been written."""
        line = _Line(file, key, outcome)
        with suppress(ValueError):  # a name that is not valid text is measured each time
            # The leading newline ends any line that a kill left unfinished.
            append_bytes(self._path, b"\n" + _LINES.dump_json(line))
            self._by_file[file] = self._by_key[key] = line
            self._written += 1

    def keep_only(self, files: Collection[str], unlisted: tuple[str, ...] = ()) -> None:
        """Forget files that are gone or now fail, and remove the pictures that were written for them.

        What lies in the `unlisted` folders may well be there still.
        """
        by_case = {file.casefold(): file for file in files}
        for file in [file for file in self._by_file if file not in files and not file.startswith(unlisted)]:
            line = self._by_file.pop(file)
            if self._by_key.get(line.key) is line:
                del self._by_key[line.key]
            if self._has_pictures(line) and ".." not in Path(file).parts:
                self._remove_pictures(line, by_case.get(file.casefold()))
        with suppress(OSError):
            self._path.with_name(OLD_JOURNAL).unlink()
        if self._written > 2 * len(self._by_file):
            write_bytes(
                self._path, b"".join(b"\n" + _LINES.dump_json(line) for line in self._by_file.values())
            )
            self._written = len(self._by_file)

    def _remove_pictures(self, line: _Line, respelt: str | None) -> None:
        """On Windows, a file that was renamed only in its case has the very same pictures."""
        for old, new in zip(
            *(picture_paths(f, line.outcome) for f in (line.file, respelt or "")), strict=True
        ):
            with suppress(OSError):
                if not (
                    respelt and (self._out / new).exists() and (self._out / old).samefile(self._out / new)
                ):
                    (self._out / old).unlink()

    def _has_pictures(self, line: _Line) -> bool:
        try:
            sizes = tuple(
                (self._out / path).stat().st_size for path in picture_paths(line.file, line.outcome)
            )
            return sizes == line.outcome.picture_bytes
        except (OSError, ValueError):
            return False


def sweep(out: Path) -> None:
    """Remove the temporary files that a killed run or worker left. The folder must be held."""
    pictures = (folder for name in (MASK_FOLDER, OVERLAY_FOLDER) for folder in (out / name).glob("**/"))
    remove_leftovers((out, out / STATE_FOLDER, *pictures))
