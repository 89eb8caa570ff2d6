"""The charts of one sensor, with their captions."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from statistics import fmean

from markupsafe import Markup

from relief.life.models.curves import StressPowerCurve
from relief.life.models.model import LifeModel
from relief.life.records import OVERRULING, Estimate
from relief.life.witness.stress import sensor_stress_mpa
from relief.micrograph.records import BoxDimensions
from relief.report.axes import Axis
from relief.report.chart import BLUE, ORANGE, Band, Line, Points, Series, chart
from relief.report.numbers import fixed, is_number, plain, rounded
from relief.results import SensorResult

# Dense near zero, where the models bend most. Zero itself is left out: some take its logarithm.
LIFE_FRACTIONS = tuple((step / 32) ** 2 for step in range(1, 33))
# Reaches at least 0.1, so that noise on a clear surface is not magnified into growth.
D_AXIS = Axis("D", include=(0, 0.1), floor=0)
SYMBOLS = {"delta_Ra_rel": "ΔRa/Ra0", "strain": "ε"}


@dataclass(frozen=True)
class Figure:
    """A chart and the words under it."""

    svg: Markup
    caption: str


def growth_figure(sensor: SensorResult, model: LifeModel) -> Figure | None:
    """The model's feature against cycles, or against life used when the cycle count is unknown."""
    latest = sensor.latest
    feature = "D" if "D" in model.features else next(iter(model.features), "D")
    known = [one for one in sensor.history if is_number(one.reading.features.get(feature))]
    counted = [(one.reading.cycles, one) for one in known if is_number(one.reading.cycles)]
    if counted and is_number(latest.reading.cycles):
        placed, x_label = counted, latest.unit.capitalize()
        life, fit = _whole_life(sensor.history)
        fit += " This is the witness's own life." if life and latest.life_of == "witness" else ""
    elif latest in known and is_number(latest.life_used) and latest.life_used < 1:
        placed, life, x_label = [(100 * latest.life_used, latest)], 100, "Life used, %"
        fit = "The cycle count is unknown, so the reading is placed where the model puts it."
    else:
        return None
    curve = _model_series(_at_stress(model, latest), feature, life, latest.confidence) if life else []
    readings = Points(
        [x for x, _ in placed],
        [one.reading.features[feature] for _, one in placed],
        "measured",
        errors=[one.reading.uncertainties.get(feature, 0.0) for _, one in placed],
    )
    symbol = SYMBOLS.get(feature, feature)
    title = f"{symbol} at each inspection."
    y_axis = D_AXIS if feature == "D" else Axis(symbol)
    bars = " Bars show one standard uncertainty." if any(readings.errors) else ""
    if life and not curve:
        fit = "This model has no single curve to draw."
    return Figure(
        chart(title, Axis(x_label, include=(0,)), y_axis, [*curve, readings]), f"{title}{bars} {fit}"
    )


def box_count_figure(sensor: SensorResult) -> Figure | None:
    """Box counts on log-log axes for the latest measured image, if it has any relief."""
    measured = [image for image in sensor.images if image.measurement]
    image = max(measured, key=lambda one: -1 if one.cycles is None else one.cycles, default=None)
    if not (image and image.measurement and (boxes := image.measurement.boxes)):
        return None
    series: list[Series] = [
        *_fitted(boxes.sides_px, boxes.area_counts, boxes.Ds, BLUE),
        *_fitted(boxes.sides_px, boxes.outline_counts, boxes.Dp, ORANGE),
        Points(boxes.sides_px, boxes.area_counts, "Ns, area", BLUE),
        Points(boxes.sides_px, boxes.outline_counts, "Np, outline", ORANGE, marker="square"),
    ]
    svg = chart("Box counts", Axis("Box side, px", log=True), Axis("Boxes", log=True), series)
    return Figure(svg, f"Box counts of {image.file}. {_dimensions(boxes)}")


def _whole_life(history: Sequence[Estimate]) -> tuple[float | None, str]:
    """The latest estimate of the life to a crack, and a sentence that says where it comes from."""
    if not OVERRULING.isdisjoint(history[-1].flags):
        return None, "The model's curve is not drawn, since it does not tell this sensor's residual life."
    for estimate in reversed(history):
        cycles, used = estimate.reading.cycles, estimate.life_used
        # Past the limit, life used stops at 1 and no longer tells when the limit was reached.
        if cycles and is_number(cycles) and is_number(used) and 0 < used < 1:
            return cycles / used, (
                f"The model is scaled to a life of {rounded(cycles / used)} {estimate.unit}, "
                f"as estimated at {plain(cycles)}."
            )
    return None, "There is no estimate of life to scale the model's curve by."


def _at_stress(model: LifeModel, estimate: Estimate) -> LifeModel:
    """A model that depends on the stress has one curve once that is known."""
    stress_mpa = sensor_stress_mpa(estimate.reading)
    if isinstance(model.curve, StressPowerCurve) and is_number(stress_mpa):
        return model.model_copy(update={"curve": model.curve.at(stress_mpa)})
    return model


def _model_series(model: LifeModel, feature: str, life: float, confidence: float) -> list[Series]:
    band = model.band(feature, LIFE_FRACTIONS, confidence)
    if band is None:
        return []
    mid, low, high = (values.tolist() for values in band)
    x = [life * fraction for fraction in LIFE_FRACTIONS]
    return [
        Band(x, low, high, f"{100 * confidence:g} % band"),
        Line(x, mid, "model"),
        Line((life, life), (min(low), max(high)), "life ends", ORANGE, dashed=True),
    ]


def _fitted(
    sides: Sequence[int], counts: Sequence[float], dimension: float | None, colour: str
) -> list[Line]:
    """A least-squares line of known slope passes through the mean of its points."""
    pairs = [(side, count) for side, count in zip(sides, counts, strict=True) if count > 0]
    if not pairs or not is_number(dimension):
        return []
    scale = math.exp(fmean(math.log(count) + dimension * math.log(side) for side, count in pairs))
    ends = (pairs[0][0], pairs[-1][0])
    return [Line(ends, [scale * side**-dimension for side in ends], colour=colour)]


def _dimensions(boxes: BoxDimensions) -> str:
    fits = (("Dp", boxes.Dp, boxes.Dp_r2), ("Ds", boxes.Ds, boxes.Ds_r2), ("Dps", boxes.Dps, boxes.Dps_r2))
    return ", ".join(
        f"{name}\xa0{fixed(value, 2)}\xa0(R²\xa0{fixed(r2)})" for name, value, r2 in fits if is_number(value)
    )
