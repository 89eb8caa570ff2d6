"""The column names that users' tables may have."""

from relief.errors import InputError
from relief.io.tables import Row, Table

ALIASES = {
    "stress": "stress_mpa",
    "stress mpa": "stress_mpa",
    "stress (mpa)": "stress_mpa",
    "stress, mpa": "stress_mpa",
    "stress_ratio": "R",
    "pixel_size": "pixel_size_um",
    "pixel size": "pixel_size_um",
    "flights": "cycles",
    "specimen": "sensor",
    "filename": "file",
}
KNOWN_FEATURES = ("D", "Dp", "Ds", "Dps", "stress_mpa", "R")
UNCERTAINTY_SUFFIX = "_uncertainty"


def numbers(row: Row, names: list[str]) -> dict[str, float]:
    """The row's values in those of the columns that it fills."""
    return {name: value for name in names if (value := row.number(name)) is not None}


def feature_columns(table: Table, reserved: set[str]) -> list[str]:
    """The known features that the table has, and any other column that holds only numbers."""
    taken = {name.casefold() for name in (*reserved, *KNOWN_FEATURES, *ALIASES)}
    own = [
        name for name in table.columns if name and name.casefold() not in taken and _is_numeric(table, name)
    ]
    return [name for name in KNOWN_FEATURES if table.has(name)] + own


def _is_numeric(table: Table, column: str) -> bool:
    try:
        values = [row.number(column) for row in table.rows]
    except InputError:
        return False
    return any(value is not None for value in values)
