"""What is known of a sensor, whether it was typed or measured. Nothing here reads a file."""

import datetime
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Literal, NamedTuple

from relief.notes import Note

WITNESS_K = "witness_k"  # the feature that marks a witness: its stress over the structure's
MAP_STEP = "map_step_um"  # the feature that gives the coarser point spacing of a height map
SEEN = ("crack", "cycles_to_crack", "cycles_to_break")  # what a person saw of a sensor
CountUnit = Literal["cycles", "flights", "hours"]
# What the D of an inspection is. Its fields may differ.
HeldDefinition = Literal["footprint", "dark_area", "mixed"]


class Usage(NamedTuple):
    """How far a study or a structure has run, on which day that was so, and how fast it goes on."""

    present_cycles: float | None = None
    present_date: datetime.date | None = None
    cycles_per_day: float | None = None


class FieldValue(NamedTuple):
    """The D of one field of an inspection."""

    name: str
    place: str
    D: float
    uncertainty: float
    weight: float


@dataclass(frozen=True)
class Reading:
    """One sensor at one inspection.

    `features` holds what is known, by column name: `D`, `Dps`, `stress_mpa`, `R` and so on.
    `uncertainties` holds the standard uncertainty of those that have one.
    `D_definition` is None if there is no D, or its source does not say how it was measured.
    `crack` says whether one was seen then, and the two counts when the sensor cracked or broke, if known.
    Of several fields, `features` are the mean; `D_worst` is the highest D, and `worst_field` names its field.
    """

    sensor: str
    cycles: float | None
    features: Mapping[str, float]
    uncertainties: Mapping[str, float] = field(default_factory=dict)
    D_definition: HeldDefinition | None = None
    crack: bool | None = None
    cycles_to_crack: float | None = None
    cycles_to_break: float | None = None
    D_worst: float | None = None
    worst_field: str = ""
    unit: CountUnit | None = None  # of the count, if the input states one
    date: datetime.date | None = None  # of the inspection
    structure: str = ""  # the panel or joint that the sensor sits on
    position: tuple[float, float] | None = None  # on that structure, in any one unit of length
    sites: int | None = None  # the like sites of that structure, with and without a sensor
    fields: tuple[FieldValue, ...] = ()  # of a mean, the mildest first


@dataclass(frozen=True)
class Field:
    """What one file or row adds to an inspection. With a `weight` of 0 it adds only its `notes`.

    `place` names the field of view, and is equal at each inspection that shows it again.
    `automatic` is what the file would add without the corrections that were made in review.
    """

    reading: Reading
    weight: float = 1.0
    notes: tuple[Note, ...] = ()
    place: str = ""
    automatic: "Field | None" = None
    source: str = ""  # the table and the row, if it is no file
    # A row of earlier results also brings these, which its numbers cannot give again.
    unread_cycles: float | None = None
    recorded: tuple[str, float] | None = None  # the verdict and the due count, if its history is not there

    @property
    def name(self) -> str:
        """Where a person finds it."""
        return self.source or self.reading.worst_field
