"""A check of a recipe as one HTML page, and as a table for programs."""

from datetime import date
from typing import Any

from markupsafe import Markup

from relief.agreement import Drift, Repeatability, Validation
from relief.report import pictures
from relief.report.axes import Axis
from relief.report.chart import Band, Line, Points, Series, chart
from relief.report.overlay import ADDED_RGB, AGREED_RGB, LEFT_OUT_RGB, MISSED_RGB
from relief.report.templating import render

JSON_FORMAT_VERSION = 1
MOST_SHOWN = 6
_KEY = {
    "relief in both": AGREED_RGB,
    "only in your mask": MISSED_RGB,
    "only for the recipe": ADDED_RGB,
    "left out by the recipe": LEFT_OUT_RGB,
    "not judged": (255, 255, 255),
}


def render_validation(found: Validation | Repeatability) -> str:
    """The whole page. It needs no network and runs no script."""
    today = date.today().isoformat()
    if isinstance(found, Repeatability):
        drifts = [(drift, _drift_chart(drift)) for drift in found.drifts]
        return render("repeatability.html", found=found, date=today, drifts=drifts)
    ranked = sorted(found.compared, key=lambda one: -abs(one.error))
    worst = [(one, pictures.data_uri(one.differences)) for one in ranked[:MOST_SHOWN]]
    values = {"ranked": ranked, "worst": worst, "key": _KEY, "plot": _agreement_chart(found)}
    return render("validation.html", found=found, date=today, **values)


def validation_table(found: Validation | Repeatability) -> dict[str, Any]:
    """What `--json` prints. Both kinds have every key, and what was not checked is null or empty."""
    against, steady = (found, None) if isinstance(found, Validation) else (None, found)
    figures = ("mean_error", "worst_error", "bias", "overlap", "coverage")
    of_image = ("file", "D", "D_mask", "error", "D_uncertainty", "overlap", "judged_fraction", "flags")
    of_drift = ("name", "D", "change", "per_30_days", "limit", "has_drifted")
    return {
        "format_version": JSON_FORMAT_VERSION,
        "recipe": found.recipe.name,
        "images": found.images,
        **{name: against and getattr(against, name) for name in figures},
        "compared": [_values(one, *of_image) for one in (against.compared if against else ())],
        "repeatability": steady and steady.deviation,
        "repeatability_limit": steady and steady.limit,
        "repeats": [_values(one, "files", "D", "deviation") for one in (steady.repeats if steady else ())],
        "drifts": [
            {**_values(one, *of_drift), "days": list(map(str, one.days))}
            for one in (steady.drifts if steady else ())
        ],
        "messages": list(found.messages),
    }


def _values(record: object, *names: str) -> dict[str, Any]:
    return {name: getattr(record, name) for name in names}


def _agreement_chart(found: Validation) -> Markup:
    theirs, ours = [one.D_mask for one in found.compared], [one.D for one in found.compared]
    ends = (0.0, max(*theirs, *ours, 0.05))
    bars = [2 * one.D_uncertainty for one in found.compared]
    series: list[Series] = [
        Line(ends, ends, "equal", dashed=True),
        Points(theirs, ours, "picture, with twice its uncertainty", errors=bars),
    ]
    axes = Axis("D of your mask", include=ends), Axis("D of the recipe", include=ends, floor=0)
    return chart("The recipe's D against that of your masks", *axes, series)


def _drift_chart(drift: Drift) -> Markup:
    days, first = [(day - drift.days[0]).days for day in drift.days], drift.D[0]
    band = Band([0, days[-1]], [max(first - drift.limit, 0)] * 2, [first + drift.limit] * 2, "no drift")
    series: list[Series] = [band, Line(days, drift.D), Points(days, drift.D, "mean of the day")]
    return chart(f"D of {drift.name} over time", Axis(f"Days since {drift.days[0]}"), Axis("D"), series)
