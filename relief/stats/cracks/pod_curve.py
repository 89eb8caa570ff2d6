"""Probability of detection (POD) against crack size: Ignatovich and Karuskevich, section 1.2.2."""

import math
from dataclasses import dataclass
from typing import Literal, get_args

import numpy as np
from numpy.typing import ArrayLike
from scipy import stats

from relief.errors import DataError
from relief.stats import checks
from relief.stats._censored import exp
from relief.stats.checks import Floats, one_of

PodModel = Literal["log-odds", "probit", "log-probit", "weibull"]
_LINKS = {
    "log-odds": stats.logistic,
    "probit": stats.norm,
    "log-probit": stats.norm,
    "weibull": stats.gumbel_l,
}


@dataclass(frozen=True)
class PodCurve:
    """The probability of detection, link(intercept + slope · x).

    The defaults are the book's eddy-current inspection at rivet holes, with sizes in mm.

    Parameters
    ----------
    model : {"log-odds", "probit", "log-probit", "weibull"}, optional
        The link. x is the size for "probit", and otherwise its natural logarithm.
    intercept, slope : float, optional
        The constants, for the unit in which sizes will be given. The slope is above zero.
    threshold : float, optional
        For "weibull": the size up to which nothing is found. x is then ln(size - threshold).

    Raises
    ------
    DataError
        If a value is out of range, or another model has a threshold.
    """

    model: PodModel = "log-odds"
    intercept: float = -2.9
    slope: float = 1.7
    threshold: float = 0.0

    def __post_init__(self) -> None:
        one_of("model", self.model, get_args(PodModel))
        checks.finite(self.intercept, "intercept")
        checks.positive(slope=self.slope)
        if not 0 <= self.threshold < math.inf or (self.threshold and self.model != "weibull"):
            raise DataError("a threshold size is for the weibull model only, and must be zero or more.")

    def pod(self, size: ArrayLike) -> Floats:
        """The chance that a crack of each size is found."""
        return np.exp(self._logs(checks.all_positive(size, "size"))[0])

    def size(self, pod: float) -> float:
        """The size that is found with this probability, such as a90 for 0.9."""
        checks.probability(pod=pod)
        return self._size((float(_LINKS[self.model].ppf(pod)) - self.intercept) / self.slope)

    def _logs(self, size: Floats) -> tuple[Floats, Floats]:
        """The logarithms of the chances of a hit and of a miss."""
        return self._logs_at(self._x(size))

    def _logs_of_log(self, ln_size: Floats) -> tuple[Floats, Floats]:
        """As `_logs`, for sizes too small for a float."""
        direct = self.model != "probit" and not self.threshold
        return self._logs_at(ln_size if direct else self._x(np.exp(ln_size)))

    def _logs_at(self, x: Floats) -> tuple[Floats, Floats]:
        with np.errstate(all="ignore"):
            z = self.intercept + self.slope * x
            ln_hit = _LINKS[self.model].logcdf(z)
            if self.model == "weibull":  # SciPy's underflows, where the POD is exp(z)
                ln_hit = np.where(z < -40, z, ln_hit)
            return ln_hit, _LINKS[self.model].logsf(z)

    def _x(self, size: Floats) -> Floats:
        with np.errstate(divide="ignore"):
            return size if self.model == "probit" else np.log(np.maximum(size - self.threshold, 0))

    def _size(self, x: float) -> float:
        return x if self.model == "probit" else self.threshold + exp(x)
