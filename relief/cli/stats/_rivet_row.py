"""The options that describe a rivet row, and the row that they give."""

import json
import math
from dataclasses import replace
from pathlib import Path
from typing import Any

import click

from relief.cli.stats._method import Run, file_option, naming
from relief.cli.stats._output import JSON_FORMAT_VERSION
from relief.errors import InputError
from relief.io.text import decode_text, read_bytes
from relief.stats.cracks.growth import Growth, ParisGrowth, PowerGrowth
from relief.stats.cracks.ligament import RivetRow
from relief.stats.cracks.start import NormalStart, Start, WeibullStart

# Flag, the class and field that it sets, and its help.
_NUMBERS: tuple[tuple[str, type, str, str], ...] = (
    ("--rivets", RivetRow, "rivets", "In the row."),
    ("--ligament", RivetRow, "ligament_mm", "Between the edges of two holes, in mm."),
    ("--initial-crack", RivetRow, "initial_crack_mm", "Length of a crack when it starts, in mm."),
    ("--stress-range", RivetRow, "stress_range_mpa", "Of a flight, in MPa."),
    ("--yield-stress", RivetRow, "yield_stress_mpa", "In MPa."),
    ("--start-shape", WeibullStart, "shape", "Weibull shape of the flights to a crack."),
    ("--start-scale", WeibullStart, "scale", "Weibull scale of the flights to a crack."),
    ("--paris-c", ParisGrowth, "c", "For metres and MPa."),
    ("--paris-m", ParisGrowth, "m", "The Paris exponent."),
    ("--geometry-factor", ParisGrowth, "geometry_factor", "A constant Y."),
    ("--hole-radius", ParisGrowth, "hole_radius_mm", "In mm. Use Y(a) at this hole, not a constant Y."),
    ("--power-q", PowerGrowth, "q", "Of da/dN = Q a^b, for metres."),
    ("--power-b", PowerGrowth, "b", "Of da/dN = Q a^b."),
)
_PARAMETERS = {
    "weibull": ("shape", "scale", "location"),
    "weibull3": ("shape", "scale", "location"),
    "lognormal": ("mu", "sigma"),
    "normal": ("mu", "sigma"),
}
FIT_WARNING = (
    "The fitted life is taken as the flights until one side of one hole has the initial crack, at this "
    "stress. The uncertainty of the fit is not carried into these results."
)


def row_options(command: Run) -> Run:
    """An option that is not typed stays None, so that a contradiction can be told from a default."""
    laws = click.Choice(["paris", "power"])
    command = click.option("--growth", type=laws, help="Growth law.  [default: paris]")(command)
    command = file_option("--start-fit", "Flights to a crack, from `relief stats fit --json`.")(command)
    for flag, owner, name, text in reversed(_NUMBERS):
        default = getattr(owner, name)
        text += "" if default is None else f"  [default: {default:g}]"
        command = click.option(flag, name, type=int if name == "rivets" else float, help=text)(command)
    return command


def read_row(given: dict[str, Any]) -> tuple[RivetRow, tuple[str, ...]]:
    """The row, and the warnings that come with its crack-start fit."""

    def typed(kind: type) -> dict[str, Any]:
        return {name: given[name] for _, of, name, _ in _NUMBERS if of is kind and given[name] is not None}

    growth = _growth(given["growth"], typed(ParisGrowth), typed(PowerGrowth))
    row = RivetRow(**typed(RivetRow), start=WeibullStart(**typed(WeibullStart)), growth=growth)
    if given["start_fit"] is None:
        return row, ()
    if typed(WeibullStart):
        raise InputError("Give --start-fit, or --start-shape and --start-scale, but not both.")
    start, warnings = _read_fit(given["start_fit"])
    return replace(row, start=start), warnings


def _growth(name: str | None, paris: dict[str, Any], power: dict[str, Any]) -> Growth:
    if (paris or name == "paris") and (power or name == "power"):
        raise InputError("Options of both growth laws are given. Keep those of the Paris or the power law.")
    if {"geometry_factor", "hole_radius_mm"} <= paris.keys():
        raise InputError("Give --geometry-factor or --hole-radius, but not both.")
    return PowerGrowth(**power) if power or name == "power" else ParisGrowth(**paris)


def _read_fit(file: Path) -> tuple[Start, tuple[str, ...]]:
    advice = "Make it with: relief stats fit TABLE --json > FILE"
    try:
        fit = json.loads(decode_text(read_bytes(file), str(file)), parse_int=float)
    except (ValueError, RecursionError) as error:
        raise InputError(f"{file}: is not JSON. {advice}") from error
    if not isinstance(fit, dict) or str(fit.get("distribution")) not in _PARAMETERS:
        raise InputError(f"{file}: names none of the distributions {', '.join(_PARAMETERS)}. {advice}")
    if fit.get("format_version") != JSON_FORMAT_VERSION:
        raise InputError(f"{file}: its format_version is not {JSON_FORMAT_VERSION}. {advice}")
    kind = fit["distribution"]
    values: dict[str, Any] = {
        name: fit.get(name, 0.0 if (kind, name) == ("weibull", "location") else None)
        for name in _PARAMETERS[kind]
    }
    for name, value in values.items():
        if not isinstance(value, float):
            raise InputError(f"{file}: has no number for '{name}'. {advice}")
    warnings, unit = [FIT_WARNING], fit.get("cycles_per_unit", 1.0)
    if unit is None:
        warnings.append(
            "The fit is not in cycles. Growth constants must be for its unit, as the results are."
        )
    elif not isinstance(unit, float) or not 0 < unit < math.inf:
        raise InputError(f"{file}: 'cycles_per_unit' is not a number above zero. {advice}")
    elif kind == "lognormal":
        values["mu"] += math.log(unit)
    else:
        values = {name: value if name == "shape" else value * unit for name, value in values.items()}
    with naming(file):
        start = WeibullStart(**values) if "shape" in values else NormalStart(**values, log=kind != "normal")
    own = fit["warnings"] if isinstance(fit.get("warnings"), list) else []
    return start, (*warnings, *(f"From the fit: {warning}" for warning in own))
