"""The two definitions of D. Readings of one do not continue a history, or fit a model, of the other."""

from collections.abc import Iterable, Sequence

from relief.inputs.records import HeldDefinition
from relief.life.models.model import LifeModel
from relief.life.models.validity import FROM_IMAGES
from relief.life.records import Estimate
from relief.notes import Flag

WORDS = {"footprint": "the footprint", "dark_area": "the dark area", "mixed": "both footprint and dark area"}


def common_definition(definitions: Iterable[HeldDefinition | None]) -> HeldDefinition | None:
    """The one definition among those that are known, or "mixed"."""
    known = {definition for definition in definitions if definition}
    return "mixed" if len(known) > 1 else next(iter(known), None)


def check_definitions(history: Sequence[Estimate], model: LifeModel) -> list[Estimate]:
    """Flag each inspection, oldest first, that does not compare with the earlier ones or with the model."""
    needed = None if FROM_IMAGES.isdisjoint(model.features) else model.D_definition
    checked, so_far = [], None
    for estimate in history:
        held = estimate.reading.D_definition
        so_far = common_definition((so_far, held))
        if so_far == "mixed":
            estimate = estimate.with_notes([Flag.MIXED_DEFINITIONS.note()])
        # Before loading there is no estimate to doubt.
        if needed and held and held != needed and estimate.reading.cycles != 0:
            text = f"{model.name} was made for {WORDS[needed]}, but this reading holds {WORDS[held]}"
            estimate = estimate.with_notes(
                [Flag.OTHER_DEFINITION.note(f"{text}, so the interval does not hold.")]
            )
        checked.append(estimate)
    return checked
