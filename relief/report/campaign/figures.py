"""What each figure of a campaign shows, and its numbers."""

import math
from collections.abc import Sequence
from statistics import fmean, stdev

import numpy as np

from relief.errors import DataError
from relief.life.evidence import LifeSettings
from relief.life.models.curves import StressPowerCurve
from relief.life.models.model import LifeModel
from relief.report.campaign.records import Drawing, Layer, Mark, Plot, Point
from relief.report.campaign.specimens import OUTCOMES, Tested
from relief.report.figures import LIFE_FRACTIONS, SYMBOLS

MOST_NAMED = 12  # more names than this hide the data
NEAR_CRACK = 0.1  # of the life: a reading this near to the crack counts as taken at it
CURVE_POINTS = 12
Row = dict[str, object]


class Figures:
    """The figures of these specimens. `feature` is D, unless none has one."""

    def __init__(self, tests: Sequence[Tested], feature: str, settings: LifeSettings) -> None:
        self.tests, self.feature, self.settings = tests, feature, settings
        self.cracked = [test for test in tests if test.specimen.cracked]
        self.stresses = tuple(sorted({test.stress_mpa for test in tests if test.stress_mpa}))
        self.symbol, self.unit = SYMBOLS.get(feature, feature), tests[0].history[-1].unit
        self.label = "Relief saturation D" if feature == "D" else self.symbol
        self.level = f"{100 * settings.confidence:g} %"

    def all(self) -> tuple[Plot, ...]:
        """Those for which there are data."""
        return tuple(
            filter(None, (self.growth(), self.share(), self.predicted(), self.at_crack(), self.sn()))
        )

    def growth(self) -> Plot | None:
        layers: list[Layer] = []
        rows: list[Row] = []
        for test in self.tests:
            if values := test.values(self.feature):
                layers += [Layer("history", tuple(values), test.stress_mpa)]
                layers += self._end(test, float(np.interp(test.life, *np.transpose(values))))
                rows += [test.cells() | {"count": n, self.feature: value} for n, value in values]
        caption = (
            "Each line is one specimen. The mark of a crack stands on the line, or level with the last "
            "reading if the crack came later. A bar spans the counts between which a crack appeared."
        )
        drawing = Drawing(self.unit.capitalize(), self.label, tuple(layers), self.stresses)
        return _plot("growth", f"{self.symbol} against {self.unit}", caption, drawing, rows)

    def share(self) -> Plot | None:
        layers: list[Layer] = []
        rows: list[Row] = []
        for test in self.cracked:
            values = [(n, value) for n, value in test.values(self.feature) if n <= test.specimen.life]
            points = tuple((n / test.life, value) for n, value in values)
            if test.mark == "bracket":
                layers.append(Layer("bracket", points, test.stress_mpa, OUTCOMES["bracket"]))
            else:
                layers.append(Layer("reading", points, test.stress_mpa, "Count of the crack is known"))
            for (n, value), (share, _) in zip(values, points, strict=True):
                rows.append(test.cells() | {"count": n, "share_of_life": share, self.feature: value})
        if not rows:
            return None
        caption = "Cracked specimens only. The life of a bracketed crack is the middle of its bracket."
        models = {test.model.name: test.model for test in self.cracked}
        for at, model in enumerate(models.values()):
            band = self._one_curve(model).band(self.feature, LIFE_FRACTIONS, self.settings.confidence)
            if band is None:
                caption += f" The model {model.name} has no single curve to draw."
                continue
            middle, low, high = (tuple(zip(LIFE_FRACTIONS, one.tolist(), strict=True)) for one in band)
            layers.append(Layer("band", low + high[::-1], label=f"{self.level} band"))
            layers.append(Layer("dashed" if at else "curve", middle, label=f"Model {model.name}"))
            for (share, value), (_, least), (_, most) in zip(middle, low, high, strict=True):
                ends = {"model_middle": value, "model_low": least, "model_high": most}
                rows.append({"share_of_life": share, "model": model.name, **ends})
        drawing = Drawing("Share of the life to a crack", self.label, tuple(layers), self.stresses)
        return _plot("share-of-life", f"{self.symbol} against share of life", caption, drawing, rows)

    def predicted(self) -> Plot | None:
        layers: list[Layer] = []
        rows: list[Row] = []
        steady = [test for test in self.tests if not test.load_changed]
        for test in steady:
            if not (found := test.predictions(self.settings)):
                continue
            if test.specimen.cracked:
                earlier = tuple((test.life, middle) for _, _, middle, _ in found[:-1])
                _, low, _, high = found[-1]
                layers.append(Layer("reading", earlier, test.stress_mpa, "Earlier inspections"))
                layers.append(Layer("bar", ((test.life, low), (test.life, high)), test.stress_mpa))
            layers += self._end(test, found[-1][2])
            for n, low, middle, high in found:
                ends = {"predicted_low": low, "predicted_high": high if high < math.inf else None}
                own = {"model": test.model.name, "count": n, "predicted_life": middle}
                rows.append(test.cells() | own | ends)
        caption = (
            "The whole life that the model alone gives at each inspection before the crack. The large mark "
            f"is the last of them, with its {self.level} interval. Above the line, the model promised too "
            "long a life. The true life of a run-out lies further to the right."
        )
        if changed := len(self.tests) - len(steady):
            caption += f" Specimens whose load changed are left out ({changed})."
        if silent := len(steady) - len({row["specimen"] for row in rows}):
            caption += f" Specimens for which the model gave no life are left out ({silent})."
        if fitted := sum(test.specimen.name in test.model.specimens for test in steady):
            caption += f" The model was fitted on {fitted} of these specimens, so those do not test it."
        labels = (f"True life, {self.unit}", f"Predicted life, {self.unit}")
        drawing = Drawing(*labels, tuple(layers), self.stresses, "equal log")
        return _plot("predicted-life", "Predicted against true life", caption, drawing, rows)

    def at_crack(self) -> Plot | None:
        layers: list[Layer] = []
        rows: list[Row] = []
        counted: list[float] = []
        tests = [test for test in self.cracked if test.values(self.feature)]
        for y, test in enumerate(tests):
            mark, read = _near_crack(test, self.feature)
            value = fmean(value for _, value in read)
            if mark == "bracket":
                layers.append(Layer("bar", tuple((value, y) for _, value in read), test.stress_mpa))
            label = OUTCOMES.get(mark, "Not measured near the crack")
            layers.append(Layer(mark, ((value, y),), test.stress_mpa, label))
            counted += [value] * (mark != "bound")
            used = {"in_mean": "no" if mark == "bound" else "yes"}
            counts = {"read_from": read[0][0], "read_to": read[-1][0]}
            rows.append(test.cells() | {self.feature: value} | counts | used)
        caption = (
            f"The reading nearest to the crack, if it is within {100 * NEAR_CRACK:g} % of the life. For a "
            "bracketed crack, the middle of the readings on its two sides. No other reading is in the mean."
        )
        if len(counted) > 1:
            mean, sd, top, bottom = fmean(counted), stdev(counted), -1, len(tests)
            outline = ((mean - sd, top), (mean + sd, top), (mean + sd, bottom), (mean - sd, bottom))
            layers.append(Layer("curve", ((mean, top), (mean, bottom)), label=f"Mean, {mean:.3f}"))
            layers.append(Layer("band", outline, label=f"± one standard deviation, {sd:.3f}"))
            caption += f" The mean of {len(counted)} is {mean:.3f}, with a standard deviation of {sd:.3f}."
            rows += [{"statistic": "mean", self.feature: mean}, {"statistic": "sd", self.feature: sd}]
        names = tuple(test.specimen.name for test in tests)
        drawing = Drawing(f"{self.label} at the crack", "", tuple(layers), self.stresses, row_names=names)
        return _plot("at-crack", f"{self.symbol} at the crack", caption, drawing, rows)

    def sn(self) -> Plot | None:
        if len(self.stresses) < 2:
            return None
        tests = [test for test in self.tests if test.stress_mpa]
        layers = [layer for test in tests for layer in self._end(test, test.stress_mpa or 0.0)]
        rows = [test.cells() | {"life": test.life} for test in tests]
        caption = self._add_sn_curve(tests, layers, rows)
        if absent := len(self.tests) - len(tests):
            caption += f" Specimens without one known stress are left out ({absent})."
        drawing = Drawing(f"Life to a crack, {self.unit}", "Stress, MPa", tuple(layers), self.stresses, "log")
        return _plot("s-n", "S-N plot", caption, drawing, rows)

    def _add_sn_curve(self, tests: Sequence[Tested], layers: list[Layer], rows: list[Row]) -> str:
        """Returns the caption."""
        from relief.stats.lives.sn import fit_sn

        ratios = [r for test in tests if (r := test.history[-1].reading.features.get("R")) is not None]
        if len({test.model.loading for test in tests} - {""}) > 1 or (ratios and np.ptp(ratios) > 0.05):
            return "No curve is fitted, since the specimens differ in their loading or stress ratio R."
        try:
            fit = fit_sn(
                [test.stress_mpa or 0.0 for test in tests],
                [test.life for test in tests],
                [test.specimen.cracked for test in tests],
                distribution="lognormal",
                confidence=self.settings.confidence,
                percents=(50.0,),
                at_stress_mpa=np.geomspace(self.stresses[0], self.stresses[-1], CURVE_POINTS).clip(
                    self.stresses[0], self.stresses[-1]
                ),
                threshold_life=None,
            )
        except DataError as error:
            return f"No curve is fitted: {error}"
        low = tuple((p.life_low, p.stress_mpa) for p in fit.points)
        high = tuple((p.life_high, p.stress_mpa) for p in fit.points)
        layers.append(Layer("band", low + high[::-1], label=f"{self.level} bounds of the median"))
        layers.append(Layer("curve", tuple((p.life, p.stress_mpa) for p in fit.points), label="Median life"))
        for p in fit.points:
            ends = {"median_life": p.life, "median_low": p.life_low, "median_high": p.life_high}
            rows.append({"stress_mpa": p.stress_mpa, **ends})
        text = (
            f"A power law with lognormal scatter, fitted by maximum likelihood with run-outs as censored "
            f"lives. The exponent is {fit.exponent:.2f}, and the standard deviation of ln(life) is "
            f"{fit.sigma:.2f}. A bracketed crack is taken at the middle of its bracket."
        )
        return " ".join((text, *fit.warnings))

    def _end(self, test: Tested, y: float) -> list[Layer]:
        """How the test ended, at its life."""
        name = test.specimen.name if len(self.tests) <= MOST_NAMED else ""
        end = Layer(test.mark, ((test.life, y),), test.stress_mpa, OUTCOMES[test.mark], name)
        if test.mark != "bracket":
            return [end]
        return [Layer("bar", tuple((n, y) for n in test.specimen.bounds), test.stress_mpa), end]

    def _one_curve(self, model: LifeModel) -> LifeModel:
        if isinstance(model.curve, StressPowerCurve) and len(self.stresses) == 1:
            return model.model_copy(update={"curve": model.curve.at(self.stresses[0])})
        return model


def _near_crack(test: Tested, feature: str) -> tuple[Mark, list[Point]]:
    """The readings that tell the value at the crack; or "bound" and the nearest one, if none does."""
    values, (first, last) = test.values(feature), test.specimen.bounds
    sides = [point for point in values if point[0] in (first, last)]
    if test.mark == "bracket" and len(sides) == 2:
        return "bracket", sides
    nearest = min(values, key=lambda point: abs(point[0] - last))
    return test.mark if abs(nearest[0] - last) <= NEAR_CRACK * last else "bound", [nearest]


def _plot(name: str, title: str, caption: str, drawing: Drawing, rows: Sequence[Row]) -> Plot | None:
    return Plot(name, title, caption, drawing, tuple(rows)) if rows else None
