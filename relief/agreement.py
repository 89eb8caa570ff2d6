"""How a recipe's D agrees with a lab's masks, and with itself on repeated pictures."""

import math
from dataclasses import dataclass, field
from datetime import date
from statistics import fmean, linear_regression, variance

from relief.recipe import Recipe

ROUNDING = 0.0005  # D is stated to three decimals
NOTABLE_ERROR = 0.05
LIMIT_FACTOR = 2.8  # 1.96 √2: two readings differ by less than this many deviations 19 times in 20
LEAST_DRIFT = 0.01  # of D; a smaller change hardly moves a life


@dataclass(frozen=True)
class ComparedImage:
    """One picture against its mask, over the pixels that the mask judges."""

    file: str
    D: float
    D_mask: float
    D_uncertainty: float
    judged_fraction: float
    both_px: int  # relief for the recipe and in the mask
    either_px: int
    flags: tuple[str, ...] = ()  # those that warn
    differences: bytes = field(default=b"", repr=False)  # a JPEG

    @property
    def error(self) -> float:
        """Negative if the recipe reads low."""
        return self.D - self.D_mask

    @property
    def overlap(self) -> float | None:
        return self.both_px / self.either_px if self.either_px else None

    @property
    def is_covered(self) -> bool:
        return abs(self.error) <= 2 * self.D_uncertainty + ROUNDING


@dataclass(frozen=True)
class ValidationRecord:
    """What is kept of a validation. `key` stands for all that decides what the recipe measures."""

    key: str
    recipe: str
    at: str  # local time, in ISO form with its offset
    program_version: str
    images: int
    is_taught: bool
    mean_error: float
    worst_error: float
    bias: float
    overlap: float | None
    coverage: float
    from_corrections: bool = False


@dataclass(frozen=True)
class Validation:
    """A recipe against a lab's masks. Errors are differences of D."""

    recipe: Recipe
    key: str
    compared: tuple[ComparedImage, ...]
    messages: tuple[str, ...] = ()
    from_corrections: bool = False  # the masks began as the recipe's own

    @property
    def images(self) -> int:
        return len(self.compared)

    @property
    def mean_error(self) -> float:
        return fmean(abs(one.error) for one in self.compared)

    @property
    def worst_error(self) -> float:
        return max(abs(one.error) for one in self.compared)

    @property
    def bias(self) -> float:
        """Negative if the recipe reads low."""
        return fmean(one.error for one in self.compared)

    @property
    def overlap(self) -> float | None:
        """Intersection over union, of all pictures together. None if there is no relief at all."""
        either = sum(one.either_px for one in self.compared)
        return sum(one.both_px for one in self.compared) / either if either else None

    @property
    def coverage(self) -> float:
        """The share of pictures whose mask lies within twice the stated uncertainty."""
        return fmean(one.is_covered for one in self.compared)

    @property
    def is_taught(self) -> bool:
        """Whether the recipe was taught, and so may have seen these pictures."""
        return self.recipe.taught is not None


@dataclass(frozen=True)
class Repeats:
    """Pictures of one field on one day."""

    files: tuple[str, ...]
    D: tuple[float, ...]

    @property
    def mean(self) -> float:
        return fmean(self.D)

    @property
    def deviation(self) -> float:
        return math.sqrt(variance(self.D))


@dataclass(frozen=True)
class Drift:
    """A reference specimen's mean D on two days or more, oldest first."""

    name: str
    days: tuple[date, ...]
    D: tuple[float, ...]
    limit: float  # of the difference between two days

    @property
    def change(self) -> float:
        """The largest departure from the first day."""
        return max((value - self.D[0] for value in self.D), key=abs)

    @property
    def per_30_days(self) -> float:
        return 30 * linear_regression([day.toordinal() for day in self.days], self.D).slope

    @property
    def has_drifted(self) -> bool:
        return abs(self.change) > self.limit


@dataclass(frozen=True)
class Repeatability:
    """How steady a recipe's D is. It says nothing of whether D is right."""

    recipe: Recipe
    images: int
    repeats: tuple[Repeats, ...]
    drifts: tuple[Drift, ...] = ()
    messages: tuple[str, ...] = ()

    @property
    def deviation(self) -> float | None:
        """The standard deviation of D, pooled over the fields. None without repeats."""
        freedom = [len(one.D) - 1 for one in self.repeats]
        return math.sqrt(fmean([variance(one.D) for one in self.repeats], freedom)) if freedom else None

    @property
    def limit(self) -> float | None:
        """Two pictures of one field differ by less than this 19 times in 20."""
        return None if self.deviation is None else LIMIT_FACTOR * self.deviation
