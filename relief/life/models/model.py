"""A life model: an equation, where it comes from, and where it holds."""

import math
from statistics import NormalDist
from typing import Annotated, Literal

import numpy as np
from numpy.typing import ArrayLike
from pydantic import AfterValidator, Field, Strict, model_validator

from relief.errors import InputError
from relief.inputs.records import CountUnit
from relief.life.models.calibrated import Array, CalibratedCurve
from relief.life.models.curves import Curve, CyclesToCrack, FeatureCurve
from relief.micrograph.records import Definition
from relief.recipe import Section

# Stands in for zero life when plotting, where a logarithm has no value.
SMALLEST_LIFE = 1e-12
FIRST_NETWORK = "footprint-1"  # that of format 2, whose files do not name it


def _in_order(span: tuple[float, float]) -> tuple[float, float]:
    if span[0] > span[1]:
        raise ValueError("give [lowest, highest], in that order")
    return span


Span = Annotated[tuple[float, float], Strict(False), AfterValidator(_in_order)]


def normal_z(confidence: float) -> float:
    """The half-width, in standard deviations, of a two-sided normal interval."""
    if not 0 < confidence < 1:
        raise InputError(f"A confidence of {confidence} is impossible. Give 0.9 for 90 %, for example.")
    return -NormalDist().inv_cdf((1 - confidence) / 2)


class Parameter(Section):
    """A fitted number, for the reader: estimates use the curve's tables."""

    value: float
    standard_error: float = Field(ge=0)


class LifeModel(Section):
    """The contents of a model file. `docs/life-models.md` explains the keys."""

    format_version: Literal[1, 2, 3]
    name: str = Field(min_length=1)
    title: str = ""
    source: str = ""
    loading: str = ""
    conditions: str = ""
    unit: CountUnit = "cycles"
    crack: str = ""
    scatter: str = ""
    notes: str = ""
    r_squared: float | None = Field(default=None, ge=0, le=1)
    limit_D: float | None = Field(default=None, gt=0, le=1)
    pixel_size_um: float | None = Field(default=None, gt=0)
    field_size_um: float | None = Field(default=None, gt=0)
    D_definition: Definition | None = None  # of the readings that it was fitted to; None takes either
    # What a calibration found: its recipe, its noise in D, and the uncertainties that its scatter includes.
    recipe: dict[str, dict[str, bool | int | float | str]] | None = None
    network: str | None = None  # that found the relief in its pictures
    specimens: dict[str, float] = Field(default_factory=dict)  # that it was fitted on, with their lives
    excluded: list[str] | None = None  # specimens that the user left out
    fixed_form: str | None = None  # if the user, and not the comparison, chose the form
    parameters: dict[str, Parameter] | None = None
    stress_finding: str | None = None
    reading_noise_D: float | None = Field(default=None, ge=0)
    usual_uncertainty: dict[str, float] = Field(default_factory=dict)
    curve: Curve
    ranges: dict[str, Span] = Field(default_factory=dict)

    @model_validator(mode="before")
    @classmethod
    def _as_earlier_formats_meant_it(cls, table: object) -> object:
        """When format 1 was written, every D came from a threshold. Format 2 knew only one network."""
        if not isinstance(table, dict):
            return table
        curve, definition = table.get("curve"), table.get("D_definition")
        form = curve.get("form") if isinstance(curve, dict) else getattr(curve, "form", None)
        if (
            table.get("format_version") == 1
            and not definition
            and (form == "calibrated" or table.get("recipe"))
        ):
            return {**table, "D_definition": "dark_area"}
        if table.get("format_version") == 2 and (form, definition) == ("calibrated", "footprint"):
            return {**table, "network": table.get("network") or FIRST_NETWORK}
        return table

    @property
    def features(self) -> tuple[str, ...]:
        """The names that a reading must have."""
        return tuple(name for name in self.curve.inputs if name != "cycles")

    @property
    def is_calibrated(self) -> bool:
        """Whether the scatter comes from whole specimens, and not from published figures."""
        return isinstance(self.curve, CalibratedCurve)

    @property
    def crack_saturation(self) -> float | None:
        """The D at which a crack is expected: `limit_D`, or the end of a curve of D if that is lower."""
        limits = [] if self.limit_D is None else [self.limit_D]
        if isinstance(self.curve, FeatureCurve) and self.curve.feature == "D":
            limits.append(self.curve.value(1.0))
        return min(limits, default=None)

    def in_unit(self, unit: str, factor: float) -> "LifeModel":
        """The model for counts in another unit, one of which is `factor` of its own."""
        curve = self.curve
        if isinstance(curve, CyclesToCrack):
            scaled = {name: c if name == "cycles" else c / factor for name, c in curve.coefficients.items()}
            terms = {"intercept": curve.intercept / factor, "coefficients": scaled, "sd": curve.sd / factor}
            curve = curve.model_copy(update=terms)
        elif isinstance(curve, CalibratedCurve) and (table := curve.cycles):
            means = {"implied_mean": table.implied_mean, "life_mean": table.life_mean}
            shifted = {name: [mean - math.log(factor) for mean in own] for name, own in means.items()}
            curve = curve.model_copy(update={"cycles": table.model_copy(update=shifted)})
        lives = {name: life / factor for name, life in self.specimens.items()}
        return self.model_copy(update={"unit": unit, "curve": curve, "specimens": lives})

    def formula(self) -> str:
        """The equation in plain text; n is the fraction of life used."""
        return self.curve.formula()

    def band(
        self, feature_name: str, life_fractions: ArrayLike, confidence: float = 0.9
    ) -> tuple[Array, Array, Array] | None:
        """The feature at each life fraction as (middle, low, high), from the model's scatter alone.

        None if the model is not a curve of that one feature. D stops at 0 and 1.
        """
        curve = self.curve
        if not isinstance(curve, FeatureCurve | CalibratedCurve) or curve.inputs != (feature_name,):
            return None
        lives = np.maximum(np.asarray(life_fractions, dtype=float), SMALLEST_LIFE)
        value, z = np.vectorize(curve.value, otypes=[float]), normal_z(confidence)
        bottom, top = (0.0, 1.0) if feature_name == "D" else (-math.inf, math.inf)
        middle, low, high = (np.clip(value(lives, side), bottom, top) for side in (0.0, -z, z))
        return middle, low, high
