"""Tests in which every article survives: Dmytriienko, section 5, beside the exact confidence bound."""

import math
from dataclasses import dataclass
from typing import Literal, get_args

from scipy.special import log_ndtr, ndtr

from relief.errors import DataError
from relief.stats import _fit_checks, checks
from relief.stats._censored import exp, standard_quantile

LifeLaw = Literal["lognormal", "normal", "weibull"]
VARIATION = 0.5  # the worst case of the source's range
USUAL_VARIATION = (0.2, 0.5)
MOST_ARTICLES = 10**9
_ROUNDING = 1e-9  # so that exactly 3 articles do not round up to 4
_OVERFLOW = "the answer is too large or too small to compute. Check the cycles and the scatter."


@dataclass(frozen=True)
class SurvivalPlan:
    """If `articles` all survive `test_cycles`, a part fails by `service_cycles` with this `probability`.

    `failed_at_test` is the share taken to fail by the test's end, and `test_over_median` the test's
    length over the median life that this implies.
    """

    articles: int
    test_cycles: float
    service_cycles: float
    probability: float
    failed_at_test: float
    test_over_median: float


@dataclass(frozen=True)
class Demonstration:
    """The value named by `solved_for`, at the one-sided `confidence` and by the published mean rank."""

    solved_for: str
    at_confidence: float
    by_mean_rank: float
    confidence_plan: SurvivalPlan
    mean_rank_plan: SurvivalPlan
    distribution: LifeLaw
    variation: float | None
    shape: float | None
    confidence: float
    warnings: tuple[str, ...]


@dataclass(frozen=True)
class _Law:
    """A life distribution whose scatter is known and whose scale is not."""

    name: LifeLaw
    spread: float

    def life(self, share: float) -> float:
        """The life by which this share fails, in units of the scale; 0 if normal life would be negative."""
        z = standard_quantile("extreme" if self.name == "weibull" else "normal", share)
        return max(1 + self.spread * z, 0.0) if self.name == "normal" else exp(self.spread * z)

    def usable_life(self, share: float) -> float:
        life = self.life(share)
        if self.name == "normal" and not life:
            raise DataError(
                f"with a normal variation of {self.spread:g}, a share of {ndtr(-1 / self.spread):.3g} fails "
                f"before the first cycle, so {share:.3g} cannot be shown. Use lognormal life."
            )
        return _usable(life)

    def ln_survival(self, life: float) -> float:
        z = (life - 1 if self.name == "normal" else math.log(_usable(life))) / self.spread
        return -exp(z) if self.name == "weibull" else float(log_ndtr(-z))


def demonstrate_life(
    *,
    articles: int | None = None,
    test_cycles: float | None = None,
    service_cycles: float | None = None,
    probability: float | None = None,
    distribution: LifeLaw = "lognormal",
    variation: float | None = None,
    shape: float | None = None,
    confidence: float = 0.95,
) -> Demonstration:
    """Judge or plan a test in which every article survives.

    Give three of the first four arguments, and the fourth is solved for.

    Parameters
    ----------
    articles : int, optional
        How many are tested.
    test_cycles, service_cycles : float, optional
        The lengths of the test and of service, in the same unit.
    probability : float, optional
        That a part fails in service.
    distribution : {"lognormal", "normal", "weibull"}, optional
        Of life. Its scatter is taken as known.
    variation : float, optional
        For lognormal or normal life: the deviation over the mean; by default 0.5.
    shape : float, optional
        For Weibull life, which needs it.
    confidence : float, optional
        One-sided, from 0.5 to 0.9999.

    Returns
    -------
    Demonstration
        The fourth value, at that confidence and by the published mean rank.

    Raises
    ------
    DataError
        Unless exactly three are given, or if the scatter does not suit the distribution, or a value or the
        answer is out of range.
    """
    given = {
        "articles": articles,
        "test_cycles": test_cycles,
        "service_cycles": service_cycles,
        "probability": probability,
    }
    unknown = [name for name, value in given.items() if value is None]
    if len(unknown) != 1:
        raise DataError("give exactly three of articles, test cycles, service cycles and probability.")
    if articles is not None and not (1 <= articles <= MOST_ARTICLES and articles == int(articles)):
        raise DataError(f"articles must be a whole number from 1 to {MOST_ARTICLES}.")
    checks.positive(**{name: value for name, value in given.items() if value is not None})
    checks.probability(probability=probability or 0.5)
    _fit_checks.two_sided_score(confidence, usual=0.95)
    if distribution != "weibull" and variation is None:
        variation = VARIATION
    law = _law(distribution, variation, shape)
    sure, rank = (
        _solve(law, level, articles, test_cycles, service_cycles, probability) for level in (confidence, None)
    )
    warnings = []
    if variation is not None and variation < USUAL_VARIATION[0]:
        warnings.append(
            "A variation below 0.2 is small for fatigue life. "
            "Too small a value makes the result look better than it is."
        )
    if any(plan.service_cycles > plan.test_cycles for plan in (sure, rank)):
        warnings.append("Service is longer than the test, so the answer rests wholly on the assumed scatter.")
    if distribution == "normal" and law.spread > USUAL_VARIATION[0]:
        warnings.append(
            f"Normal life has a share of {ndtr(-1 / law.spread):.2g} below zero. Prefer lognormal."
        )
    (name,) = unknown
    answers = getattr(sure, name), getattr(rank, name)
    return Demonstration(name, *answers, sure, rank, distribution, variation, shape, confidence, (*warnings,))


def _law(distribution: LifeLaw, variation: float | None, shape: float | None) -> _Law:
    checks.one_of("distribution", distribution, get_args(LifeLaw))
    name, value, other = (
        ("shape", shape, variation) if distribution == "weibull" else ("variation", variation, shape)
    )
    if value is None or other is not None:
        raise DataError("weibull life needs a shape, and lognormal or normal life a variation, not both.")
    if not 1e-3 <= value <= 1e3:
        raise DataError(f"{name} is {value:g}, but must lie from 0.001 to 1000.")
    spreads = {"weibull": 1 / value, "normal": value, "lognormal": math.sqrt(math.log1p(value**2))}
    return _Law(distribution, spreads[distribution])


def _solve(
    law: _Law,
    confidence: float | None,
    articles: int | None,
    test: float | None,
    service: float | None,
    probability: float | None,
) -> SurvivalPlan:
    """Without a `confidence`, by the mean rank. A solved number of articles is rounded up."""

    def failed(count: int) -> float:
        return 1 / (count + 1) if confidence is None else -math.expm1(math.log1p(-confidence) / count)

    if articles is None:
        assert test and service and probability
        hazard = -law.ln_survival(law.usable_life(probability) * test / service)
        if hazard < 1 / MOST_ARTICLES:
            raise DataError("that would take more than a thousand million articles. Lengthen the test.")
        needed = 1 / math.expm1(min(hazard, 700)) if confidence is None else -math.log1p(-confidence) / hazard
        articles = max(math.ceil(needed - _ROUNDING), 1)
        at_test = law.life(failed(articles))
    else:
        at_test = law.usable_life(failed(articles))
    if probability is None:
        assert test and service
        probability = _usable(-math.expm1(law.ln_survival(at_test * service / test)))
    elif test is None:
        assert service
        test = _usable(service * at_test / law.usable_life(probability))
    elif service is None:
        service = _usable(test * law.usable_life(probability) / at_test)
    assert test and service
    return SurvivalPlan(int(articles), test, service, probability, failed(articles), at_test / law.life(0.5))


def _usable(value: float) -> float:
    if not 0 < value < math.inf:
        raise DataError(_OVERFLOW)
    return value
