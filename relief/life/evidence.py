"""All that is known of one sensor, sorted into inspections. The checks read it, and none changes it."""

import datetime
import math
from bisect import bisect_right
from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import accumulate, compress, count

from relief.grouping import group
from relief.inputs.records import WITNESS_K, Field, Reading, Usage
from relief.life.estimate.by_model import Forecast
from relief.life.estimate.fields import combine, earliest, mildest_means
from relief.life.estimate.loads import Load, StatedChange, loads_of
from relief.life.estimate.series import Series
from relief.life.models import related, validity
from relief.life.models.model import LifeModel
from relief.life.witness.pairs import PUBLISHED, Pairs
from relief.life.witness.stress import as_seen, at_any_stress, stress_faults
from relief.notes import Flag, Note
from relief.recipe import VerdictLimits


@dataclass(frozen=True)
class LifeSettings:
    """How evidence is judged. `conditions` hold where a reading states none of its own."""

    model: LifeModel  # for sensors that have none of their own
    confidence: float
    limits: VerdictLimits
    conditions: Mapping[str, float]
    pairs: Pairs = PUBLISHED
    published: Sequence[LifeModel] = ()  # that may give a second opinion
    unit: str | None = None  # of the counts; None if they are in the model's
    cycles_per_flight: float | None = None
    cycles_per_hour: float | None = None
    present_cycles: float | None = None
    present_date: datetime.date | None = None
    cycles_per_day: float | None = None
    load_changes: Sequence[StatedChange] = ()  # of one sensor

    @property
    def usage(self) -> Usage:
        return Usage(self.present_cycles, self.present_date, self.cycles_per_day)

    def factor(self, unit: str, other: str) -> float | None:
        """How many of the `other` unit make one `unit`; None if that is not stated."""
        cycles = {"cycles": 1.0, "flights": self.cycles_per_flight, "hours": self.cycles_per_hour}
        own, theirs = cycles[unit], cycles[other]
        return 1.0 if unit == other else own / theirs if own and theirs else None


@dataclass(frozen=True)
class Inspection:
    """One count of one sensor.

    A worse field must never calm, yet it can narrow the interval of a mean, or hide a fall. So the checks
    look at all the `means`: of the mildest field, of the two mildest, and so on. A worse field only adds one.
    """

    at: int
    reading: Reading  # the mean of the fields, with the stress as it was given
    means: tuple[Reading, ...]  # with the stress that the sensor itself sees
    fields: tuple[Field, ...]
    unread: tuple[Field, ...]  # of inspections that gave no reading: since the one before, or after the last
    unread_cycles: float | None  # the latest count of those after it
    load: Load
    fault: Note | None  # why a witness gives no life

    @property
    def count(self) -> float:
        """The count, or 0 if it is unknown."""
        return self.reading.cycles or 0.0 if validity.has_cycles(self.reading) else 0.0

    @property
    def is_measured(self) -> bool:
        return any(field.weight for field in self.fields)


