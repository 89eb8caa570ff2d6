"""Notices one photograph that is filed under two counts or two sensors."""

from collections.abc import Iterator, Mapping, Sequence

import numpy as np

from relief.batch.find.plan import Entry
from relief.batch.measure.jobs import MeasuredFile
from relief.grouping import group
from relief.micrograph.records import Signature
from relief.notes import Flag, Note

PARTS = 4  # a side; their mean brightness picks the pairs that are worth comparing
SAME_BRIGHTNESS = 0.75  # grey levels; saving again moves the mean of a part by less
FEWEST_CLUSTERS = 10  # a mask has no camera noise, so a plainer one may truly come twice


def copy_notes(entries: Sequence[Entry], outcomes: Mapping[str, MeasuredFile]) -> dict[str, Note]:
    """A note for each file whose photograph also stands for another inspection."""
    signed = {
        entry.file: signature
        for entry in entries
        if entry.cycles is not None and not entry.copy_of and not (entry.edit and entry.edit.rejected)
        if (signature := telling_signature(outcomes[entry.file]))
    }
    inspection = {entry.file: (entry.sensor, entry.cycles) for entry in entries}
    notes: dict[str, Note] = {}
    for files in same_photographs(signed):
        first = files[0]
        if second := next((file for file in files if inspection[file] != inspection[first]), None):
            for file in files:
                twin = second if inspection[file] == inspection[first] else first
                notes.setdefault(file, Flag.SAME_PICTURE.note(f"{file} is the same photograph as {twin}."))
    return notes


def same_photographs(signed: Mapping[str, Signature]) -> Iterator[list[str]]:
    """Groups of files that hold one photograph. A file may be in several."""
    equal = list(group(sorted(signed), lambda file: signed[file].pixels).values())
    yield from (files for files in equal if len(files) > 1)
    if len(equal) < 2:
        return
    from relief.micrograph.signature import SIDE, is_same_photograph, thumbnail_of

    signatures, cut = [signed[files[0]] for files in equal], (PARTS, SIDE // PARTS) * 2
    parts = np.array([thumbnail_of(one).reshape(cut).mean(axis=(1, 3)).ravel() for one in signatures])
    order = np.argsort(parts[:, 0], kind="stable")
    parts = parts[order]
    for at, end in enumerate(np.searchsorted(parts[:, 0], parts[:, 0] + SAME_BRIGHTNESS, "right")):
        is_near = np.abs(parts[at + 1 : end] - parts[at]).max(axis=1) <= SAME_BRIGHTNESS
        for other in order[at + 1 : end][is_near]:
            if is_same_photograph(signatures[order[at]], signatures[other]):
                yield sorted(equal[order[at]] + equal[other])


def telling_signature(outcome: MeasuredFile) -> Signature | None:
    """None for a picture too plain to be told from another."""
    found = outcome.automatic or outcome.measurement
    if found is None or Flag.UNIFORM in found.flags:
        return None
    is_plain_mask = Flag.MASK_INPUT in found.flags and found.clusters.count < FEWEST_CLUSTERS
    return None if is_plain_mask else outcome.signature
