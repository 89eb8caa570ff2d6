"""The two definitions of D. Readings of one do not continue a history, or fit a model, of the other."""

from collections.abc import Iterable, Sequence

from relief.inputs.records import HeldDefinition
from relief.life.checks import FROM_IMAGES
from relief.life.model import LifeModel
from relief.life.records import Estimate
from relief.notes import Note

WORDS = {"footprint": "the footprint", "dark_area": "the dark area", "mixed": "both footprint and dark area"}
MIXED = Note(
    "mixed_definitions",
    "Some readings hold the footprint of the relief and others its dark area, which is smaller, so they do "
    "not compare. Measure all the images with one recipe; if a threshold was set in review, remove it or "
    "use --pipeline dark-area.",
)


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
            estimate = estimate.with_notes([MIXED])
        if needed and held and held != needed:
            text = (
                f"{model.name} was made for {WORDS[needed]}, but this reading holds {WORDS[held]}, so the "
                "interval does not hold. Measure the images without --pipeline and without a threshold set "
                "in review, or calibrate again."
            )
            estimate = estimate.with_notes([("other_definition", text)])
            # Before loading there is no estimate to doubt.
            estimate = estimate if estimate.reading.cycles == 0 else estimate.at_least_watch()
        checked.append(estimate)
    return checked
