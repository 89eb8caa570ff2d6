"""`relief stats demonstrate`."""

from dataclasses import asdict
from pathlib import Path
from typing import Any

import click

from relief.cli.stats._method import choice_option, file_option, life_columns, method, naming
from relief.cli.stats._output import BOUNDED, Cell, Listing, Output, text
from relief.errors import InputError
from relief.inputs.statistics.lives import LifeColumns, read_lives, warnings_as_one_group
from relief.report.plots.demonstrate import plot_demonstration
from relief.stats import checks
from relief.stats.lives.demonstrate import LifeLaw, demonstrate_life
from relief.stats.lives.sample import sample_intervals, summary_intervals

_PUBLISHED = {"articles": 3, "test_cycles": 12000.0, "service_cycles": 5000.0}
_LABELS = {
    "articles": "Articles",
    "test_cycles": "Test cycles",
    "service_cycles": "Service cycles",
    "probability": "Probability of failure in service",
    "failed_at_test": "Share failed by the test's end",
    "test_over_median": "Test cycles over the median life",
}
_PLAN = ("articles", "test_cycles", "service_cycles", "probability")


@method
@click.option("--articles", type=int, metavar="N", help="Articles tested, all of which survive.")
@click.option("--test-cycles", type=float, help="Cycles that each survives.")
@click.option("--service-cycles", type=float, help="Cycles that a part must last.")
@click.option("--probability", type=float, help="That a part fails within them.")
@choice_option("--distribution", LifeLaw, "lognormal")
@click.option("--variation", type=float, help="Deviation of life over its mean.  [default: 0.5]")
@click.option("--shape", type=float, help="Of Weibull life.")
@click.option("--safety-factor", type=float, help="On the median life: give the factor on the test.")
@click.option("--confidence", type=float, help="[default: one-sided 0.95; for a sample, two-sided 0.9]")
@file_option("--sample", "Lives: give intervals for mean and deviation.")
@click.option("--mean", type=float, help="With --deviation and --articles, in place of --sample.")
@click.option("--deviation", type=float, help="Of the sample, with the divisor n - 1.")
@life_columns
def command(columns: LifeColumns, plot: Path | None, **given: Any) -> Output:
    """Plan or judge a test without failures.

    Give three of --articles, --test-cycles, --service-cycles and --probability, and get the fourth. With
    none of them, shows the published example.
    """
    level = {} if given["confidence"] is None else {"confidence": given["confidence"]}
    if all(given[key] is None for key in ("sample", "mean", "deviation")):
        return _plan(given, level, plot)
    unused = ("service_cycles", "probability", "variation", "shape", "safety_factor")
    if plot or given["distribution"] == "weibull" or any(given[key] is not None for key in unused):
        raise InputError(
            "A sample's intervals take no options of a test plan but --test-cycles, and no --plot."
        )
    return _sample(given, level, columns)


def _plan(given: dict[str, Any], level: dict[str, Any], plot: Path | None) -> Output:
    known = {key: given[key] for key in _PLAN if given[key] is not None}
    notes = []
    if len(known) < len(_PUBLISHED) and "probability" not in known:
        taken = {key: value for key, value in _PUBLISHED.items() if key not in known}
        listed = ", ".join(f"{_LABELS[key].lower()} {value:g}" for key, value in taken.items())
        notes, known = [f"Taken from the published example: {listed}."], known | taken
    scatter = {key: given[key] for key in ("distribution", "variation", "shape")}
    result = demonstrate_life(**known, **scatter, **level)
    plans = asdict(result.confidence_plan), asdict(result.mean_rank_plan)
    labels = dict(_LABELS)
    if (factor := given["safety_factor"]) is not None:
        checks.positive(safety_factor=factor)
        labels["safety_factor"] = f"Test factor, for {factor:g} on the median"
        for plan in plans:
            plan["safety_factor"] = factor * plan["test_over_median"]
    if plot:
        plot_demonstration(plot, result)
    spread = f"shape {result.shape:g}" if result.shape else f"variation {result.variation:g}"
    sure = f"{100 * result.confidence:g}% confidence"
    rows = [(label, *(plan[key] for plan in plans)) for key, label in labels.items()]
    parts: list[Listing | str] = [
        Listing(f"No failures; {result.distribution} life of {spread}", rows, ("", sure, "Mean rank")),
        f"{_LABELS[result.solved_for]}: {text(result.at_confidence)} at one-sided {sure}.",
        f"The published mean rank gives {text(result.by_mean_rank)}, but is not a confidence bound.",
    ]
    own = {"confidence_plan": plans[0], "mean_rank_plan": plans[1], "warnings": [*notes, *result.warnings]}
    return Output(asdict(result) | own, parts)


def _sample(given: dict[str, Any], level: dict[str, Any], columns: LifeColumns) -> Output:
    file, at, notes = given["sample"], given["test_cycles"], []
    mean, deviation, count = summary = given["mean"], given["deviation"], given["articles"]
    if file and summary == (None, None, None):
        lives = read_lives(file, columns)
        if not all(lives.failed):
            raise InputError(f"{file}: has run-outs, so its mean is unknown. Use `relief stats fit`.")
        notes = warnings_as_one_group(lives)
        with naming(file):
            result = sample_intervals(lives.life, at=at, **level)
    elif not file and None not in summary:
        result = summary_intervals(mean=mean, deviation=deviation, count=count, at=at, **level)
    else:
        raise InputError("Give either --sample, or all of --mean, --deviation and --articles.")
    rows: list[tuple[Cell, ...]] = [
        ("Mean", result.mean, result.mean_low, result.mean_high),
        ("Deviation", result.deviation, result.deviation_low, result.deviation_high),
        ("Variation", result.variation, None, None),
    ]
    if at is not None:
        rows.append((f"Failed by {text(at)}, if normal", result.failed_if_normal, None, None))
        rows.append((f"Failed by {text(at)}, if lognormal", result.failed_if_lognormal, None, None))
    title = f"Normal sample of {result.count}, with two-sided {100 * result.confidence:g}% intervals"
    return Output(asdict(result) | {"warnings": [*notes, *result.warnings]}, [Listing(title, rows, BOUNDED)])
