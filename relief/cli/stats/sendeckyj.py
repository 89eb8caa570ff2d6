"""`relief stats sendeckyj`."""

from pathlib import Path
from typing import Any

import click

from relief.cli.stats._method import file_argument, method, naming
from relief.cli.stats._output import Listing, Output, plain, text
from relief.errors import DataError, InputError
from relief.inputs.statistics.composites import SpecimenGroup, read_groups
from relief.report.plots.sendeckyj import draw
from relief.stats.composites.sendeckyj import FEW_SERIES, SendeckyjFit, fit_sendeckyj, modal_shape
from relief.stats.composites.sendeckyj_threshold import (
    THRESHOLD_CYCLES,
    CompositeThreshold,
    composite_threshold,
)

MOST_PANELS = 12
CAUTION = "N95/95 and the threshold take the fitted shapes as known, so their true confidence is below 95 %."


@method
@file_argument()
@click.option("--stress-ratio", type=float, metavar="R", help="Fit only the series of this ratio.")
@click.option("--series", "name", metavar="NAME", help="Fit only the series of this name.")
@click.option("--constants", type=(float, float), metavar="S C", help="Fix these, in place of fitting them.")
@click.option("--life-shape", type=float, help="For N95/95, such as a modal shape.  [default: each fit's]")
@click.option("--threshold-cycles", default=THRESHOLD_CYCLES, help="The life that defines the threshold.")
@click.option("--as-published", is_flag=True, help="Use S·α and the straight line, which may be unsafe.")
@click.option("--confidence", default=0.9, help="Two-sided, of the strength shape. N95/95 fixes its own.")
@click.option("--stress-column", "stress_mpa", metavar="NAME", help="Peak stress.  [default: stress_mpa]")
@click.option("--cycles-column", "cycles", metavar="NAME", help="[default: cycles]")
@click.option("--residual-column", "residual_strength_mpa", metavar="NAME", help="Residual strength.")
@click.option("--failed-column", "failed", metavar="NAME", help="1 for a failure, 0 for a run-out.")
@click.option("--ratio-column", metavar="NAME", help="[default: stress_ratio]")
@click.option("--series-column", "series", metavar="NAME", help="Lay-up, batch or the like.")
def command(file: Path, plot: Path | None, **given: Any) -> Output:
    """Scatter of life, N95/95 and fatigue threshold of a composite. Each stress ratio is fitted alone."""
    every, warnings = read_groups(file, given | {"stress_ratio": given["ratio_column"]})
    chosen = [
        s for s in every if given["stress_ratio"] in (None, s.ratio) and given["name"] in (None, s.name)
    ]
    if not chosen:
        raise InputError(f"{file}: has no such series. It has: {'; '.join(s.label for s in every)}.")
    if plot and len(chosen) > MOST_PANELS:
        raise InputError(f"{file}: {len(chosen)} series do not fit in one plot. Choose some with --series.")
    with naming(file):
        results = [(group.label, *_fit(group, given, alone=len(every) == 1)) for group in chosen]
    parts: list[Listing | str] = []
    listed = []
    for group, (label, fit, limit) in zip(chosen, results, strict=True):
        notes = [*fit.warnings, *limit.warnings]
        warnings += [f"{label}: {note}" if len(chosen) > 1 else note for note in notes]
        named = {"name": group.name, "stress_ratio": group.ratio}
        listed.append(named | plain(fit) | plain(limit) | {"warnings": notes})
        parts += _listings(label, fit, limit)
    modal = None
    if len(results) >= FEW_SERIES:
        shapes = [
            fit.life_shape if given["as_published"] else fit.effective_life_shape for _, fit, _ in results
        ]
        try:
            modal = modal_shape(shapes)
            parts.append(f"Modal life shape of {len(shapes)} series: {text(modal)}")
        except DataError as error:
            warnings.append(f"No modal life shape: {error}")
    if plot:
        draw(plot, results)
    values = {"series": listed, "modal_life_shape": modal, "as_published": given["as_published"]}
    values |= {"confidence": given["confidence"], "warnings": [*warnings, CAUTION]}
    return Output((listed[0] if len(listed) == 1 else {}) | values, parts)


def _fit(group: SpecimenGroup, given: dict[str, Any], alone: bool) -> tuple[SendeckyjFit, CompositeThreshold]:
    try:
        columns = zip(*group.specimens, strict=True)
        fit = fit_sendeckyj(*columns, constants=given["constants"], confidence=given["confidence"])
        return fit, composite_threshold(
            fit,
            cycles=given["threshold_cycles"],
            life_shape=given["life_shape"],
            as_published=given["as_published"],
        )
    except DataError as error:
        if alone:
            raise
        raise DataError(f"{group.label}: {error} --stress-ratio and --series choose among series.") from error


def _listings(label: str, fit: SendeckyjFit, limit: CompositeThreshold) -> list[Listing]:
    static = sum(each.cycles == 1 for each in fit.specimens)
    failed = sum(each.failed for each in fit.specimens)
    counts = f"{static} static, {failed} failed, {len(fit.specimens) - static - failed} run-outs"
    values = [
        ("S", f"{fit.s:.3g}"),
        ("C", f"{fit.c:.2g}"),
        ("Strength shape", f"{fit.strength_shape:.4g}"),
        ("Its bounds", f"{fit.strength_shape_low:.3g} to {fit.strength_shape_high:.3g}"),
        ("Strength scale, MPa", f"{fit.strength_scale_mpa:.4g}"),
        ("Life shape, S times the strength shape", f"{fit.life_shape:.3g}"),
        ("Life shape at the tested lives", f"{fit.effective_life_shape:.3g}"),
        (f"Threshold at {limit.threshold_cycles:g} cycles, MPa", f"{limit.threshold_mpa:.4g}"),
    ]
    levels = [
        (level.stress_mpa, level.tests, level.failures, level.scale_cycles, level.n95_95_cycles)
        for level in limit.levels
    ]
    columns = ("Stress, MPa", "Tests", "Failures", "Scale, cycles", "N95/95")
    title = f"Stress levels, with life shape {limit.life_shape_used:.3g}"
    return [Listing(f"{label}: {counts}", values), Listing(title, levels, columns)]
