"""How often the lower 90% bound on the B10 life lies above the true one. It should be 5%."""

from contextlib import suppress

import numpy as np
from scipy.stats import weibull_min

from relief.errors import DataError
from relief.stats.checks import Bounds
from relief.stats.lives.distributions import fit_life

TRIALS = 1000
# Specimens, and the share that fails before the test is stopped.
CASES = ((5, 1.0), (10, 0.7), (30, 0.3), (105, 0.05))
TRUTH = weibull_min(3, scale=40000)


def share_too_high(count: int, failing: float, bounds: Bounds) -> float:
    rng, stop, too_high = np.random.default_rng(1), TRUTH.ppf(failing), []
    for life in TRUTH.rvs((TRIALS, count), random_state=rng):
        with suppress(DataError):  # fewer than two failures
            fit = fit_life(np.minimum(life, stop), life < stop, bounds=bounds, b_percents=[10])
            too_high.append(fit.b_lives[0].life_low > TRUTH.ppf(0.1))
    return float(np.mean(too_high))


if __name__ == "__main__":
    for count, failing in CASES:
        likelihood, wald = (share_too_high(count, failing, bounds) for bounds in ("likelihood", "wald"))
        print(f"{count} specimens, {failing:.0%} fail: likelihood {likelihood:.1%}, Wald {wald:.1%}")
