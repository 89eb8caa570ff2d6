"""The charts of a calibration's report."""

import numpy as np
from markupsafe import Markup

from relief.life.calibration.choice import CONFIDENCE
from relief.life.calibration.data import STAGES, Rows
from relief.life.calibration.result import Calibration
from relief.life.models.calibrated import Array, CalibratedCurve, student
from relief.life.models.model import normal_z
from relief.report.axes import Axis
from relief.report.chart import BLUE, INK, ORANGE, Band, Line, Names, Points, Series, chart

GREY = "#8a96a3"
MOST_POINTS = 400  # more would merge into a blot and hide the curve
CURVE_POINTS = 100
LONG_LIFE = 10_000  # longer tick labels would run into the axis title
LIFE_USED = Axis("Life used, %", include=(0, 100))
BAND = f"{100 * CONFIDENCE:g} % band"


def fit_chart(found: Calibration) -> Markup:
    """The feature, or the index of several, against the life used."""
    rows, curve = found.rows, _curve(found)
    lives = np.linspace(rows.life_used.min(), 1, CURVE_POINTS)
    name = curve.inputs[0]
    if (band := found.model.band(name, lives, CONFIDENCE)) is not None:
        (middle, low, high), values = band, rows.features[name]
    else:
        name, values = "Index", curve.index_of(rows.features)
        middle, reach = _index_band(curve, lives)
        low, high = middle - reach, middle + reach
    across = (100 * lives).tolist()
    series: list[Series] = [
        _points(rows.take(rows.cracked), values[rows.cracked], "cracked"),
        Band(across, low.tolist(), high.tolist(), BAND),
        Line(across, middle.tolist()),
    ]
    if not rows.cracked.all():
        x, y = _thinned(100 * rows.life_used[~rows.cracked], values[~rows.cracked])
        series.insert(1, Points(x, y, "not cracked", ORANGE, marker="square"))
    return chart(f"{name} against life used", LIFE_USED, Axis(name), series, _names(found, rows, values))


def residual_chart(found: Calibration) -> Markup:
    """How far the readings of cracked specimens lie from the curve, on the scale that was fitted."""
    rows, curve = found.rows.take(found.rows.cracked), _curve(found)
    off = curve.index_of(rows.features) - _index_band(curve, rows.life_used)[0]
    lives = np.linspace(rows.life_used.min(), 1, CURVE_POINTS)
    reach, across = _index_band(curve, lives)[1], (100 * lives).tolist()
    name, sign = "Index", 1.0
    if len(curve.weights) == 1:
        ((feature, sign),) = curve.weights.items()
        name = f"ln({feature})" if feature in curve.log_floors else feature
    series: list[Series] = [
        _points(rows, off / sign),
        Band(across, (-reach).tolist(), reach.tolist(), BAND),
        Line([0, 100], [0, 0]),
    ]
    up = Axis(f"{name}, reading less curve")
    return chart("Residuals against life used", LIFE_USED, up, series, _names(found, rows, off / sign))


def error_chart(found: Calibration) -> Markup:
    """The predicted life as a multiple of the actual one, for held-out readings."""
    rows = found.chosen.rows
    ratios = rows.life_used / found.chosen.middle
    series: list[Series] = [_points(rows, ratios), Line([0, 100], [1, 1])]
    return chart(
        "Error of held-out predictions",
        LIFE_USED,
        Axis("Predicted / actual life"),
        series,
        _names(found, rows, ratios),
    )


def life_charts(found: Calibration) -> dict[str, Markup]:
    """For each stage, predicted against actual life, from one reading of each specimen."""
    rows, charts = found.chosen.rows, {}
    for stage, (start, end) in STAGES.items():
        here = np.flatnonzero((start < rows.life_used) & (rows.life_used <= end))
        # The reading nearest the stage's middle: the last would flatter the model.
        nearest_last = here[np.argsort(-np.abs(rows.life_used[here] - (start + end) / 2))]
        if picks := {rows.specimen[row]: row for row in nearest_last}:
            charts[stage] = _life_chart(found, np.array(list(picks.values())), stage)
    return charts


def _life_chart(found: Calibration, picks: np.ndarray, stage: str) -> Markup:
    trial, unit = found.chosen, str(found.model.unit)
    actual, cycles, held = trial.rows.life[picks], trial.rows.cycles[picks], trial.covered[picks] > 0.5
    if actual.max() >= LONG_LIFE:
        actual, cycles, unit = actual / 1000, cycles / 1000, f"thousand {unit}"
    longest, predicted, shortest = (cycles / used[picks] for used in (trial.low, trial.middle, trial.high))
    ends = [float(actual.min()), float(actual.max())]
    series: list[Series] = [
        Line([life, life], [low, high], colour=GREY if inside else ORANGE)
        for life, low, high, inside in zip(actual, shortest, longest, held, strict=True)
    ]
    series += [
        Line(ends, ends, "exact", BLUE, dashed=True),
        Points(actual[held].tolist(), predicted[held].tolist(), "interval held", INK),
        Points(actual[~held].tolist(), predicted[~held].tolist(), "missed", ORANGE, marker="square"),
    ]
    # Only where an interval spans more than a decade would a linear axis flatten the rest.
    up = Axis(f"Predicted life, {unit}", log=bool(longest.max() > 10 * shortest.min()))
    # Both axes are of one kind, or the line of exact prediction would not be straight.
    across = Axis(f"Actual life, {unit}", log=up.log)
    names = _names(found, trial.rows.take(picks), predicted, actual)
    return chart(f"Predicted against actual life, {stage}", across, up, series, names)


def _names(found: Calibration, rows: Rows, y: Array, x: Array | None = None) -> Names:
    """Each specimen's name stands at its last reading. Misfits get the first pick of the room."""
    picks = np.concatenate(
        [np.sort(own[_sample(y[own])]) for own in map(np.flatnonzero, (rows.cracked, ~rows.cracked))]
    )
    names = [found.specimens[number].name for number in rows.specimen[picks]]
    last = {name: at for at, name in enumerate(names)}
    written = [last[name] for name in sorted(last, key=lambda name: name not in found.misfits)]
    across = 100 * rows.life_used if x is None else x
    return Names(across[picks].tolist(), y[picks].tolist(), names, written, found.misfits)


def _curve(found: Calibration) -> CalibratedCurve:
    assert isinstance(found.model.curve, CalibratedCurve)
    return found.model.curve


def _index_band(curve: CalibratedCurve, lives: Array) -> tuple[Array, Array]:
    """The index at each life, and the half-width of its band."""
    middle, sd = (np.interp(np.log(lives), np.log(curve.life_used), c) for c in (curve.index, curve.sd))
    return middle, student(normal_z(CONFIDENCE), curve.freedom) * sd


def _points(rows: Rows, values: Array, label: str = "") -> Points:
    return Points(*_thinned(100 * rows.life_used, values), label, GREY)


def _thinned(x: Array, y: Array) -> tuple[list[float], list[float]]:
    picks = _sample(y)
    return x[picks].tolist(), y[picks].tolist()


def _sample(y: Array) -> np.ndarray:
    """An even sample by rank of `y`, which keeps the highest and the lowest."""
    return np.argsort(y)[np.linspace(0, len(y) - 1, min(len(y), MOST_POINTS)).round().astype(int)]
