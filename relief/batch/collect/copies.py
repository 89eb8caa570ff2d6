"""Notices one photograph that is filed under two counts or two sensors."""

from collections.abc import Mapping, Sequence

from relief.batch.collect.photographs import Photographs
from relief.batch.find.plan import Entry
from relief.batch.measure.jobs import MeasuredFile
from relief.micrograph.records import Signature
from relief.notes import Flag, Note

FEWEST_CLUSTERS = 10  # a mask has no camera noise, so a plainer one may truly come twice


def copy_notes(
    entries: Sequence[Entry], outcomes: Mapping[str, MeasuredFile], photographs: Photographs | None = None
) -> dict[str, Note]:
    """A note for each file whose photograph also stands for another inspection."""
    signed = {
        entry.file: signature
        for entry in entries
        if entry.cycles is not None and not entry.copy_of and not (entry.edit and entry.edit.rejected)
        if (signature := telling_signature(outcomes[entry.file]))
    }
    inspection = {entry.file: (entry.sensor, entry.cycles) for entry in entries}
    notes: dict[str, Note] = {}
    for files in (photographs or Photographs()).same(signed):
        first = files[0]
        if second := next((file for file in files if inspection[file] != inspection[first]), None):
            for file in files:
                twin = second if inspection[file] == inspection[first] else first
                notes.setdefault(file, Flag.SAME_PICTURE.note(f"{file} is the same photograph as {twin}."))
    return notes


def telling_signature(outcome: MeasuredFile) -> Signature | None:
    """None for a picture too plain to be told from another."""
    found = outcome.automatic or outcome.measurement
    if found is None or Flag.UNIFORM in found.flags:
        return None
    is_plain_mask = Flag.MASK_INPUT in found.flags and found.clusters.count < FEWEST_CLUSTERS
    return None if is_plain_mask else outcome.signature
