"""Checks the stress of a witness."""

import math
from collections.abc import Iterator

from relief.inputs.records import WITNESS_K, Reading
from relief.life.concern import Concern, noted
from relief.life.evidence import Evidence
from relief.life.models.model import LifeModel
from relief.life.witness.stress import NO_RELIEF_MPA, YIELD_MPA, at_any_stress, sensor_stress_mpa
from relief.notes import Flag, Note


def witness_stress(evidence: Evidence) -> Iterator[Concern]:
    """Says that the sensor is a witness, and whether it works at its stress."""
    for one in evidence.inspections if evidence.witness else ():
        label = (
            f"This is a witness (K = {evidence.witness[WITNESS_K]:g}): life used, residual life "
            "and the verdict are its own, not the structure's."
        )
        doubts = [one.fault] if one.fault else _stress_doubts(one.reading, evidence.stated_model)
        yield from (noted(one.at, note) for note in (Flag.WITNESS.note(label), *doubts))


def _stress_doubts(reading: Reading, model: LifeModel) -> list[Note]:
    stress = sensor_stress_mpa(reading)
    if stress is None:
        text = (
            f"The stress is unknown, so the working range, {NO_RELIEF_MPA:g} to {YIELD_MPA:g} MPa in the "
            "witness, was not checked."
        )
        return [Flag.WITNESS_STRESS_UNKNOWN.note(text)]
    low, high = model.ranges.get("stress_mpa", (0, math.inf))
    if low <= stress <= high or "stress_mpa" in at_any_stress(model).ranges:
        return []
    text = f"Its stress is {stress:g} MPa, outside the {low:g} to {high:g} MPa of {model.name}."
    return [Flag.WITNESS_BEYOND_MODEL.note(text)]
