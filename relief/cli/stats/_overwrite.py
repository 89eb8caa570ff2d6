"""Keeps a result from replacing the file that it was computed from."""

from contextlib import suppress
from pathlib import Path

from relief.errors import InputError


def refuse_overwrite(source: Path | None, *targets: Path | None) -> None:
    for target in targets:
        with suppress(OSError, ValueError):  # a target that does not exist yet replaces nothing
            if source and target and target.samefile(source):
                raise InputError(f"{target}: is the input file. Choose another name for the result.")
