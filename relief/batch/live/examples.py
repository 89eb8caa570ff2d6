"""Turns what was painted on the page into labelled pictures, to teach a recipe or to check one."""

import numpy as np

from relief.batch.live.preview import Previewer, Snapshot
from relief.batch.masks.labelled import Labelled
from relief.batch.study.stroke_file import Strokes
from relief.edits import ImageEdit
from relief.micrograph.segment.manual import left_out_by, painted_over


def _usable(now: Snapshot) -> list[str]:
    """The measured micrographs that are not rejected. A copy could not be held out, so it is skipped."""
    files = [
        file for file in now.entries if now.outcomes[file].measurement and not now.edit_of(file).rejected
    ]
    return sorted({now.outcomes[file].sha256: file for file in files}.values())


def corrected_files(now: Snapshot) -> list[str]:
    """The images whose mask was corrected with Paint, or replaced."""
    return [file for file in _usable(now) if now.edit_of(file).painted or now.edit_of(file).mask]


def stroked_files(now: Snapshot, strokes: Strokes) -> list[str]:
    """The images that have teaching strokes."""
    return [file for file in _usable(now) if strokes.on(now.outcomes[file].sha256)]


def example_of(now: Snapshot, previewer: Previewer, file: str, strokes: Strokes, is_whole: bool) -> Labelled:
    """An image's strokes, laid over its corrected mask if `is_whole`. What was excluded is not judged."""
    picture, edit = previewer.picture(now, file), now.edit_of(file)
    relief = judged = np.zeros(picture.grey.shape, bool)
    if is_whole:
        masks = previewer.preview(now, file, edit).masks
        relief, judged = masks.relief, ~judged if masks.inspected is None else masks.inspected
    own = strokes.on(edit.sha256)
    covering = tuple(stroke.model_copy(update={"is_relief": True}) for stroke in own)
    judged = painted_over(judged, None, ImageEdit(painted=covering))
    if (left_out := left_out_by(edit, judged.shape)) is not None:
        judged &= ~left_out
    return Labelled(file, picture, painted_over(relief, judged, ImageEdit(painted=own)), judged)
