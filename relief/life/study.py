"""Judges all the sensors of a study, in the light of each other's cracks, and then its structures."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import replace
from datetime import date
from functools import cache, cached_property, partial
from typing import Any, NamedTuple

from relief.grouping import group
from relief.inputs.records import Field, Usage
from relief.life.checks import CHECKS, Check
from relief.life.checks.own_cracks import contradicted_model
from relief.life.concern import RANK, worst
from relief.life.evidence import LifeSettings, cracked_by
from relief.life.models.model import LifeModel
from relief.life.plan.dates import due_date, known_counts, present_count
from relief.life.plan.structure import Site, judge_structure
from relief.life.records import Estimate, StructureResult, Verdict
from relief.life.score.contradiction import Contradiction, contradiction
from relief.life.score.replay import Replay, replay
from relief.life.score.specimens import specimen_of
from relief.life.sensor import Memo, judge_sensor, outlook
from relief.notes import Flag

History = tuple[Estimate, ...]
LONG_HISTORY = 50  # fields; a shorter one is judged again sooner than its memo is worth the memory


class Sensor:
    """One sensor's evidence. It keeps what has been worked out, so that an unchanged sensor costs nothing."""

    def __init__(
        self,
        fields: Sequence[Field],
        model: LifeModel,
        settings: LifeSettings,
        earlier: "Sensor | None" = None,
    ) -> None:
        self.fields, self.model, self.settings = fields, model, settings
        memo = replace(earlier._memo) if earlier else Memo()
        self.alone = judge_sensor(fields, model, replace(settings, present_cycles=None), memo=memo)
        self._memo: Memo = memo if len(fields) > LONG_HISTORY else Memo()
        self.has_cracked = cracked_by([estimate.reading for estimate in self.alone]) is not None
        self.history, self._checks = self.alone, list[Check](CHECKS)
        self._given: tuple[Contradiction | None, float | None] = None, None
        self._site: Site | None = None

    @cached_property
    def replay(self) -> Replay | None:
        """The sensor as a test of its model."""
        specimen = specimen_of(self.alone[-1].reading.sensor, [estimate.reading for estimate in self.alone])
        return replay(specimen, self.model, self.settings) if specimen else None

    def under(self, found: Contradiction | None, present_cycles: float | None = None) -> History:
        """The history, given what the study's cracks say of the model, and the present count."""
        found = None if self.has_cracked else found
        if (found, present_cycles) != self._given:
            self._given, self._site = (found, present_cycles), None
            self._checks = [*CHECKS, partial(contradicted_model, found)] if found else [*CHECKS]
            settings = replace(self.settings, present_cycles=present_cycles)
            is_alone = not found and (present_cycles or 0) <= self.alone[-1].count
            self.history = (
                self.alone if is_alone else judge_sensor(self.fields, self.model, settings, self._checks)
            )
        return self.history

    @property
    def site(self) -> Site:
        """The sensor as a part of its structure."""
        if self._site is None:
            crack_at = outlook(self.fields, self.model, self.settings, self._checks)
            self._site = Site(self.history[-1], crack_at and cache(crack_at), self.stated("position"))
        return self._site

    def stated(self, name: str) -> Any:
        """What its readings say of its `structure`, its `position` or the structure's `sites`."""
        return next(filter(None, (getattr(field.reading, name) for field in self.fields)), None)


class Judged(NamedTuple):
    """One sensor's history, and its due count in the calendar."""

    history: History
    due_date: date | None
    is_overdue: bool


def judge_study(
    sensors: Mapping[str, Sensor], usages: Mapping[str, Usage], today: date
) -> tuple[dict[str, Judged], tuple[StructureResult, ...], list[str]]:
    """The sensors, the structures worst first, and messages. `usages` are by structure, or ""."""
    contradictions, messages = _contradictions(sensors)
    judged, structures = {}, []
    for name, members in group(
        sorted(sensors), lambda sensor: sensors[sensor].stated("structure") or ""
    ).items():
        usual, own = usages.get("", Usage()), usages.get(name, Usage())
        counted = usual if own.present_cycles is None else own
        usage = counted._replace(cycles_per_day=own.cycles_per_day or usual.cycles_per_day)
        # The sensors of a structure share one count, but other sensors need not.
        for together in [members] if name else [[member] for member in members]:
            known = known_counts(usage, (e.reading for one in together for e in sensors[one].alone), today)
            is_stated = usage.present_cycles is not None or usage.cycles_per_day
            present = present_count(known, usage.cycles_per_day, today) if is_stated else None
            for one in together:
                latest = (history := sensors[one].under(contradictions[sensors[one].model.name], present))[-1]
                day = due_date(_due_at(latest), known, usage.cycles_per_day)
                judged[one] = Judged(history, day, Flag.OVERDUE in latest.flags)
        if name:
            first, sites = sensors[members[0]], max(sensors[one].stated("sites") or 0 for one in members)
            found = judge_structure(
                name, {one: sensors[one].site for one in members}, sites, first.settings.limits, present
            )
            days = (
                due_date(_due_at(found), known, usage.cycles_per_day),
                *(judged[one].due_date for one in members),
            )
            is_late = (
                found.is_overdue or _is_past(found, present) or any(judged[one].is_overdue for one in members)
            )
            if found.verdict is not Verdict.CRACKED:
                verdict = worst(found.verdict, Verdict.WATCH) if is_late else found.verdict
                found = replace(
                    found, verdict=verdict, due_date=min(filter(None, days), default=None), is_overdue=is_late
                )
            structures.append(
                found if found.verdict is not Verdict.CRACKED else replace(found, is_overdue=False)
            )
    if unknown := sorted(usages.keys() - {"", *(one.name for one in structures)}):
        messages.append(
            f"No sensor belongs to the structure {', '.join(unknown)}, so its facts are not used."
        )
    structures.sort(
        key=lambda one: (
            RANK[one.verdict],
            math.inf if one.next_inspection_in is None else one.next_inspection_in,
        )
    )
    return judged, tuple(structures), messages


def _due_at(one: Estimate | StructureResult) -> float | None:
    return None if one.verdict is Verdict.CRACKED else one.next_inspection_at


def _is_past(one: Estimate | StructureResult, present_cycles: float | None) -> bool:
    return (due_at := _due_at(one)) is not None and due_at < (present_cycles or 0)


def _contradictions(sensors: Mapping[str, Sensor]) -> tuple[dict[str, Contradiction | None], list[str]]:
    """For each model, what the cracks say of it."""
    contradictions, messages = {}, []
    for model, own in group((sensors[name] for name in sorted(sensors)), lambda one: one.model.name).items():
        replays = [one.replay for one in own if one.replay] if any(one.has_cracked for one in own) else []
        found = contradictions[model] = contradiction(replays)
        if found:
            messages.append(
                f"The cracks came sooner than {model} allows: {found.sentence} Calibrate a model."
            )
        elif len(cracked := [one for one in replays if one.specimen.cracked and not one.left_out]) > 1:
            late = sum(one.is_due_after_crack for one in cracked)
            messages.append(
                f"The {len(cracked)} cracked specimens do not contradict {model}. "
                f"{late} of them cracked before the model's due count."
            )
    return contradictions, messages
