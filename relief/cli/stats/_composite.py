"""The parts of `relief stats composite`, each with its own output."""

from dataclasses import astuple
from typing import Any

from relief.cli.stats._method import naming
from relief.cli.stats._output import Cell, Listing, Output
from relief.errors import DataError, InputError
from relief.inputs.statistics.composites import read_strengths
from relief.inputs.statistics.loads import read_regimes
from relief.report.plots.composite import Cycling
from relief.stats.composites.curves import CompositeFatigue, StaticStrength
from relief.stats.composites.kachanov import KachanovDamage, kachanov_damage
from relief.stats.composites.strength import fit_static_strength, residual_strength

PUBLISHED = StaticStrength(178.790, 986.127, 1.968)


def strengths(given: dict[str, Any]) -> tuple[StaticStrength | None, StaticStrength | None, Output]:
    """The static strength in tension and in compression, typed or fitted."""
    found: dict[str, StaticStrength] = {}
    warnings: list[str] = []
    for side, file in (("tension", given["file"]), ("compression", given["compression_file"])):
        if file and given[side]:
            raise InputError(f"The strength in {side} is given twice, by {file} and by --{side}. Keep one.")
        if given[side]:
            found[side] = StaticStrength(*given[side])
        elif file:
            tested, threshold = (
                read_strengths(file, given["strength_column"]),
                given["distribution"] == "weibull3",
            )
            with naming(file):
                fit = fit_static_strength(tested, threshold=threshold, method=given["method"])
            found[side] = fit.strength
            warnings += [f"{file}: {note}" for note in fit.warnings]
    if not found:
        found["tension"] = PUBLISHED
        warnings.append(
            "No strength was given. These figures are for the published example, not your material."
        )
    rows = [(side, *astuple(each), each.mean_mpa) for side, each in found.items()]
    listing = Listing(
        "Weibull static strength", rows, ("", "Threshold, MPa", "Scale, MPa", "Shape", "Mean, MPa")
    )
    return found.get("tension"), found.get("compression"), Output({"warnings": warnings}, [listing])


def at_stress(model: CompositeFatigue, given: dict[str, Any]) -> tuple[Cycling | None, Output]:
    """The life at one stress, and the strength after some of it."""
    stress, ratio, after, tested = given["stress"], given["stress_ratio"], given["after"], given["life"]
    life = model.life(stress, stress_ratio=ratio, survival=given["survival"])
    rows: list[tuple[str, Cell]] = [("Predicted life, cycles", "no end" if life is None else life)]
    values, parts = {"stress_mpa": stress, "life_cycles": life}, [Listing(f"At {stress:g} MPa", rows)]
    if after is None:
        return None, Output(values, parts)
    end = life if tested is None else tested
    if end is None:
        raise DataError(
            f"At {stress:g} MPa the model never fails and loses no strength. Give a tested --life."
        )
    static, load = model._governing(stress, ratio)
    side = "tension" if static is model.tension else "compression"
    cycling = Cycling(static, load, after, end, 1.0 if given["degradation"] is None else given["degradation"])
    inputs = {"stress_mpa": load, "cycles": after, "life_cycles": end, "degradation": cycling.degradation}
    left = residual_strength(static, **inputs)
    low = left.distribution.exceeded_by(0.9)
    strength = [
        ("Degradation exponent", cycling.degradation),
        ("Mean, MPa", left.mean_mpa),
        ("Standard deviation, MPa", left.deviation_mpa),
        ("Exceeded by 90 %, MPa", low),
        ("Weibull threshold, MPa", left.distribution.threshold_mpa),
        ("Weibull scale, MPa", left.distribution.scale_mpa),
        ("Schaff-Davidson, MPa", left.schaff_davidson_mpa),
    ]
    parts.append(Listing(f"Strength in {side} after {after:g} of {end:.5g} cycles", strength))
    residual = inputs | vars(left) | {"side": side, "low_mpa": low}
    return cycling, Output(values | {"residual": residual, "warnings": left.warnings}, parts)


def damage(given: dict[str, Any]) -> tuple[KachanovDamage, Output]:
    """Kachanov's damage over the regimes of a table."""
    stress, durations, _ = read_regimes(given["regimes"])
    coefficient, exponent = given["kachanov"]
    flights = 1 if given["flights"] is None else given["flights"]
    with naming(given["regimes"]):
        result = kachanov_damage(
            stress, durations, coefficient=coefficient, exponent=exponent, flights=flights
        )
    totals = [
        ("Flights to failure", result.flights_to_failure),
        (f"Damage at flight {flights:g}", result.damage),
    ]
    rows = zip(stress, durations, (f"{share:.1%}" for share in result.shares), strict=True)
    parts: list[Listing | str] = [
        Listing("Kachanov damage", totals),
        Listing("Regimes", rows, ("Stress, MPa", "Duration", "Life used")),
    ]
    return result, Output({"kachanov": result, "warnings": result.warnings}, parts)
