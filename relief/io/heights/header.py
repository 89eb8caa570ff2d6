"""What the lines above the numbers say of the scale."""

import re
from dataclasses import dataclass

from relief.io.heights.lengths import stated_height_unit_um, unit_um
from relief.io.tables.numerals import parse_number

_SETTING = re.compile(r'[#%/\s"]*([^:=,;\t"]+)[:=,;\t"\s]*(.*)')
_QUANTITY = re.compile(r"([-+]?[0-9]*[.,]?[0-9]+(?:[eE][-+]?[0-9]+)?)[\s,;\"(\[]*([^\W\d]*)")
_BRACKETED = re.compile(r"[(\[]\s*([^\W\d]+)\s*[)\]]")
_COLUMN = r"[\s,;\"]*(?:{})(?:[\s_/]*[(\[]?(?![xyz]\b|height)([^\W\d_]+)[)\]]?)?[\s,;\"]*"
_COLUMNS = re.compile(r"[#%\s]*+" + r"\b".join(map(_COLUMN.format, ("x", "y", "z|height"))) + r"(?!\w)", re.I)
# Keys, in lower case without spaces or dashes.
_WIDTH = ("width", "breite", "ширина", "largeur", "xlength")
_LENGTH = ("height", "höhe", "высота", "hauteur", "ylength")
_STEP = ("pixelsize", "xycalibration", "step", "spacing", "шаг")
_STEP_X = ("pixelsizex", "stepx", "xstep", "dx", *_STEP)
_STEP_Y = ("pixelsizey", "stepy", "ystep", "dy", *_STEP)
_VALUE_UNIT = (
    "valueunits",
    "valueunit",
    "zunit",
    "zunits",
    "heightunit",
    "heightunits",
    "dataunit",
    "dataunits",
    "единицызначений",
)
_ANY_UNIT = ("unit", "units", "единицы", "единицыизмерения")
# As in "height conversion factor (-> m)=5e-008" or "Scale factor: 50 nm/rad".
_FACTOR = re.compile(
    r"(?:conversion|scale|scaling)[ _]factor[^:=(\[]*"
    r"(?:[(\[]\W*(?:to )?(?P<before>[^\W\d]+)(?:/\w+)?[)\]])?\s*[:=]\s*"
    r"(?P<value>[-+]?[0-9]*[.,]?[0-9]+(?:[eE][-+]?[0-9]+)?)\s*(?P<after>[^\W\d]*)",
    re.IGNORECASE,
)
_LATERAL = re.compile(r"\W*(x|y|xy|lateral|pixel)\b", re.IGNORECASE)
_PHASE = re.compile(r"rad(ian)?s?|deg(ree)?s?|°|waves?|fringes?|рад(иан)?", re.IGNORECASE)
_ROWS = re.compile(r"\bh=([0-9]+)\s+w=[0-9]+")
_GWYDDION_LINES = 4  # channel, width, height and value unit, in the user's language
_ZYGO_FRAME_LINE, _ZYGO_SCALE_LINE, _ZYGO_SCALE_FIELD = 3, 7, 6

Pair = tuple[float, float]


@dataclass(frozen=True)
class Stated:
    """Lengths and sizes of units in µm; None where the header is silent."""

    unit_um: float | None = None
    field_um: Pair | None = None
    steps_um: Pair | None = None
    xy_units_um: Pair | None = None
    names_xyz: bool = False
    rows: float | None = None


def read_header(lines: list[str], name: str) -> Stated:
    settings = _settings(lines)
    columns = next(filter(None, map(_COLUMNS.match, reversed(lines))), None)
    unit_x, unit_y, unit_z = map(unit_um, columns.groups()) if columns else (None, None, None)
    general = unit_um(_first(settings, _ANY_UNIT))
    lateral = unit_um(_first(settings, ("xyunit", "xyunits", "xunit"))) or general
    value_unit = _first(settings, _VALUE_UNIT)
    # No option can make a length of a phase, so that is refused even where it is called just the unit.
    named = (_first(settings, _ANY_UNIT), columns[3] or "" if columns else "")
    value_unit = value_unit or next(filter(_PHASE.fullmatch, named), "")
    sized = next(filter(None, map(_ROWS.search, lines)), None)
    spip_unit = "nm" if any("File Format = ASCII" in line for line in lines) else ""
    return Stated(
        unit_um=_factor_um(lines) or unit_z or stated_height_unit_um(value_unit, name) or general,
        field_um=_pair(*(_length_um(_first(settings, keys), spip_unit) for keys in (_WIDTH, _LENGTH))),
        steps_um=_pair(*(_length_um(_first(settings, keys)) for keys in (_STEP_X, _STEP_Y))),
        xy_units_um=_pair(unit_x or lateral, unit_y or lateral),
        names_xyz=columns is not None,
        rows=parse_number(sized[1] if sized else _first(settings, ("ypixels", "vertical", "rows"))),
    )


def read_zygo_header(lines: list[str]) -> Stated:
    """MetroPro's XYZ export counts x and y in pixels, and z in µm."""
    fields = lines[_ZYGO_SCALE_LINE].split() if len(lines) > _ZYGO_SCALE_LINE else []
    step_m = parse_number(fields[_ZYGO_SCALE_FIELD]) if len(fields) > _ZYGO_SCALE_FIELD else None
    step_um = step_m and step_m * 1e6
    frame = lines[_ZYGO_FRAME_LINE].split() if len(lines) > _ZYGO_FRAME_LINE else []
    rows = parse_number(frame[-1]) if frame else None
    return Stated(unit_um=1.0, xy_units_um=_pair(step_um, step_um), names_xyz=True, rows=rows)


def _factor_um(lines: list[str]) -> float | None:
    """The height of one unit of the values, if the header gives a factor with the length that it leads to."""
    for match in filter(None, (_FACTOR.search(line) for line in lines if not _LATERAL.match(line))):
        if (unit := unit_um(match["before"] or match["after"])) and (value := parse_number(match["value"])):
            return value * unit
    return None


def _settings(lines: list[str]) -> dict[str, str]:
    settings = {}
    for match in filter(None, map(_SETTING.match, lines)):
        unit = _BRACKETED.search(match[1])
        key = re.sub(r"[\W_]", "", _BRACKETED.sub("", match[1])).lower()
        settings[key] = match[2].strip(' \t,;"[]') + (f" {unit[1]}" if unit else "")
    texts = list(settings.values())
    if len(texts) == _GWYDDION_LINES and all(line.startswith("# ") for line in lines):
        known = set(settings) & {*_STEP_X, *_STEP_Y, *_LENGTH, *_WIDTH}
        in_order = list(settings)[1] not in _LENGTH and known <= {*_LENGTH, *_WIDTH}
        if in_order and _length_um(texts[1]) and _length_um(texts[2]) and (known or unit_um(texts[3])):
            settings |= {"width": texts[1], "height": texts[2]}
            if unit_um(texts[3]):
                settings.setdefault("valueunits", texts[3])
    return settings


def _first(settings: dict[str, str], keys: tuple[str, ...]) -> str:
    return next((settings[key] for key in keys if key in settings), "")


def _length_um(text: str, default_unit: str = "") -> float | None:
    match = _QUANTITY.match(text)
    if not match:
        return None
    value, unit = parse_number(match[1]), unit_um(match[2] or default_unit)
    return value * unit if value and unit else None


def _pair(x: float | None, y: float | None) -> Pair | None:
    return (x, y) if x and y else None
