"""A history as arrays, with a row for each inspection and a column for each of its means of fields."""

import math
from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from relief.inputs.records import Reading
from relief.life.concern import CrackAt
from relief.life.estimate.findings import SLIGHT_BELOW_D
from relief.life.estimate.interval import life_span
from relief.life.models import validity
from relief.life.models.calibrated import Array
from relief.life.models.model import LifeModel

# A reading's standard uncertainty is taken as at least this: half the accuracy to which D is measured.
NOISE_FLOOR_D = 0.005
RELATIVE_NOISE = 0.05  # of a feature, between inspections of one patch
MOST_FALL_NOISE_D = 0.009  # from here on a sensor is watched anyway, so a false alarm costs little
FALL_DEVIATIONS = 2.0  # noise alone gives such a fall at about 1 inspection in 40
ALWAYS_A_FALL_D = 0.05  # however uncertain the readings are: it is an eighth of the usual limit


class Series:
    """`D`, the life `used` by a model, and the latter's `deviation`. NaN where a value is not known."""

    def __init__(
        self,
        counts: Sequence[float],
        means: Sequence[Sequence[Reading]],
        model: LifeModel | None,
        noise_D: float,
        earlier: "Series | None" = None,
    ) -> None:
        self.counts, self.means, self.model = np.array(counts, float), means, model
        self._table = table = np.full((4, len(means), max(map(len, means), default=1)), np.nan)
        for row, readings in enumerate(means):
            if earlier and row < len(earlier.means) and earlier.means[row] is readings:
                table[:, row, : len(readings)] = earlier._table[:, row, : len(readings)]
                continue
            for column, reading in enumerate(readings if counts[row] else ()):
                table[:, row, column] = *_saturation(reading, noise_D), *_life_used(reading, model)
        self.D, self._noise, self.used, self.deviation = table

    def falls(self, at: int) -> NDArray[np.bool_]:
        """For each earlier mean, whether D is now below it by more than noise."""
        noise = FALL_DEVIATIONS * np.hypot(self._noise[:at], self._noise[at])
        return self.D[:at] - self.D[at] > np.minimum(noise, ALWAYS_A_FALL_D)

    def crack_at(self, at: int, column: NDArray[np.intp], rates: Array, spreads: Array) -> CrackAt:
        """The soonest crack by any of these rates of damage, each measured on the mean in its `column`.

        `spreads` are the rates' relative deviations. A worse mean has been using its life faster.
        """
        model, count, shares = self.model, float(self.counts[at]), rates / self.used[at, column]
        assert model is not None

        def count_at(z: float) -> float:
            left, factors = math.inf, 1 + z * spreads
            for reading in self.means[at] if (known := factors > 0).any() else ():
                values = {**reading.features, "cycles": 0.0}
                low, used, high = life_span(model.curve, values, reading.uncertainties, abs(z))
                if max(used, end := high if z > 0 else low) >= 1:
                    return count
                if min(used, end) > 0:
                    # A sensor with more life used than the model says has also been using it faster.
                    by_model = math.log((1 - end) / (1 - used) * used / end)
                    margin = np.exp(-math.copysign(1, z) * np.hypot(by_model, np.log(factors[known])))
                    left = min(left, float(np.min(margin / shares[known])) * (1 - used) / used)
            return count + left

        return count_at


def _saturation(reading: Reading, usual_noise: float) -> tuple[float, float]:
    D = reading.features.get("D", math.nan)
    relative = min(RELATIVE_NOISE * D, MOST_FALL_NOISE_D)
    noise = max(NOISE_FLOOR_D, usual_noise, relative, reading.uncertainties.get("D", 0.0))
    return (D, noise) if validity.is_possible("D", D) else (math.nan, math.nan)


def _life_used(reading: Reading, model: LifeModel | None) -> tuple[float, float]:
    if model is None or validity.impossible(reading, model) or validity.missing(reading, model):
        return math.nan, math.nan
    values, steps = {**reading.features, "cycles": 0.0}, []
    for name in model.features:
        floor = max(NOISE_FLOOR_D, model.reading_noise_D or 0.0) if name == "D" else 0.0
        noise = max(floor, RELATIVE_NOISE * abs(values[name]), reading.uncertainties.get(name, 0.0))
        down, up = (model.curve.life({**values, name: values[name] + step}) for step in (-noise, noise))
        steps.append((up - down) / 2)
    used = model.curve.life(values)
    # A calibration has measured how far specimens stray from its curve, and part of that varies along a life.
    steps += [np.ptp(model.curve.bounds(values, 1.0)) / 4] if model.is_calibrated else []
    is_slight = values.get("D", 1.0) < SLIGHT_BELOW_D
    return used, max(math.hypot(*steps), used if is_slight else 0.0)
