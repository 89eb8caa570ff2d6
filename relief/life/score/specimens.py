"""A sensor's history as a fatigue test."""

from collections.abc import Sequence

from relief.inputs.records import Reading
from relief.life.calibration.data import Specimen
from relief.life.evidence import cracked_by


def specimen_of(name: str, history: Sequence[Reading]) -> Specimen | None:
    """None without a reading under load. Without a crack, it is a run-out at its last inspection."""
    readings = tuple(
        r for r in history if r.cycles and not {"D", "delta_Ra_rel", "strain"}.isdisjoint(r.features)
    )
    readings = readings or tuple(r for r in history if r.cycles and r.features and not r.crack)
    if not readings:
        return None
    counts, found_at = [reading.cycles or 0.0 for reading in readings], cracked_by(history)
    if found_at is None:
        return Specimen(name, readings, max(counts), False)
    if any(reading.cycles_to_crack == found_at for reading in history):
        return Specimen(name, readings, found_at, True)
    return Specimen(name, readings, found_at, True, max((n for n in counts if n < found_at), default=0.0))
