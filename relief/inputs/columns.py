"""The columns of sensors' tables, and the checks that manifests and readings share."""

from collections.abc import Iterable
from difflib import SequenceMatcher

from relief.errors import InputError
from relief.grouping import group
from relief.inputs.account import is_remark
from relief.inputs.records import SEEN
from relief.inputs.summaries import SUMMARIES
from relief.inputs.vocabulary import VOCABULARY, aliases
from relief.io.tables import Row, Table
from relief.io.tables.headers import fold, plain, split_unit
from relief.io.tables.numerals import is_blank, parse_number

ALIASES = aliases("sensors")
LIFE, SURVIVED = "cycles_to_crack", "cycles_survived"
KNOWN_FEATURES = ("D", "Dp", "Ds", "Dps", "stress_mpa", "R")
SURFACE_FEATURES = ("Ra_um", "delta_Ra_rel", "strain")
UNCERTAINTY_SUFFIX = "_uncertainty"
MEASURED = ("D", "Dp", "Ds", "Dps", "D_uncertainty")
KNOWN = (*VOCABULARY["sensors"], *MEASURED)
NEAR_MISS = 0.8  # the likeness of a five-letter name with one letter wrong
SHORTEST_WORD = 4  # shorter names, such as D and Dp, differ by one letter on purpose


def condition_columns(table: Table) -> list[str]:
    """The loading columns of a manifest, and any other that holds only numbers."""
    own = [name for name in table.others(KNOWN) if not is_remark(name) and _is_numeric(table, name)]
    return [name for name in KNOWN_FEATURES if name not in MEASURED and table.has(name)] + own


def check_columns(table: Table, features: Iterable[str] = ()) -> None:
    """Refuse a header that nearly names a column which the table lacks."""
    proper: dict[str, str] = {name: column for name, column in ALIASES.items() if not column.rank}
    known = proper | {column: column for column in MEASURED}
    absent = {name: column for name, column in known.items() if not table.has(column)}
    for typed in table.others((*KNOWN, *features)):
        for name, column in absent.items():
            if _resembles(split_unit(typed)[0], fold(name), column):
                raise InputError(
                    f"{table.name}: the column '{typed}' is not known, but resembles '{column}'. "
                    f"Name it '{column}' if it is that, and something quite different if it is not."
                )


def sensor_name(row: Row) -> str:
    """The row's sensor, with single ordinary spaces."""
    name = " ".join(row.text("sensor").split())
    if not name:
        raise row.error("the sensor is empty. Name the sensor in every row.")
    if not name.strip("-–—−?."):
        raise row.error(f"the sensor is '{name}', which may mean the one above or none. Type its name.")
    if name in {"#N/A", "#REF!", "#VALUE!", "#NAME?", "#UNCOMPUTED", "#Н/Д", "#ССЫЛКА!", "#ЗНАЧ!"}:
        raise row.error(f"the sensor is '{name}', a formula without a result. Type the name.")
    if plain(name) in SUMMARIES:
        raise row.error(f"'{name}' looks like a summary, not a sensor. Remove the row, or rename the sensor.")
    return name


def sensor_key(name: str) -> str:
    """Equal for names that differ only by case, spaces or look-alike letters."""
    return "".join(fold(letter) or letter.strip() for letter in name)


def sensor_rows(table: Table) -> dict[str, list[Row]]:
    """The rows of each sensor. Refuses two spellings of what may be one sensor."""
    sensors = group(table.rows, sensor_name)
    first: dict[str, str] = {}
    for name, rows in sensors.items():
        if (other := first.setdefault(sensor_key(name), name)) != name:
            raise rows[0].error(
                f"the sensor '{name}' differs from '{other}' in row {sensors[other][0].line} only by case, "
                "spaces or Cyrillic and Latin letters. Spell one sensor alike, and give two sensors distinct "
                "names."
            )
    return sensors


def _resembles(typed: str, name: str, column: str) -> bool:
    if len(name) < SHORTEST_WORD or column in (*SEEN, SURVIVED, "broken"):
        return False
    # "Max stress" or "load cycles" is likely the column itself; "field notes" is not.
    words = typed.split() if column in {"cycles", "stress_mpa", "pixel_size_um"} else []
    words = [] if words[:1] == ["residual"] else words
    parts = (typed, *words, " ".join(words[:2]))
    return any(SequenceMatcher(None, part, name).ratio() >= NEAR_MISS for part in parts)


def _is_numeric(table: Table, column: str) -> bool:
    if table.columns.count(column) > 1:
        return False
    index = table.header.cells.index(column)
    cells = [cell for row in table.rows if not is_blank(cell := row.cell(index))]
    return bool(cells) and all(parse_number(cell) is not None for cell in cells)
