"""Judges all the sensors of a study, each in the light of the others' cracks."""

from collections.abc import Mapping, Sequence
from functools import cached_property, partial

from relief.grouping import group
from relief.inputs.records import Field
from relief.life.checks import CHECKS, Check
from relief.life.checks.own_cracks import contradicted_model
from relief.life.evidence import LifeSettings, cracked_by
from relief.life.models.model import LifeModel
from relief.life.records import Estimate, Verdict
from relief.life.score.contradiction import Contradiction, contradiction
from relief.life.score.replay import Replay, replay
from relief.life.score.specimens import specimen_of
from relief.life.sensor import judge_sensor

History = tuple[Estimate, ...]


class Sensor:
    """One sensor's evidence. It keeps what has been worked out, so that an unchanged sensor costs nothing."""

    def __init__(self, fields: Sequence[Field], model: LifeModel, settings: LifeSettings) -> None:
        self.fields, self.model, self.settings = fields, model, settings
        self.alone = judge_sensor(fields, model, settings)
        self.has_cracked = cracked_by([estimate.reading for estimate in self.alone]) is not None
        self._last: tuple[Contradiction | None, History] = None, self.alone

    @cached_property
    def replay(self) -> Replay | None:
        """The sensor as a test of its model."""
        specimen = specimen_of(self.alone[-1].reading.sensor, [estimate.reading for estimate in self.alone])
        return replay(specimen, self.model, self.settings) if specimen else None

    def under(self, found: Contradiction | None) -> History:
        """The history, given what the study's cracks say of the model."""
        if found is None or self.alone[-1].verdict is Verdict.CRACKED:
            return self.alone
        if found != self._last[0]:
            checks: list[Check] = [*CHECKS, partial(contradicted_model, found)]
            self._last = found, judge_sensor(self.fields, self.model, self.settings, checks)
        return self._last[1]


def judge_study(sensors: Mapping[str, Sensor]) -> tuple[dict[str, History], list[str]]:
    """Each sensor's history, and what the cracks say of each model that has any."""
    histories, messages = dict[str, History](), []
    for model, names in group(sorted(sensors), lambda name: sensors[name].model.name).items():
        own = [sensors[name] for name in names]
        replays = [one.replay for one in own if one.replay] if any(one.has_cracked for one in own) else []
        found = contradiction(replays)
        histories |= {name: sensors[name].under(found) for name in names}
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
    return histories, messages