class Evidence:
    """`inspections` are oldest first, and `sound` are those before any crack.

    What is unchanged since the `earlier` evidence is taken from it. The first `settled` inspections are then
    as they were, so a check that keeps no state need only look at the sound ones after them, the `fresh`.
    """

    def __init__(
        self,
        fields: Sequence[Field],
        model: LifeModel,
        settings: LifeSettings,
        earlier: "Evidence | None" = None,
    ) -> None:
        stated = Counter(sorted(filter(None, (field.reading.unit for field in fields))))
        unit = settings.unit or max(stated, key=stated.__getitem__, default=model.unit)
        self.stated_model, self.limits = model, settings.limits
        if unit != model.unit:
            others = [m.in_unit(unit, settings.factor(unit, m.unit) or 1.0) for m in settings.published]
            model = model.in_unit(unit, settings.factor(unit, model.unit) or 1.0)
            settings = replace(settings, published=others)
        self.settings = settings
        self.cracked_at = cracked_by([field.reading for field in fields])
        known = (field.reading.features for field in fields)
        self.witness = next(({WITNESS_K: values[WITNESS_K]} for values in known if WITNESS_K in values), {})
        self.model = at_any_stress(model) if self.witness else model
        self.yardstick = related.pace_model(self.model, settings.published)
        self._basis = self.model, settings, self.cracked_at, self.witness
        earlier = earlier if earlier and earlier._basis == self._basis else None
        before = earlier.inspections if earlier else []
        self.inspections: list[Inspection] = self._gather(fields, before)
        first = next((one.at for one in self.inspections if self._is_cracked(one.reading)), None)
        self.sound = self.inspections[:first]
        is_kept = [new is old for new, old in zip(self.inspections, before, strict=False)]
        self.settled = [*is_kept[:-1], False].index(False)  # the last has checks of its own
        self.fresh, kept = self.sound[self.settled :], set(compress(count(), is_kept))
        self._forecasts: dict[tuple[int, str], list[Forecast]] = (
            {key: own for key, own in earlier._forecasts.items() if key[0] in kept} if earlier else {}
        )
        self._series: dict[str | None, Series] = {}
        self._earlier_series = earlier._series if earlier else {}

    def forecast(self, inspection: Inspection, reading: Reading, model: LifeModel) -> Forecast:
        """What a model makes of one of the inspection's readings."""
        return Forecast(reading, model, self.settings.confidence, not inspection.load.has_eased)

    def forecasts(self, inspection: Inspection, model: LifeModel | None = None) -> list[Forecast]:
        """Of each mean, the whole one last. A load beyond the model's range is taken at the range's end."""
        model = model or self.model
        if (key := (inspection.at, model.name)) not in self._forecasts:
            means = (validity.into_range(mean, model) for mean in inspection.means)
            self._forecasts[key] = [self.forecast(inspection, mean, model) for mean in means]
        return self._forecasts[key]

    def main_forecast(self, inspection: Inspection) -> Forecast:
        """The one whose numbers are shown. Without a micrograph, a height map's model stands in."""
        reading = replace(inspection.reading, features={}) if inspection.fault else inspection.means[-1]
        own = self.forecasts(inspection)[-1]
        own = own if own.reading is reading else self.forecast(inspection, reading, self.model)
        is_blind = "D" not in reading.features and own.life_used is None
        return next(iter(self.opinions(inspection)), own) if is_blind else own

    def opinions(self, inspection: Inspection) -> list[Forecast]:
        """From roughness and from strain. D is withheld, so that they are independent of it."""
        reading = inspection.means[-1]
        models = [m for m in self._of_height_maps if m.features[0] in reading.features]
        if not models or inspection.fault:
            return []
        rest = {name: value for name, value in reading.features.items() if name not in validity.FROM_IMAGES}
        return [self.forecast(inspection, replace(reading, features=rest), model) for model in models]

    @cached_property
    def _of_height_maps(self) -> list[LifeModel]:
        return related.height_map_models(self.model, self.settings.published)

    @property
    def series(self) -> Series:
        """The sound inspections as arrays, by the model that gives their pace."""
        return self.series_by(self.yardstick)

    def series_by(self, model: LifeModel | None) -> Series:
        """The same, with the life used by another model."""
        if (name := model.name if model else None) not in self._series:
            counts, means = [one.count for one in self.sound], [one.means for one in self.sound]
            noise_D = self.model.reading_noise_D or 0.0
            self._series[name] = Series(counts, means, model, noise_D, self._earlier_series.get(name))
        return self._series[name]

    def _is_cracked(self, reading: Reading) -> bool:
        since = self.cracked_at
        return bool(reading.crack or (since is not None and (reading.cycles or 0) >= since))

    def _gather(self, fields: Sequence[Field], before: Sequence[Inspection]) -> list[Inspection]:
        ordered = sorted(fields, key=lambda f: (f.reading.worst_field, saturation(f.reading) or 0, f.notes))
        by_count = group(ordered, lambda field: field.reading.cycles)
        same = {n: one for one in before if one.fields == tuple(by_count.get(n := one.reading.cycles, ()))}
        # Once there is a crack, an inspection needs no image.
        read = {
            cycles: taken if cycles in same else self._usable(taken)
            for cycles, taken in by_count.items()
            if any(field.weight or self._is_cracked(field.reading) for field in taken)
        } or by_count
        readings = _oldest_first(
            [same[n].reading if n in same else self._mean(n, taken) for n, taken in read.items()]
        )
        # A lost inspection must not hide the last one that was measured, nor pass unmentioned.
        lost = [field for cycles, taken in by_count.items() if cycles not in read for field in taken]
        reached = list(accumulate((r.cycles or 0 if validity.has_cycles(r) else 0 for r in readings), max))
        unread = group(lost, lambda field: _next_after(field.reading.cycles, reached))
        faults = stress_faults(readings, self.model.loading) if self.witness else [None] * len(readings)
        changes, first = self.settings.load_changes, self.settings.conditions
        loads, inspections = loads_of(readings, changes, first, self.model.unit), []
        for at, (reading, load) in enumerate(zip(readings, loads, strict=True)):
            own, others = tuple(read[reading.cycles]), tuple(unread.get(at, ()))
            counts = [*(f.reading.cycles for f in others), *(field.unread_cycles for field in own)]
            later = max((n for n in counts if n and (reading.cycles or 0) < n < math.inf), default=None)
            old = same.get(reading.cycles)
            means = old.means if old else mildest_means(as_seen(_without_marks(reading, own)))
            new = Inspection(at, reading, means, own, others, later, load, faults[at])
            inspections.append(old if old and old == new else new)
        return inspections

    def _usable(self, fields: list[Field]) -> list[Field]:
        """An impossible value must not take the reading of the inspection's other fields with it."""
        marked = [replace(f, weight=0.0) if validity.impossible(f.reading, self.model) else f for f in fields]
        return marked if any(field.weight for field in marked) else fields

    def _mean(self, cycles: float | None, fields: Sequence[Field]) -> Reading:
        readings, weights = [field.reading for field in fields], [field.weight for field in fields]
        mean = combine(readings[0].sensor, cycles, readings, weights, [field.place for field in fields])
        features = {**self.settings.conditions, **mean.features, **self.witness}
        for after, load in sorted(self.settings.load_changes, key=lambda change: change.after):
            features |= load if cycles and after < cycles else {}
        return replace(mean, features=features)


