"""Finds the masks that lie beside their pictures. Such a mask is no field of its own."""

from collections.abc import Mapping, Sequence
from dataclasses import replace

import numpy as np

from relief.batch.find.mask_names import PictureNames, home_of
from relief.batch.find.plan import Entry
from relief.batch.measure.jobs import MeasuredFile
from relief.edits import MaskFile
from relief.grouping import group
from relief.notes import Flag

LEAST_CORRELATION = 0.3  # of the thumbnails of a picture and its mask; other fields give less
NEAR_HALF = 0.15  # there D cannot tell a mask from its inverse
MOST_NAMED = 3


def masks_beside(entries: Sequence[Entry], outcomes: Mapping[str, MeasuredFile]) -> dict[str, list[str]]:
    """Each such mask, with the pictures that it may belong to. A mask without a picture stays a field."""
    masks = [entry for entry in entries if outcomes[entry.file].black_share is not None]
    if not masks:
        return {}
    photos = [e for e in entries if outcomes[e.file].measurement and outcomes[e.file].black_share is None]
    by_file, names = {e.file: e for e in photos}, PictureNames(e.file for e in photos)
    by_visit, by_home = (
        group(photos, lambda e: (e.sensor, e.cycles)),
        group(photos, lambda e: home_of(e.file)),
    )
    beside = {}
    for mask in masks:
        # S1_20000.png is no mask of S1.png, nor a.png in one inspection of a.png in another.
        found = [
            by_file[file]
            for file in names.of_mask(mask.file)
            if mask.cycles is None or by_file[file].cycles in (mask.cycles, None)
        ]
        # A frame of one tone may be a failed picture, which must keep its flag.
        if not found and outcomes[mask.file].black_share not in (0, 1):
            near = by_home.get(home_of(mask.file), [])
            alike = [e for e in near if mask.cycles in (None, e.cycles)]
            found = by_visit.get((mask.sensor, mask.cycles)) or [
                e for e in alike if mask.cycles is None or _is_alike(outcomes[mask.file], outcomes[e.file])
            ]
        if found:
            beside[mask.file] = [entry.file for entry in found]
    return beside


def set_aside(
    entries: Sequence[Entry], outcomes: Mapping[str, MeasuredFile]
) -> tuple[list[Entry], list[str]]:
    """The entries without such masks, each picture with its mask on offer. Also returns those masks."""
    beside = masks_beside(entries, outcomes)
    kept = {entry.file: entry for entry in entries if entry.file not in beside}
    for mask, pictures in beside.items():
        fitting = [file for file in pictures if _size(outcomes[file]) == _size(outcomes[mask])]
        if len(fitting) > 1:
            fitting = [file for file in fitting if _is_alike(outcomes[mask], outcomes[file])]
            fitting.sort(key=lambda file: -abs(_correlation(outcomes[mask], outcomes[file])))
        if fitting and kept[fitting[0]].offered_mask is None:
            kept[fitting[0]] = _offering(kept[fitting[0]], mask, outcomes)
    return list(kept.values()), list(beside)


def aside_message(masks: Sequence[str]) -> list[str]:
    """The sentence for a study, if any mask was set aside."""
    more = f" and {len(masks) - MOST_NAMED} more" if len(masks) > MOST_NAMED else ""
    named = ", ".join(masks[:MOST_NAMED]) + more
    return [f"A mask beside its picture is not counted as a field. Set aside: {named}."] if masks else []


def _offering(entry: Entry, mask: str, outcomes: Mapping[str, MeasuredFile]) -> Entry:
    drawn, photo = outcomes[mask], outcomes[entry.file]
    found, black = photo.automatic or photo.measurement, drawn.black_share
    assert found and black is not None
    if abs(black - 0.5) < NEAR_HALF:
        is_white = _correlation(drawn, photo) < 0  # relief is mostly the darker part
    else:
        is_white = (black > 0.5) != (found.D > 0.5)
    offer = MaskFile(file=mask, sha256=drawn.sha256 or "", white_relief=is_white)
    if entry.edit and entry.edit.mask and entry.edit.mask.file == mask:
        return replace(entry, offered_mask=offer)
    tone, D = ("white", 1 - black) if is_white else ("black", black)
    text = f"{mask} seems to be a mask of {entry.file}, and was set aside. Its {tone} part gives D = {D:.3f}."
    return replace(entry, offered_mask=offer, notes=(*entry.notes, Flag.MASK_SET_ASIDE.note(text)))


def _size(outcome: MeasuredFile) -> tuple[int, int] | None:
    found = outcome.measurement
    return (found.width_px, found.height_px) if found else None


def _is_alike(mask: MeasuredFile, photo: MeasuredFile) -> bool:
    return _size(mask) == _size(photo) and abs(_correlation(mask, photo)) >= LEAST_CORRELATION


def _correlation(one: MeasuredFile, other: MeasuredFile) -> float:
    from relief.micrograph.signature import thumbnail_of

    assert one.signature and other.signature
    a, b = (small - small.mean() for small in map(thumbnail_of, (one.signature, other.signature)))
    return float((a * b).sum() / (np.sqrt((a * a).sum() * (b * b).sum()) or 1))
