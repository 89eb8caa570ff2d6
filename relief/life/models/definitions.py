"""The two definitions of D. Readings of one do not continue a history, or fit a model, of the other."""

from collections.abc import Iterable

from relief.inputs.records import HeldDefinition

WORDS = {"footprint": "the footprint", "dark_area": "the dark area", "mixed": "both footprint and dark area"}


def common_definition(definitions: Iterable[HeldDefinition | None]) -> HeldDefinition | None:
    """The one definition among those that are known, or "mixed"."""
    known = {definition for definition in definitions if definition}
    return "mixed" if len(known) > 1 else next(iter(known), None)
