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
# Crack sizes are not converted. The first spelling of each unit names it.
SIZE_UNITS = ("mm мм", "um µm мкм", "in inch inches", "mil mils", "cm см", "m м")
# Nor are lives whose unit is not a count: patterns in a column's name, by the cycles in one such unit.
LIFE_UNITS = {
    None: r"hour|\bhrs?\b|\bh\b|second|minute|\bdays?\b|year|block|час|\bч\b|блок",
    1e3: r"kilo|kcyc|thousand|\bk\b|тыс",
    1e6: r"mega|mcyc|million|млн",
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
