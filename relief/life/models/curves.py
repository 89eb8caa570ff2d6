"""The forms that a life model's equation can take, each with its published scatter.

A form gives the fraction of life used for a set of values, and its bounds at `z` standard deviations.
Neither is limited to 0..1 here. To add a form, write its class and name it in `Curve`.
"""

import math
from collections.abc import Mapping
from typing import Annotated, Literal

from pydantic import Field, field_validator

from relief.life.models.calibrated import CalibratedCurve
from relief.recipe import Section

Values = Mapping[str, float]

# Keeps exp() finite for any input; e^200 lives is as far past the limit as infinity.
MAX_EXPONENT = 200.0


def _exp(exponent: float) -> float:
    return math.exp(min(exponent, MAX_EXPONENT))


def _term(coefficient: float, name: str = "") -> str:
    return f" {'-' if coefficient < 0 else '+'} {abs(coefficient):.10g}" + (f" * {name}" if name else "")


class FeatureCurve(Section):
    """One feature as a monotone function of the life used."""

    feature: str = Field(default="D", min_length=1)

    @property
    def inputs(self) -> tuple[str, ...]:
        return (self.feature,)

    def value(self, life: float, z: float = 0.0) -> float:
        """The feature at a life fraction above 0, `z` standard deviations above the curve."""
        raise NotImplementedError


class PowerCurve(FeatureCurve):
    """feature = a * n^b, with independent scatter in ln a and in b."""

    form: Literal["power"]
    a: float = Field(gt=0)
    b: float = Field(gt=0)
    sd_ln_a: float = Field(gt=0)
    sd_b: float = Field(default=0.0, ge=0)

    def formula(self) -> str:
        return f"{self.feature} = {self.a:.10g} * n^{self.b:.10g}"

    def value(self, life: float, z: float = 0.0) -> float:
        x = math.log(life)
        return self.a * _exp(self.b * x + z * math.hypot(self.sd_ln_a, self.sd_b * x))

    def life(self, values: Values) -> float:
        value = values[self.feature]
        return _exp(math.log(value / self.a) / self.b) if value > 0 else 0.0

    def bounds(self, values: Values, z: float) -> tuple[float, float]:
        # Where the reading meets the band's edges: (y - b x)² = z² (sd_ln_a² + sd_b² x²), with x = ln n.
        value = values[self.feature]
        if value <= 0:
            return 0.0, 0.0
        leading = self.b**2 - (z * self.sd_b) ** 2
        if leading <= 0:
            return 0.0, _exp(MAX_EXPONENT)
        y = math.log(value / self.a)
        half = z * math.sqrt(leading * self.sd_ln_a**2 + (self.sd_b * y) ** 2)
        return _exp((self.b * y - half) / leading), _exp((self.b * y + half) / leading)


class LogCurve(FeatureCurve):
    """feature = slope * ln(life_scale * n) + intercept, with scatter `sd` in the feature."""

    form: Literal["log"]
    slope: float
    intercept: float
    life_scale: float = Field(default=1.0, gt=0)
    sd: float = Field(gt=0)

    @field_validator("slope")
    @classmethod
    def _not_flat(cls, slope: float) -> float:
        if slope == 0:
            raise ValueError("must not be 0: a flat curve says nothing about life")
        return slope

    def formula(self) -> str:
        life = "n" if self.life_scale == 1 else f"{self.life_scale:.10g} * n"
        return f"{self.feature} = {self.slope:.10g} * ln({life}){_term(self.intercept)}"

    def value(self, life: float, z: float = 0.0) -> float:
        return self.slope * math.log(self.life_scale * life) + self.intercept + z * self.sd

    def life(self, values: Values) -> float:
        return _exp((values[self.feature] - self.intercept) / self.slope) / self.life_scale

    def bounds(self, values: Values, z: float) -> tuple[float, float]:
        life, factor = self.life(values), _exp(z * self.sd / abs(self.slope))
        return life / factor, life * factor


