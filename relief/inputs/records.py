"""What is known of a sensor, whether it was typed or measured. Nothing here reads a file."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Literal

from relief.notes import Note

WITNESS_K = "witness_k"  # the feature that marks a witness: its stress over the structure's
# What the D of an inspection is. Its fields may differ.
HeldDefinition = Literal["footprint", "dark_area", "mixed"]


@dataclass(frozen=True)
class Reading:
    """One sensor at one inspection.

    `features` holds what is known, by column name: `D`, `Dps`, `stress_mpa`, `R` and so on.
    `uncertainties` holds the standard uncertainty of those that have one.
    `D_definition` is None if there is no D, or its source does not say how it was measured.
    """

    sensor: str
    cycles: float | None
    features: Mapping[str, float]
    uncertainties: Mapping[str, float] = field(default_factory=dict)
    D_definition: HeldDefinition | None = None


@dataclass(frozen=True)
class Field:
    """What one file or row adds to an inspection. With a `weight` of 0 it adds only its `notes`."""

    reading: Reading
    weight: float = 1.0
    notes: tuple[Note, ...] = ()
