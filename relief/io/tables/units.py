"""The units that a header or a cell may state, by their factor to the unit used inside the program."""

_LENGTHS = {1.0: "um µm мкм micron microns", 1e-3: "nm нм", 1e3: "mm мм"}
_PER_PIXEL = ("", "/px", "/pixel", "/пиксель", "/пикс")

UNITS: dict[str, dict[float, str]] = {
    "stress": {
        1.0: "MPa МПа N/mm2 Н/мм2",
        1e-6: "Pa Па",
        1e-3: "kPa кПа",
        1e3: "GPa ГПа",
        6.894757: "ksi",
        6.894757e-3: "psi",
        9.80665: "kgf/mm2 кгс/мм2",
    },
    "length": {
        factor: " ".join(unit + per for unit in units.split() for per in _PER_PIXEL)
        for factor, units in _LENGTHS.items()
    },
    "count": {
        1.0: "N count cycles cyc flights циклов цикл циклы ц шт",
        1e3: "k thousand thousands kcycles x1000 ×1000 10^3 x10^3 ×10^3 тыс тыс.циклов",
        1e6: "million millions 10^6 x10^6 ×10^6 млн",
    },
    "share": {1.0: "fraction share доля", 0.01: "% percent"},
    "other": {},
}


def quantity(column: str) -> str:
    """The key in UNITS for a column, as its name implies."""
    if column.endswith("_mpa"):
        return "stress"
    if column.endswith("_um"):
        return "length"
    if "cycles" in column.split("_"):
        return "count"
    return "share" if column in {"D", "D_uncertainty"} else "other"
