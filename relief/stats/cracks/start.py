"""When a crack starts at one side of a hole."""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import ndtr, ndtri

from relief.stats.checks import Floats, each, positive


@dataclass(frozen=True, kw_only=True)
class WeibullStart:
    """Weibull flights to the initial crack. The defaults are the book's example.

    Parameters
    ----------
    shape : float, optional
        The Weibull shape.
    scale, location : float, optional
        In flights. The location may be negative.

    Raises
    ------
    DataError
        If the shape or the scale is not above zero, or the location is not finite.
    """

    shape: float = 4.0
    scale: float = 40000.0
    location: float = 0.0

    def __post_init__(self) -> None:
        positive(shape=self.shape, scale=self.scale)
        _number(location=self.location)

    @property
    def mean_flights(self) -> float:
        return self.location + self.scale * math.gamma(1 + 1 / self.shape)

    def share(self, flights: ArrayLike) -> Floats:
        """The share of sites that have cracked by then."""
        t = np.asarray(flights, np.float64)
        with np.errstate(over="ignore"):  # an infinite hazard is a share of exactly 1
            hazard = (np.maximum(t - self.location, 0) / self.scale) ** self.shape
        return np.where(t < 0, 0.0, -np.expm1(-hazard))

    def flights(self, share: ArrayLike) -> Floats:
        """The inverse of `share`. No crack starts before the first flight."""
        with np.errstate(divide="ignore"):
            hazard = -np.log1p(-np.asarray(share, np.float64))
        return np.maximum(self.location + self.scale * hazard ** (1 / self.shape), 0)


@dataclass(frozen=True, kw_only=True)
class NormalStart:
    """Normal or lognormal flights to the initial crack.

    Parameters
    ----------
    mu, sigma : float
        The mean and the standard deviation, in flights.
    log : bool, optional
        Take `mu` and `sigma` to be of ln flights instead.

    Raises
    ------
    DataError
        If a value is not finite, or `sigma` or a mean in flights is not above zero.
    """

    mu: float
    sigma: float
    log: bool = False

    def __post_init__(self) -> None:
        positive(sigma=self.sigma)
        (_number if self.log else positive)(mu=self.mu)

    @property
    def mean_flights(self) -> float:
        return math.exp(self.mu + self.sigma**2 / 2) if self.log else self.mu

    def share(self, flights: ArrayLike) -> Floats:
        """The share of sites that have cracked by then."""
        t = np.asarray(flights, np.float64)
        with np.errstate(divide="ignore"):
            value = np.log(np.maximum(t, 0)) if self.log else t
        return np.where(t < 0, 0.0, ndtr((value - self.mu) / self.sigma))

    def flights(self, share: ArrayLike) -> Floats:
        """The inverse of `share`. No crack starts before the first flight."""
        value = self.mu + self.sigma * ndtri(np.asarray(share, np.float64))
        return np.exp(value) if self.log else np.maximum(value, 0)


Start = WeibullStart | NormalStart


def _number(**values: float) -> None:
    each(values, math.isfinite, "be a finite number")
