"""`relief stats pod`."""

from dataclasses import asdict
from pathlib import Path
from typing import Any

import click

from relief.cli.stats._method import choice_option, file_argument, file_option, method, naming
from relief.cli.stats._output import Cell, Listing, Output, text
from relief.errors import DataError, InputError
from relief.inputs.statistics.cracks import read_cracks
from relief.report.plots.pod import plot_pod
from relief.stats.cracks.pod import PodBounds, PodFit, fit_pod
from relief.stats.cracks.pod_curve import PodCurve, PodModel
from relief.stats.cracks.pod_inverse import (
    BOOK_MU,
    BOOK_SHAPE,
    MissedCracks,
    missed_cracks,
    missed_cracks_from_density,
)

_BOUNDS = {
    "likelihood": "likelihood ratio, one-sided 95%",
    "wald": "Wald, one-sided 95%",
    "region": "95% region of both parameters",
}


@method
@file_argument(required=False)
@choice_option("--model", PodModel, "log-odds")
@choice_option("--bounds", PodBounds, "likelihood")
@click.option("--threshold", default=0.0, metavar="SIZE", help="For weibull: nothing smaller is ever found.")
@click.option("--intercept", type=float, help="Of a known curve, in place of FILE.  [default: -2.9]")
@click.option("--slope", type=float, help="Of a known curve, in place of FILE.  [default: 1.7]")
@file_option("--found", "Table of the cracks that an inspection found.")
@click.option("--found-mu", type=float, help=f"Or their Weibull density's mu.  [default: {BOOK_MU}]")
@click.option("--found-shape", type=float, help=f"That density's shape.  [default: {BOOK_SHAPE:g}]")
@click.option("--above", type=float, metavar="SIZE", help="Missed cracks to count.  [default: mean found]")
@click.option("--min-size", default=0.0, metavar="SIZE", help="Smaller cracks are not counted at all.")
@click.option("--size-column", metavar="NAME", help="In FILE.  [default: size or length]")
@click.option("--hit-column", metavar="NAME", help="In FILE: 1 found, 0 missed.  [default: hit]")
@click.option("--found-column", metavar="NAME", help="The size in --found.  [default: size or length]")
def command(file: Path | None, plot: Path | None, **given: Any) -> Output:
    """Fit a POD curve to the hits and misses in FILE, and estimate the cracks that an inspection missed.

    Without FILE the curve is given by --intercept and --slope, or is the published one for sizes in mm.
    """
    trials = fit = None
    known = (given["intercept"], given["slope"])
    if file:
        if known != (None, None):
            raise InputError("Give either FILE to fit a curve, or --intercept and --slope.")
        trials = read_cracks(file, given["size_column"], given["hit_column"], trials=True)
        with naming(file):
            options = {key: given[key] for key in ("model", "bounds", "threshold")}
            fit = fit_pod(trials.size, trials.hit, **options)
        curve, unit = fit.curve, trials.unit
    elif None not in known:
        curve, unit = PodCurve(given["model"], *known, given["threshold"]), ""
    elif known == (None, None) and given["model"] == "log-odds":
        curve, unit = PodCurve(threshold=given["threshold"]), "mm"
    else:
        raise InputError("A curve other than the published one needs both --intercept and --slope.")
    sizes = {"a50": curve.size(0.5), "a90": curve.size(0.9)}
    if not max(map(abs, sizes.values())) < 1e100:
        raise DataError("a90 overflows with this intercept and slope. Check them.")
    result: dict[str, Any] = asdict(curve) | sizes
    warnings = [*trials.warnings, *fit.warnings] if trials and fit else []
    source = f"fitted to '{trials.column}'" if trials else "as published, for mm" if unit else "as given"
    parts = [_curve_listing(curve, fit, source)]
    if fit and trials:
        result |= {key: value for key, value in asdict(fit).items() if key not in ("curve", "band")}
        result["size_column"] = trials.column
    missed, origin, notes = _inverse(curve, unit, given, published=not file and known == (None, None))
    if missed:
        result |= asdict(missed)
        warnings += [*notes, *missed.warnings]
        parts.append(_missed_listing(missed, origin))
    if plot:
        label = trials.column if trials else f"Crack size, {unit}".rstrip(", ")
        plot_pod(plot, curve, fit, (trials.size, trials.hit) if trials else None, missed, label)
    return Output(result | {"warnings": list(dict.fromkeys(warnings))}, parts)


def _inverse(
    curve: PodCurve, unit: str, given: dict[str, Any], published: bool
) -> tuple[MissedCracks | None, str, list[str]]:
    """The missed cracks if they were asked for, what they were worked out from, and warnings."""
    mu, shape = given["found_mu"], given["found_shape"]
    limits = {key: given[key] for key in ("above", "min_size")}
    if given["found"]:
        if (mu, shape) != (None, None):
            raise InputError("Give the found cracks either by --found, or by --found-mu and --found-shape.")
        found = read_cracks(given["found"], given["found_column"], None, trials=False)
        if unit and found.unit and unit != found.unit:
            raise InputError(f"{given['found']}: sizes are in {found.unit}, but the POD curve is for {unit}.")
        sizes = [size for size, hit in zip(found.size, found.hit, strict=True) if hit]
        with naming(given["found"]):
            return missed_cracks(sizes, curve, **limits), f"'{found.column}'", found.warnings
    if mu is None and not published:
        if shape is not None or given["above"] is not None or given["min_size"]:
            raise InputError("For the missed cracks, give the found ones by --found or --found-mu.")
        return None, "", []
    mu, shape = BOOK_MU if mu is None else mu, BOOK_SHAPE if shape is None else shape
    origin = f"a Weibull density with mu {mu:g} and shape {shape:g}"
    return missed_cracks_from_density(curve, mu=mu, shape=shape, **limits), origin, []


def _curve_listing(curve: PodCurve, fit: PodFit | None, source: str) -> Listing:
    rows: list[tuple[str, Cell]] = [("intercept", curve.intercept), ("slope", curve.slope)]
    if curve.threshold:
        rows.append(("threshold", curve.threshold))
    rows += [("a50", curve.size(0.5)), ("a90", curve.size(0.9))]
    if fit:
        source += f": {fit.hits} hits, {fit.misses} misses"
        rows.append((f"a90/95 ({_BOUNDS[fit.bounds]})", fit.a90_95))
        others = {name: value for name, value in fit.a90_95_by_bounds.items() if name != fit.bounds}
        rows += [(f"  with --bounds {name}", value) for name, value in others.items()]
    return Listing(f"{curve.model} POD curve, {source}", rows)


def _missed_listing(missed: MissedCracks, origin: str) -> Listing:
    above = text(missed.above)
    rows = [
        ("Mean found size", missed.mean_found_size),
        ("Share of all cracks that is found", missed.overall_detection),
        (f"Share that is missed and above {above}", missed.missed_share_above),
        ("Cracks found", missed.found_count),
        ("Cracks present", missed.present_count),
        ("  its standard error", missed.present_count_error),
        (f"Cracks missed above {above}", missed.missed_count_above),
        (f"Chance of any missed above {above}", missed.chance_any_missed_above),
    ]
    return Listing(f"Missed cracks, from {origin}", [row for row in rows if row[1] is not None])
