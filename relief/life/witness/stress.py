"""The stress that a witness sees, and the range in which it works."""

from collections.abc import Sequence
from dataclasses import replace

from relief.inputs.records import WITNESS_K, Reading
from relief.life.models.model import LifeModel
from relief.notes import Flag, Note

NO_RELIEF_MPA = 40.0  # none formed at this stress in the published tests
YIELD_MPA = 280.0  # of D16AT
PEAK_OVER_MEAN = {"random": 2.6}  # by loading: the highest peak of TWIST and MiniTWIST


def sensor_stress_mpa(reading: Reading) -> float | None:
    """The stress that the sensor itself sees. Its sign makes no difference to D."""
    stress = reading.features.get("stress_mpa")
    # Rounded, so that 200 MPa times 1.4 is not taken for more or less than 280.
    return None if stress is None else round(abs(stress) * reading.features.get(WITNESS_K, 1.0), 9)


def as_seen(reading: Reading) -> Reading:
    """The reading as a life model must get it: with the sensor's own stress, and no K left to apply."""
    features = {name: value for name, value in reading.features.items() if name != WITNESS_K}
    if (stress := sensor_stress_mpa(reading)) is not None:
        features["stress_mpa"] = stress
    return replace(reading, features=features)


def at_any_stress(model: LifeModel) -> LifeModel:
    """D hardly depends on stress, so a published model of it serves a witness beyond its stress range."""
    if model.is_calibrated or "D" not in model.features or "stress_mpa" in model.features:
        return model
    return model.model_copy(update={"ranges": {k: v for k, v in model.ranges.items() if k != "stress_mpa"}})


def stress_faults(readings: Sequence[Reading], loading: str) -> list[Note | None]:
    """For each reading, oldest first, why the witness gives no life. Once it has yielded, it stays spoilt."""
    faults: list[Note | None] = [None]
    for reading in readings:
        is_spoilt = faults[-1] and faults[-1].flag == Flag.WITNESS_SPOILT
        faults.append(faults[-1] if is_spoilt else _stress_fault(reading, PEAK_OVER_MEAN.get(loading, 1.0)))
    return faults[1:]


def _stress_fault(reading: Reading, peak_factor: float) -> Note | None:
    stress = sensor_stress_mpa(reading)
    peak = round((stress or 0) * peak_factor, 9)
    if stress is None or (stress > NO_RELIEF_MPA and peak <= YIELD_MPA):
        return None
    if peak > YIELD_MPA:
        seen = (
            f"{peak:g} MPa"
            if peak_factor == 1
            else f"peaks of {peak:.0f} MPa, {peak_factor:g} times its mean"
        )
        text = f"It has seen {seen}, above the yield at {YIELD_MPA:g} MPa, and is spoilt."
        return Flag.WITNESS_SPOILT.note(text)
    text = f"Its stress is {stress:g} MPa, and no relief forms at {NO_RELIEF_MPA:g} MPa or less."
    return Flag.WITNESS_UNDERSTRESSED.note(text)
