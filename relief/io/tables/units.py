"""The units that a header or a cell may state, by their factor to the unit used inside the program."""

_LENGTHS = {1.0: "um µm мкм micron microns 微米", 1e-3: "nm нм", 1e3: "mm мм"}
_PER_PIXEL = ("", "/px", "/pixel", "/пиксель", "/пикс")
_CYCLES = "cycles cycle cyc flights циклов цикл цикла циклы циклів цикли ц полётов польотів 次 周次 循环"


def _power_of_ten(power: int) -> str:
    """A raised exponent folds to a plain digit, so `10³` is met as `103`. So is the `10⁻³` of `N·10⁻³`."""
    forms = (f"10^{power}", f"10^-{power}", f"10{power}", f"1e{power}", str(10**power))
    return " ".join(sign + form for sign in ("", "x", "×", "*", "·", "∙") for form in forms)


# Each may be followed by a word for cycles, as in "тыс. циклов".
_MULTIPLIERS = {
    1e3: f"k kilo thousand thousands тыс тысяч тысячи тысяча тис тисяч тисячі 千 {_power_of_ten(3)}",
    1e4: f"万 {_power_of_ten(4)}",
    1e5: _power_of_ten(5),
    1e6: f"mega million millions mln млн миллионов мільйонів 百万 {_power_of_ten(6)}",
}

UNITS: dict[str, dict[float, str]] = {
    "stress": {
        1.0: "MPa МПа 兆帕 N/mm2 Н/мм2",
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
        1.0: f"N count шт {_CYCLES}",
        **{
            factor: " ".join(word + of for word in words.split() for of in ("", *_CYCLES.split()))
            for factor, words in _MULTIPLIERS.items()
        },
    },
    "share": {
        1.0: "fraction share доля доли частка отн.ед. відн.од.",
        0.01: "% percent pct проц процент процентов відсотків",
    },
    "other": {},
}
# Crack sizes are not converted. The first spelling of each unit names it.
SIZE_UNITS = ("mm мм", "um µm мкм", "in inch inches", "mil mils", "cm см", "m м")
# Nor are lives whose unit is not a count: patterns in a column's name, by the cycles in one such unit.
LIFE_UNITS = {
    None: r"hour|\bhrs?\b|\bh\b|second|minute|\bdays?\b|year|block|час|\bч\b|\bгод|блок|小时",
    1e3: r"kilo|kcyc|thousand|\bk\b|тыс|тис|10\^?3",
    1e6: r"mega|mcyc|million|млн|10\^?6",
}


def quantity(column: str) -> str:
    """The key in UNITS for a column, as its name implies."""
    if column.endswith("_mpa"):
        return "stress"
    if column.endswith("_um"):
        return "length"
    if "cycles" in column.split("_") or column == "life":
        return "count"
    return "share" if column in {"D", "D_uncertainty"} else "other"
