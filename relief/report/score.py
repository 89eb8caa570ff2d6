"""A model's score: in words, as JSON, and as a page with the plot of foreseen against true residual life."""

from collections.abc import Iterator, Sequence
from dataclasses import asdict
from typing import Any

from markupsafe import Markup

from relief.grouping import group
from relief.life.score import measures
from relief.life.score.measures import ALPHA, BETA, LAMBDA, Score, true_life
from relief.life.score.replay import Replay
from relief.report.axes import Axis
from relief.report.chart import ORANGE, Band, Line, Points, chart

FORMAT_VERSION = 1
MOST_CHARTS = 24


def score_table(found: Score, with_specimens: bool = True) -> dict[str, Any]:
    """The keys of the JSON for one model."""
    table = {
        name: value for name, value in vars(found).items() if name not in ("overall", "stages", "replays")
    }
    table |= {name: getattr(found.overall, name) for name in ("coverage", "bias", "life_ratio")}
    if with_specimens:
        table["stages"] = [asdict(stage) for stage in found.stages]
        table["by_specimen"] = [specimen_row(one) for one in found.replays]
    return table


def specimen_row(one: Replay) -> dict[str, Any]:
    """How the model did on one specimen."""
    specimen, is_scored = one.specimen, one.specimen.cracked and bool(one.predictions)
    return {
        **{name: getattr(specimen, name) for name in ("name", "life", "cracked", "sound_at")},
        "left_out": one.left_out or None,
        "latest_due": max((p.due for p in one.predictions), default=None),
        "due_after_crack": one.is_due_after_crack,
        "alpha_lambda": measures.meets_alpha_lambda(one) if is_scored else None,
        "prognostic_horizon": measures.prognostic_horizon(one) if is_scored else None,
    }


def findings(found: Score, fitted: Score | None) -> Iterator[str]:
    """The result in sentences, the most important first."""
    if found.cracked:
        yield (
            f"{found.model} set a due count later than the crack for {found.due_after_crack} of "
            f"{found.cracked} cracked specimens."
        )
        if found.is_contradicted:
            yield "The cracks came sooner than the model allows, beyond chance. Calibrate a model on them."
        else:
            yield "The cracks do not contradict the model."
    else:
        yield f"No cracked specimen can judge {found.model}."
    if found.alpha_lambda is not None:
        yield (
            f"Alpha-lambda accuracy: for {found.alpha_lambda:.0%} of the specimens, {BETA:.0%} of the "
            f"prediction at {LAMBDA:.0%} of the life lay within {ALPHA:.0%} of the true residual life."
        )
    if found.prognostic_horizon:
        share = f"{found.prognostic_horizon:.0%}"
        yield f"Prognostic horizon: that was first reached with {share} of the life left (median)."
    elif found.cracked:
        yield "Prognostic horizon: for most specimens, no prediction was that accurate."
    for why, own in group(found.replays, lambda one: one.left_out).items():
        if why:
            yield f"Not counted, as {why}: {', '.join(one.specimen.name for one in own)}."
    if fitted and fitted.cracked:
        yield (
            f"On those that it was fitted on, where it looks better than it is, the due count came "
            f"after the crack for {fitted.due_after_crack} of {fitted.cracked}."
        )


def residual_chart(title: str, replays: Sequence[Replay]) -> Markup:
    """Residual life against time, both as shares of the true life, with the cone of α around the truth."""
    points = [(p, true_life(one)) for one in replays for p in one.estimates]
    shares, left = (
        [p.cycles / life for p, life in points],
        [max(p.middle - p.cycles, 0) / life for p, life in points],
    )
    due = [(p.due - p.cycles) / life for p, life in points]
    return chart(
        title,
        Axis("Share of the true life used", include=(0, 1)),
        Axis("Residual life / true life", include=(0, 1)),
        [
            Band([0, 1], [1 - ALPHA, 0], [1 + ALPHA, 0], f"±{ALPHA:.0%}"),
            Line([0, 1], [1, 0], "true"),
            Points(shares, left, "predicted"),
            Points(shares, due, "due", ORANGE, marker="square"),
        ],
    )


def charts(found: Score) -> list[tuple[str, Markup]]:
    """For all cracked specimens together, and then for each, the worst first."""
    cracked = [one for one in found.replays if one.specimen.cracked and one.estimates and not one.left_out]
    each = sorted(cracked, key=lambda one: -one.deviations(one.specimen.life))[:MOST_CHARTS]
    groups = [("All cracked specimens", cracked), *((one.specimen.name, [one]) for one in each)]
    return [(title, residual_chart(title, own)) for title, own in groups if own]
