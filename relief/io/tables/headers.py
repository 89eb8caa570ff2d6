"""Column names as people type them: any case, either alphabet, with or without a unit."""

import re
import unicodedata
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from functools import lru_cache

from relief.io.tables.units import UNITS, quantity

Cells = tuple[str, ...]
Names = Mapping[str, Mapping[str, int]]  # by folded column: the rank of each of its other names

# Cyrillic letters that look like Latin ones in one case or the other.
_LOOK_ALIKES = str.maketrans("авеёкмнорстухі_-", "abeekmhopctyxi  ")
_MARKED_UNIT = re.compile(r"([^,(\[/]+)[,(\[/](.*)", re.DOTALL)
_WORD_END = re.compile(r"(?<=\S)(?=[ ,(\[/%×*·]|x ?10|$)")
_PUNCTUATION = " ,:/()[]"
LONGEST_HEADING = 80  # characters; a longer cell is a sentence


class Alias(str):
    """The column that a name stands for, but only if no name of a lower `rank` is in the header."""

    rank: int

    def __new__(cls, column: str, rank: int = 0) -> "Alias":
        alias = super().__new__(cls, column)
        alias.rank = rank
        return alias


@lru_cache(maxsize=4096)
def fold(name: str) -> str:
    """One spelling for all names that look the same but for case and spacing."""
    return " ".join(unicodedata.normalize("NFKC", name).casefold().translate(_LOOK_ALIKES).split())


@lru_cache(maxsize=4096)
def plain(name: str) -> str:
    """As `fold`, and without the points of abbreviations or a closing colon."""
    return " ".join(fold(name).replace(".", " ").replace("#", " # ").split()).rstrip(": ")


def ranked(aliases: Mapping[str, str]) -> Names:
    """Aliases in the form that a `Header` takes."""
    names: dict[str, dict[str, int]] = {}
    for name, column in aliases.items():
        names.setdefault(str(column), {})[plain(name)] = column.rank if isinstance(column, Alias) else 0
    return names


def unit_factor(column: str, unit: str) -> float | None:
    """What a value in `unit` is multiplied by to be in the column's own unit; None if unknown."""
    return _factors(quantity(column)).get(_fold_unit(unit))


def split_unit(cell: str) -> tuple[str, str]:
    """The folded name, and the unit that follows a comma, a slash or a bracket."""
    match = _MARKED_UNIT.fullmatch(unicodedata.normalize("NFKC", cell) if "（" in cell else cell)
    return (fold(match[1]), match[2].strip(" )]")) if match else (fold(cell).rstrip(":. "), "")


@dataclass(frozen=True)
class Column:
    """Where a column stands, and the unit that its header states."""

    index: int
    unit: str = ""


@dataclass(frozen=True)
class Header:
    """A row of column names. `name` is the file's. `taken` gathers what each column has been read as."""

    name: str
    cells: Cells
    names: Names
    delimiter: str
    taken: dict[int, str] = field(default_factory=dict, init=False, compare=False, repr=False)
    _found: dict[str, list[Column]] = field(default_factory=dict, init=False, compare=False, repr=False)

    def find(self, column: str) -> list[Column]:
        """The columns that answer to a name: by the name itself, or else by an alias or with a unit."""
        if column not in self._found:
            own = [Column(i) for i, cell in enumerate(self.cells) if cell and fold(cell) == fold(column)]
            exact = [found for found in own if self.cells[found.index] == column]
            self._found[column] = exact or own or self._find_loosely(column)
        return self._found[column]

    def _find_loosely(self, column: str) -> list[Column]:
        others = next((names for own, names in self.names.items() if fold(own) == fold(column)), {})
        own = (column, column.removesuffix("_mpa").removesuffix("_um"))
        names = {**others, **dict.fromkeys(map(plain, own), 0)}
        found = [
            (match[0], Column(index, match[1]))
            for index, cell in enumerate(self.cells)
            if cell and (match := min(_matches(cell, column, names), key=lambda m: m[0], default=None))
        ]
        return [place for rank, place in found if rank == min(rank for rank, _ in found)]


def _matches(cell: str, column: str, names: Mapping[str, int]) -> Iterator[tuple[float, str]]:
    """The rank and the unit of each way to read a heading as `name [name] [unit]`, the likeliest first."""
    for name, rest in _splits(plain(cell)):
        if name not in names:
            continue
        if unit_factor(column, rest) is not None:
            yield names[name], rest
        for symbol, unit in _splits(rest):  # as in "Stress σ, MPa"
            if symbol in names and unit_factor(column, unit) is not None:
                yield names[name] + (0 if split_unit(cell)[0] == name else 0.5), unit
    name, unit = split_unit(cell)
    if plain(name) in names:
        yield names[plain(name)], unit
    elif len(parts := plain(name).rsplit(" ", 1)) > 1 and all(part in names for part in parts):
        yield names[parts[0]] + 0.5, unit
    elif column == "cycles" and _is_scaled_count(cell):
        yield max(names.values()) + 1, cell


def _is_scaled_count(cell: str) -> bool:
    """Whether a heading is a unit that names cycles itself, as "тыс. циклов" does. A bare "k" does not."""
    unit, factors = _fold_unit(cell), _factors("count")
    endings = (word for word, factor in factors.items() if factor == 1 and len(word) > 2)
    return factors.get(unit, 1) > 1 and unit.endswith(tuple(endings))


@lru_cache(maxsize=4096)
def _splits(text: str) -> list[tuple[str, str]]:
    ends = (match.start() for match in _WORD_END.finditer(text if len(text) <= LONGEST_HEADING else ""))
    return [(text[:end].strip(_PUNCTUATION), text[end:].strip(_PUNCTUATION)) for end in ends]


def _fold_unit(unit: str) -> str:
    return re.sub(r"[ .,]|\bof\b|^(?:in|b) ", "", fold(unit).replace("−", ""))


@lru_cache
def _factors(kind: str) -> dict[str, float]:
    return {"": 1.0} | {_fold_unit(u): factor for factor, units in UNITS[kind].items() for u in units.split()}
