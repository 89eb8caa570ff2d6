"""Each check is a pure function from a sensor's evidence to its concerns, and sees no other's output."""

from collections.abc import Callable, Iterable

from relief.life.checks import files, history, load, opinions, pace, reading, witness
from relief.life.concern import Concern
from relief.life.evidence import Evidence

Check = Callable[[Evidence], Iterable[Concern]]

CHECKS: tuple[Check, ...] = (
    *(reading.own_estimate, reading.milder_fields, reading.worst_fields, reading.longest_gap),
    *(files.flagged_files, files.unread_inspections, files.wrong_values, files.seen_cracks),
    *(
        history.fall,
        history.stopped_growth,
        history.definitions,
        history.units,
        load.change_of_load,
        pace.pace,
    ),
    *(opinions.model_of_D, opinions.height_maps, opinions.implied_stress, witness.witness_stress),
)
