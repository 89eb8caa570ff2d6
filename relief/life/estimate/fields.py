"""Several fields of view of one inspection, combined into one reading."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import replace
from functools import cache

from relief.errors import DataError
from relief.inputs.records import SEEN, FieldValue, Reading
from relief.life.models.definitions import common_definition
from relief.life.models.model import normal_z
from relief.life.models.validity import is_possible

FEW_FIELDS_CONFIDENCE = 0.9
OF_THE_SITE = ("structure", "position", "sites")


def combine(
    sensor: str,
    cycles: float | None,
    fields: Sequence[Reading],
    weights: Sequence[float] | None = None,
    places: Sequence[str] = (),
) -> Reading:
    """The weighted mean of each feature over the fields that have it, with its standard uncertainty.

    `weights` are usually inspected areas. The fields' own uncertainties are systematic, so they are
    averaged, not reduced; the standard error of the fields' scatter is added in quadrature.
    """
    weights = [1.0] * len(fields) if weights is None else weights
    if len(weights) != len(fields) or not all(0 <= weight < math.inf for weight in weights):
        raise DataError(f"Sensor {sensor}: give one finite weight, 0 or more, for each field.")
    used = [(field, weight) for field, weight in zip(fields, weights, strict=True) if weight > 0]
    features, uncertainties = {}, {}
    for name in dict.fromkeys(name for field, _ in used for name in field.features):
        rows = [(f.features[name], f.uncertainties.get(name, 0.0), w) for f, w in used if name in f.features]
        wrong = [value for value, _, _ in rows if not is_possible(name, value)]
        # An impossible value is passed on to be reported; a mean could make it look plausible.
        features[name], uncertainty = (wrong[0], 0.0) if wrong else _pool(rows)
        if uncertainty:
            uncertainties[name] = uncertainty
    definition = common_definition(field.D_definition for field, _ in used)
    # What a person saw counts even where the image does not.
    marks = [field.crack for field in fields if field.crack is not None]
    counts = [earliest(getattr(field, name) for field in fields) for name in SEEN[1:]]
    worst = [(max(f.features["D"], f.D_worst or 0), f.worst_field) for f, _ in used if "D" in f.features]
    known = (
        any(marks) if marks else None,
        *counts,
        *max(worst, key=lambda pair: pair[0], default=(None, "")),
    )
    placed = zip(fields, weights, places or [""] * len(fields), strict=True)
    values = sorted(
        (one for f, w, place in placed if w for one in _values(f, w, place)), key=lambda one: one.D
    )
    mean = Reading(sensor, cycles, features, uncertainties, definition, *known)  # type: ignore[arg-type]
    of_site = {
        name: next(filter(None, (getattr(f, name) for f in fields)), getattr(mean, name))
        for name in OF_THE_SITE
    }
    day = min((field.date for field in fields if field.date), default=None)
    return replace(mean, fields=tuple(values), date=day, **of_site)


def _values(field: Reading, weight: float, place: str) -> Sequence[FieldValue]:
    """A row of earlier results stands for all the fields that it lists."""
    D, doubt = field.features.get("D", math.nan), field.uncertainties.get("D", 0.0)
    if field.fields or not is_possible("D", D):
        return field.fields
    return [FieldValue(field.worst_field, place, D, doubt, weight)]


def mildest_means(reading: Reading) -> tuple[Reading, ...]:
    """The reading with only its mildest field, with its two mildest, and so on, up to itself."""
    rows = [(field.D, field.uncertainty, field.weight) for field in reading.fields]
    means = (_pool(rows[:count]) for count in range(1, len(rows)))
    features, doubts = reading.features, reading.uncertainties
    return *(
        replace(reading, features={**features, "D": D}, uncertainties={**doubts, "D": u}) for D, u in means
    ), reading


def earliest(counts: Iterable[float | None]) -> float | None:
    """The least of the counts that are known."""
    return min((count for count in counts if count is not None), default=None)


def _pool(rows: list[tuple[float, float, float]]) -> tuple[float, float]:
    values, own, weights = zip(*rows, strict=True)
    total = sum(weights)
    shares = [weight / total for weight in weights]
    # Averaged as offsets, so that equal values (a stress at the edge of a range) come back exactly.
    mean = values[0] + sum(share * (value - values[0]) for share, value in zip(shares, values, strict=True))
    systematic = sum(share * uncertainty for share, uncertainty in zip(shares, own, strict=True))
    freedom = 1 / sum(share**2 for share in shares) - 1
    if freedom <= 0:
        return mean, systematic
    spread = math.hypot(*(math.sqrt(s) * (value - mean) for s, value in zip(shares, values, strict=True)))
    return mean, math.hypot(
        systematic, spread / math.sqrt(freedom) * _few_fields_factor(max(1, round(freedom)))
    )


@cache
def _few_fields_factor(freedom: int) -> float:
    """Student's t over the normal quantile. Rounded, so that results do not vary with SciPy's version."""
    from scipy.special import stdtrit

    student = stdtrit(freedom, (1 + FEW_FIELDS_CONFIDENCE) / 2)
    return round(float(student) / normal_z(FEW_FIELDS_CONFIDENCE), 4)
