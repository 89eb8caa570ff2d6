"""Guards that the likelihood fits share."""

import numpy as np
from numpy.typing import ArrayLike, NDArray
from scipy.special import ndtri

from relief.errors import DataError
from relief.stats.checks import Floats, finite

LEAST_SPREAD = 1e-9  # relative; less is rounding, not scatter
FEW_FAILURES = 10  # below this, Wald bounds are much too narrow


def check_failures(life: Floats, failed: NDArray[np.bool_], least: int) -> None:
    """Refuse lives that cannot show both a level and a scatter."""
    count = int(failed.sum())
    if not count:
        raise DataError(
            "there are no failures, only run-outs, so nothing can be fitted. "
            "`relief stats demonstrate` judges a test without failures."
        )
    if count < least:
        raise DataError(f"too few failures: this fit needs at least {least}, but has {count}.")
    if np.ptp(life[failed]) <= LEAST_SPREAD * life[failed].max():
        raise DataError("all failures have the same life, so their scatter cannot be fitted.")
    if life.max() > 1e100 or life.min() < 1e-100:
        raise DataError("a value is too large or too small to compute with. Check it, or use another unit.")


def spans(life_low: ArrayLike | None, life: Floats, failed: NDArray[np.bool_]) -> Floats | None:
    """The checked lower ends of the lives; None if every failure is exact."""
    low = life if life_low is None else finite(life_low, "life_low")
    if low.size != life.size or (low < 0).any() or (low > life).any():
        raise DataError("life_low must have a value from 0 to life for each test.")
    if not (low < life)[failed].any():
        return None
    if np.where(failed, low, life).max() <= life[failed].min():
        raise DataError(
            "all specimens could have the same life, so their scatter cannot be fitted. Inspect more often."
        )
    return low


def two_sided_score(confidence: float, usual: float = 0.9) -> float:
    if not 0.5 <= confidence <= 0.9999:
        raise DataError(f"confidence is {confidence:g}, but must lie from 0.5 to 0.9999, such as {usual}.")
    return float(ndtri((1 + confidence) / 2))


def few_failures(count: int, bounds: str) -> list[str]:
    if count >= FEW_FAILURES:
        return []
    wald = " Wald bounds are too narrow for so few." if bounds == "wald" else ""
    return [f"Only {count} failures: go by the bounds, since the estimates tend to understate scatter.{wald}"]


def percentages(values: ArrayLike) -> list[float]:
    percents: list[float] = finite(values, "percent failed").tolist()
    if not all(1e-10 <= percent <= 100 - 1e-10 for percent in percents):
        raise DataError("a percentage failed must lie between 0 and 100, such as 10 for the B10 life.")
    return percents
