"""`relief stats composite`."""

from pathlib import Path
from typing import Any, Literal

import click

from relief.cli.stats._composite import at_stress, damage, strengths
from relief.cli.stats._method import choice_option, file_argument, file_option, method
from relief.cli.stats._output import Listing, Output, plain
from relief.errors import InputError
from relief.report.plots.composite import draw
from relief.stats.composites.curves import H_COMPRESSION, H_TENSION, RATIO_EXPONENT, CompositeFatigue

CYCLES = (10, 1e3, 1e6)
WEIBULL: dict[str, Any] = {"type": (float, float, float), "metavar": "THRESHOLD SCALE SHAPE"}
# An option that would do nothing without the other is refused.
NEEDS = {
    "after": "stress",
    "life": "after",
    "degradation": "after",
    "regimes": "kachanov",
    "kachanov": "regimes",
    "flights": "regimes",
}
CAUTION = "For preliminary design only: agreement with tests ranges from satisfactory to unsatisfactory."


@method
@file_argument(required=False)
@click.option("--tension", **WEIBULL, help="Weibull strength in MPa, in place of FILE.")
@click.option("--compression", **WEIBULL, help="The same in compression, as magnitudes.")
@file_option("--compression-file", "Static strengths in compression.")
@click.option("--strength-column", default="strength_mpa", metavar="NAME", help="In both tables.")
@choice_option(
    "--distribution",
    Literal["weibull3", "weibull"],
    "weibull3",
    "Fitted to tables; weibull has no threshold.",
)
@choice_option("--method", Literal["likelihood", "moments"], "likelihood", "Of that fit.")
@click.option("--stress-ratio", default=0.0, metavar="R", help="Minimum over maximum.")
@click.option("--cycles", type=float, multiple=True, help="Lives to list; repeat.  [default: 10, 1e3, 1e6]")
@click.option("--survival", type=float, help="Of the lives.  [default: the most likely life, 0.37]")
@click.option("--h-tension", default=H_TENSION, help="Weight of the stress ratio in tension.")
@click.option("--h-compression", default=H_COMPRESSION, help="The same in compression.")
@click.option("--ratio-exponent", default=RATIO_EXPONENT, help="Power of the stress ratio.")
@click.option("--goodman", is_flag=True, help="List the lines of constant life.")
@click.option("--stress", type=float, metavar="MPA", help="Give the life at this peak stress.")
@click.option("--after", type=float, metavar="CYCLES", help="Give the strength after these, at --stress.")
@click.option("--life", type=float, metavar="CYCLES", help="A tested life, in place of the predicted one.")
@click.option("--degradation", type=float, help="Exponent of the fall of strength.  [default: 1]")
@file_option("--regimes", "One flight: stress_mpa and duration.")
@click.option("--kachanov", type=(float, float), metavar="C V", help="Constants of the damage law.")
@click.option("--flights", type=float, help="Give the damage after these.  [default: 1]")
def command(plot: Path | None, **given: Any) -> Output:
    """Fatigue of a composite from its static strength. FILE lists strengths in tension.

    Without a strength, the published example of a carbon laminate is used.
    """
    for option, other in NEEDS.items():
        if given[option] is not None and given[other] is None:
            raise InputError(f"--{option} needs --{other}.")
    ratio, survival, cycles = given["stress_ratio"], given["survival"], given["cycles"] or CYCLES
    sections, model, residual, worn = [], None, None, None
    asked = ("file", "tension", "compression", "compression_file", "cycles", "goodman")
    if not given["regimes"] or any(given[name] for name in asked) or given["stress"] is not None:
        tension, compression, section = strengths(given)
        model = CompositeFatigue(
            tension, compression, given["h_tension"], given["h_compression"], given["ratio_exponent"]
        )
        sections += [section, _curves(model, ratio, survival, cycles, given["goodman"])]
        if given["stress"] is not None:
            residual, section = at_stress(model, given)
            sections.append(section)
    if given["regimes"]:
        worn, section = damage(given)
        sections.append(section)
    if plot:
        draw(plot, model, ratio, survival, cycles, residual, worn)
    warnings = [warning for section in sections for warning in section.values.pop("warnings", ())]
    values = {key: value for section in sections for key, value in section.values.items()}
    return Output(values | {"warnings": warnings}, [part for each in sections for part in each.parts])


def _curves(
    model: CompositeFatigue, ratio: float, survival: float | None, cycles: tuple[float, ...], listed: bool
) -> Output:
    curve = [(count, model.stress(count, stress_ratio=ratio, survival=survival)) for count in cycles]
    lines = [(count, model.goodman(count, survival=survival)) for count in cycles]
    kind = "most likely life, which 37 % reach" if survival is None else f"survival {survival}"
    parts: list[Listing | str] = [
        Listing(f"S-N curve at R = {ratio:g}: {kind}", curve, ("Cycles", "Peak stress, MPa"))
    ]
    for count, points in lines if listed else ():
        rows = [(point.mean_mpa, point.amplitude_mpa) for point in points]
        parts.append(Listing(f"Goodman line for {count:g} cycles", rows, ("Mean, MPa", "Amplitude, MPa")))
    values = {
        "stress_ratio": ratio,
        "survival": survival,
        "curve": [{"cycles": count, "stress_mpa": stress} for count, stress in curve],
        "goodman": [{"cycles": count, "points": points} for count, points in lines],
    }
    return Output(plain(model) | values | {"warnings": [CAUTION]}, parts)
