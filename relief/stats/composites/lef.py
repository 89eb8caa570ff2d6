"""Factors that cover the scatter of a composite in a test (Whitehead; Li and Shen)."""

import math
from dataclasses import dataclass

from scipy.special import gammaincinv

from relief.errors import DataError
from relief.stats._float_range import in_range
from relief.stats.checks import all_positive, positive, probability

# The modal shapes of Whitehead's survey, in common use where a material has no data of its own.
LIFE_SHAPE = 1.25
STRENGTH_SHAPE = 20.0
LIFETIMES = (1.0, 1.5, 2.0, 3.0)


@dataclass(frozen=True)
class Enhancement:
    """A test of `lifetimes` design lives, with every load multiplied by `lef`."""

    lifetimes: float
    lef: float


@dataclass(frozen=True)
class LoadEnhancement:
    """`life_factor` is the length of a test at the design load, in design lives."""

    life_factor: float
    reliability_factor: float
    confidence_factor: float
    tests: tuple[Enhancement, ...]
    life_shape: float
    strength_shape: float
    articles: int
    reliability: float
    confidence: float
    warnings: tuple[str, ...]


@in_range
def scatter_factors(shape: float, count: int, reliability: float, confidence: float) -> tuple[float, float]:
    """SR and SC, which divide a Weibull scale estimated from `count` failures. The shape counts as known."""
    positive(shape=shape)
    probability(reliability=reliability, confidence=confidence)
    # This is the chi-square quantile for 2n degrees of freedom, over 2n.
    ratio = float(gammaincinv(float(count), confidence)) / count
    return (-math.log(reliability)) ** (-1 / shape), ratio ** (1 / shape)


@in_range
def load_enhancement(
    *,
    life_shape: float = LIFE_SHAPE,
    strength_shape: float = STRENGTH_SHAPE,
    articles: int = 1,
    lifetimes: tuple[float, ...] = LIFETIMES,
    lefs: tuple[float, ...] = (),
    reliability: float = 0.9,
    confidence: float = 0.95,
) -> LoadEnhancement:
    """Find the load enhancement factors and test lengths that cover a composite's scatter.

    Parameters
    ----------
    life_shape, strength_shape : float, optional
        The Weibull shapes of life and of strength, taken as known.
    articles : int, optional
        How many articles are tested.
    lifetimes : tuple of float, optional
        Test lengths in design lives, for which the load factor is wanted.
    lefs : tuple of float, optional
        Load factors of 1 or more, for which the test length is wanted.
    reliability, confidence : float, optional
        Shares between 0 and 1. The confidence is one-sided, and the defaults are the B-basis.

    Returns
    -------
    LoadEnhancement
        The life factor, and a test for each of `lifetimes` and then of `lefs`.

    Raises
    ------
    DataError
        If a value is out of range.
    """
    positive(life_shape=life_shape, strength_shape=strength_shape, articles=articles)
    if articles % 1:
        raise DataError(f"articles is {articles:g}, but must be a whole number.")
    for_reliability, for_confidence = scatter_factors(life_shape, articles, reliability, confidence)
    factor = math.gamma(1 + 1 / life_shape) * for_reliability * for_confidence
    positive(life_factor=factor)
    slope = life_shape / strength_shape
    tests, warnings = [], []
    for length in all_positive(lifetimes, "lifetimes").tolist() if len(lifetimes) else ():
        tests.append(Enhancement(length, max(1.0, (factor / length) ** slope)))
    for lef in all_positive(lefs, "lefs").tolist() if len(lefs) else ():
        if lef < 1:
            raise DataError(f"A load enhancement factor of {lef:g} would lower the load. Give 1 or more.")
        tests.append(Enhancement(factor / lef ** (1 / slope), lef))
    if any(test.lifetimes > factor for test in tests):
        warnings.append("A test longer than the life factor needs no enhancement: its factor is held at 1.")
    if any(test.lifetimes < 1 for test in tests):
        warnings.append("A test shorter than one lifetime does not apply every load of the design life.")
    if strength_shape <= life_shape:
        warnings.append("Strength normally scatters far less than life. Were the two shapes exchanged?")
    return LoadEnhancement(
        factor, for_reliability, for_confidence, tuple(tests), life_shape, strength_shape,
        int(articles), reliability, confidence, tuple(warnings),
    )  # fmt: skip
