"""Column names as people type them: any case, either alphabet, with or without a unit."""

import re
import unicodedata
from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import lru_cache

from relief.io.tables.units import UNITS, quantity

Cells = tuple[str, ...]

# Cyrillic letters that look like Latin ones in one case or the other.
_LOOK_ALIKES = str.maketrans("авеёкмнорстухі_-", "abeekmhopctyxi  ")
_MARKED_UNIT = re.compile(r"([^,(\[/]+)[,(\[/](.*)", re.DOTALL)


@lru_cache(maxsize=4096)
def fold(name: str) -> str:
    """One spelling for all names that look the same but for case and spacing."""
    return " ".join(unicodedata.normalize("NFKC", name).casefold().translate(_LOOK_ALIKES).split())


def unit_factor(column: str, unit: str) -> float | None:
    """What a value in `unit` is multiplied by to be in the column's own unit; None if unknown."""
    return _factors(quantity(column)).get(_fold_unit(unit))


def split_unit(cell: str) -> tuple[str, str]:
    """The folded name, and the unit that follows a comma, a slash or a bracket."""
    match = _MARKED_UNIT.fullmatch(cell)
    return (fold(match[1]), match[2].strip(" )]")) if match else (fold(cell).rstrip(":. "), "")


@dataclass(frozen=True)
class Column:
    """Where a column stands, and the unit that its header states."""

    index: int
    unit: str = ""


@dataclass(frozen=True)
class Header:
    """A row of column names. `name` is the file's; `aliases` maps folded names to callers' names."""

    name: str
    cells: Cells
    aliases: Mapping[str, str]
    delimiter: str
    _found: dict[str, list[Column]] = field(default_factory=dict, compare=False, repr=False)

    def find(self, column: str) -> list[Column]:
        """The columns that answer to a name: by the name itself, or else by an alias or with a unit."""
        if column not in self._found:
            own = [Column(i) for i, cell in enumerate(self.cells) if cell and fold(cell) == fold(column)]
            exact = [found for found in own if self.cells[found.index] == column]
            self._found[column] = exact or own or self._find_loosely(column)
        return self._found[column]

    def _find_loosely(self, column: str) -> list[Column]:
        names = {fold(column), fold(column.removesuffix("_mpa").removesuffix("_um"))}
        names |= {alias for alias, target in self.aliases.items() if fold(target) == fold(column)}
        found = []
        for index, cell in enumerate(self.cells):
            name, unit = split_unit(cell)
            stem, _, last = name.replace("%", " %").rpartition(" ")
            if name in names:
                found.append(Column(index, unit))
            elif not unit and stem.strip() in names and unit_factor(column, last):
                found.append(Column(index, last))
        return found


def _fold_unit(unit: str) -> str:
    return fold(unit).replace(" ", "").rstrip(".")


@lru_cache
def _factors(kind: str) -> dict[str, float]:
    return {"": 1.0} | {_fold_unit(u): factor for factor, units in UNITS[kind].items() for u in units.split()}
