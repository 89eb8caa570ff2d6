"""Growth of a crack from a rivet hole (Ignatovich and Karuskevich, 4.22 to 4.26)."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike
from scipy.integrate import cumulative_simpson

from relief.stats.checks import Floats, positive

M_PER_MM = 1e-3
NODES = 16385  # each way from the initial crack; interpolation is then good to about 1e-6
SMALLEST_FLAW_SHARE = 1e-7  # of the initial crack: about one atom, so anything smaller counts as none


@dataclass(frozen=True, kw_only=True)
class ParisGrowth:
    """The Paris law, da/dN = c·(Δσ·Y·√(πa))^m. The defaults are for clad 2024-T3.

    Parameters
    ----------
    c, m : float, optional
        The constants, for lengths in metres, stresses in MPa and N in flights.
    geometry_factor : float, optional
        Y, if it is constant.
    hole_radius_mm : float, optional
        If given, in mm, Y is Y(a) of (4.25) instead.

    Raises
    ------
    DataError
        If a value is not above zero.
    """

    c: float = 1.4227e-11
    m: float = 3.59
    geometry_factor: float = 1.3
    hole_radius_mm: float | None = None

    def __post_init__(self) -> None:
        positive(c=self.c, m=self.m, geometry_factor=self.geometry_factor)
        if self.hole_radius_mm is not None:
            positive(hole_radius_mm=self.hole_radius_mm)

    def geometry(self, length_mm: ArrayLike) -> Floats:
        """Y at these crack lengths."""
        length = np.asarray(length_mm, np.float64)
        if self.hole_radius_mm is None:
            return np.full_like(length, self.geometry_factor)
        return 1 + 2.36 * np.exp(-2.08 * length / self.hole_radius_mm)

    def delta_k(self, length_mm: ArrayLike, stress_range_mpa: float) -> Floats:
        """The range of the stress intensity factor, in MPa·√m."""
        return stress_range_mpa * self.geometry(length_mm) * np.sqrt(np.pi * M_PER_MM * np.asarray(length_mm))

    def log_rate(self, length_mm: Floats, stress_range_mpa: float) -> Floats:
        """ln of the growth in metres a flight."""
        return np.log(self.c) + self.m * np.log(self.delta_k(length_mm, stress_range_mpa))


@dataclass(frozen=True, kw_only=True)
class PowerGrowth:
    """The power law, da/dN = q·a^b. The defaults are for clad 2024-T3.

    Parameters
    ----------
    q, b : float, optional
        The constants, for lengths in metres and N in flights. The stress is part of `q`.

    Raises
    ------
    DataError
        If a value is not above zero.
    """

    q: float = 7.5655e-3
    b: float = 1.6025

    def __post_init__(self) -> None:
        positive(q=self.q, b=self.b)

    def log_rate(self, length_mm: Floats, stress_range_mpa: float) -> Floats:
        """ln of the growth in metres a flight."""
        return np.log(self.q) + self.b * np.log(length_mm * M_PER_MM)


Growth = ParisGrowth | PowerGrowth


class GrowthCurve:
    """Length against age, where the age is zero at the initial crack and negative before it.

    The law is integrated numerically, so that Y(a), m = 2 and b = 1 need no cases of their own.
    """

    def __init__(self, law: Growth, stress_range_mpa: float, initial_mm: float, final_mm: float) -> None:
        def integrate(span: float) -> tuple[Floats, Floats]:
            log_mm = np.log(initial_mm) + np.linspace(0, span, NODES)
            log_slope = log_mm + np.log(M_PER_MM) - law.log_rate(np.exp(log_mm), stress_range_mpa)
            return log_mm, cumulative_simpson(np.exp(log_slope), dx=span / (NODES - 1), initial=0)

        down, up = integrate(np.log(SMALLEST_FLAW_SHARE)), integrate(np.log(final_mm) - np.log(initial_mm))
        self._log_mm, self._age = (np.concatenate([d[:0:-1], u]) for d, u in zip(down, up, strict=True))
        if not self._age[-1] > 0:
            raise FloatingPointError("the time of growth underflows")

    def age(self, length_mm: ArrayLike) -> Floats:
        """Flights from the initial crack to this length, which is at most the final one."""
        return np.asarray(np.interp(np.log(length_mm), self._log_mm, self._age))

    def length_mm(self, age: ArrayLike) -> Floats:
        """The inverse of `age`."""
        return np.exp(np.interp(np.asarray(age, np.float64), self._age, self._log_mm, left=-np.inf))