class StressPowerCurve(Section):
    """feature = k * stress * (stress + offset) * n^b: at any one stress, a power curve."""

    form: Literal["stress-power"]
    feature: str = Field(min_length=1)
    k: float = Field(gt=0)
    stress_offset_mpa: float = 0.0
    b: float = Field(gt=0)
    sd_ln_a: float = Field(gt=0)
    sd_b: float = Field(default=0.0, ge=0)
    k_from_D: float | None = Field(default=None, gt=0)
    b_from_D: float = Field(default=1.0, gt=0)

    @property
    def inputs(self) -> tuple[str, ...]:
        return self.feature, "stress_mpa"

    def formula(self) -> str:
        second = f"(stress_mpa{_term(self.stress_offset_mpa)})" if self.stress_offset_mpa else "stress_mpa"
        return f"{self.feature} = {self.k:.10g} * stress_mpa * {second} * n^{self.b:.10g}"

    def at(self, stress_mpa: float) -> PowerCurve:
        """The curve at one stress. Where the stress is too low to leave a trace, any trace ends the life."""
        a = max(self.k * stress_mpa * (stress_mpa + self.stress_offset_mpa), _exp(-MAX_EXPONENT))
        return PowerCurve.model_construct(
            form="power", feature=self.feature, a=a, b=self.b, sd_ln_a=self.sd_ln_a, sd_b=self.sd_b
        )

    def life(self, values: Values) -> float:
        return self.at(values["stress_mpa"]).life(values)

    def bounds(self, values: Values, z: float) -> tuple[float, float]:
        return self.at(values["stress_mpa"]).bounds(values, z)

    def stress_mpa(self, value: float, saturation: float) -> float:
        """The stress at which the feature has this value when D is `saturation`. Needs `k_from_D`."""
        assert self.k_from_D is not None
        product, half = value / (self.k_from_D * saturation**self.b_from_D), self.stress_offset_mpa / 2
        return math.sqrt(half * half + product) - half


class _Regression(Section):
    intercept: float
    coefficients: dict[str, float] = Field(min_length=1)
    sd: float = Field(gt=0)

    @property
    def inputs(self) -> tuple[str, ...]:
        return tuple(self.coefficients)

    def _sum(self, values: Values) -> float:
        return self.intercept + sum(factor * values[name] for name, factor in self.coefficients.items())

    def _text(self) -> str:
        return f"{self.intercept:.10g}" + "".join(_term(c, name) for name, c in self.coefficients.items())


class ResidualPercent(_Regression):
    """Residual life in percent as a weighted sum, with scatter `sd` in percentage points."""

    form: Literal["residual-percent"]

    def formula(self) -> str:
        return f"residual life, % = {self._text()}"

    def life(self, values: Values) -> float:
        return 1 - self._sum(values) / 100

    def bounds(self, values: Values, z: float) -> tuple[float, float]:
        life, half = self.life(values), z * self.sd / 100
        return life - half, life + half


class CyclesToCrack(_Regression):
    """Cycles to a crack as a weighted sum, with scatter `sd` in cycles."""

    form: Literal["cycles-to-crack"]

    @property
    def inputs(self) -> tuple[str, ...]:
        return tuple(dict.fromkeys([*self.coefficients, "cycles"]))

    def formula(self) -> str:
        return f"cycles to a crack = {self._text()}"

    def life(self, values: Values) -> float:
        return self._share(values, 0.0)

    def bounds(self, values: Values, z: float) -> tuple[float, float]:
        return self._share(values, z), self._share(values, -z)

    def _share(self, values: Values, z: float) -> float:
        total = self._sum(values) + z * self.sd
        return values["cycles"] / total if total > 0 else _exp(MAX_EXPONENT)


Curve = Annotated[
    PowerCurve | LogCurve | StressPowerCurve | CalibratedCurve | ResidualPercent | CyclesToCrack,
    Field(discriminator="form"),
]