def cracked_by(readings: Sequence[Reading]) -> float | None:
    """The first count at which the sensor is known to have had a crack."""
    seen = (reading.cycles for reading in readings if reading.crack)
    return earliest([*seen, *(c for r in readings for c in (r.cycles_to_crack, r.cycles_to_break))])


def saturation(reading: Reading) -> float | None:
    """The reading's D, if it has one that can be true."""
    value = reading.features.get("D")
    return value if value is not None and validity.is_possible("D", value) else None


def _without_marks(reading: Reading, fields: Sequence[Field]) -> Reading:
    """Dust and polishing marks on the unloaded sensor are not relief."""
    flags = {note.flag for field in fields for note in field.notes} if reading.cycles == 0 else set()
    if Flag.MARKS_DISCOUNTED not in flags or Flag.RELIEF_AT_ZERO in flags:
        return reading
    return replace(reading, features={**reading.features, "D": 0.0}, D_worst=None, fields=())


def _oldest_first(readings: Sequence[Reading]) -> list[Reading]:
    """Sort by cycles. A reading without a count goes last if it shows the most relief, else first."""
    dated = sorted(filter(validity.has_cycles, readings), key=lambda reading: reading.cycles or 0.0)
    undated = sorted((r for r in readings if not validity.has_cycles(r)), key=lambda r: saturation(r) or 0.0)
    most = max((saturation(reading) or 0.0 for reading in dated), default=0.0)
    split = sum((saturation(reading) or 0.0) <= most for reading in undated)
    return undated[:split] + dated + undated[split:]


def _next_after(cycles: float | None, reached: Sequence[float]) -> int:
    """The first inspection after a count, or else the last. `reached` is the highest count by each."""
    return len(reached) - 1 if cycles is None else min(bisect_right(reached, cycles), len(reached) - 1)
