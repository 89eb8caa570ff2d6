"""The lab's own cracks outrank the model."""

from collections.abc import Iterator
from functools import partial

from relief.life.concern import Concern, noted
from relief.life.estimate.by_model import verdict_at
from relief.life.evidence import Evidence
from relief.life.score.contradiction import Contradiction
from relief.life.score.replay import SLIGHT_SPREAD, prediction_of
from relief.notes import Flag


def contradicted_model(found: Contradiction, evidence: Evidence) -> Iterator[Concern]:
    """Only the latest inspection is judged anew: the earlier ones stay as they were known then."""
    if len(evidence.sound) < len(evidence.inspections):
        return
    one = evidence.sound[-1]
    text = f"The cracks in this study came sooner than {evidence.model.name} allows: {found.sentence}"
    yield noted(one.at, Flag.MODEL_CONTRADICTED.note(text))
    # If the latest inspection gave no estimate, the last that did is the one to correct.
    known = (
        [prediction_of(f, evidence.limits.risk) for f in evidence.forecasts(i)] for i in evidence.sound[::-1]
    )
    for foreseen in filter(None, next((own for own in known if any(own)), [])):
        is_slight = foreseen.middle == float("inf")
        life, spread = (foreseen.low, SLIGHT_SPREAD) if is_slight else (foreseen.middle, foreseen.spreads[0])
        crack_at = partial(found.life, foreseen.cycles, foreseen.cycles / life, spread)
        yield Concern(
            one.at,
            verdict_at(foreseen.cycles / crack_at(0), evidence.limits),
            crack_at=crack_at,
            shortens_life=not one.load.change,
            due_reason="The due count rests on the cracks in this study, and not on the model.",
        )
