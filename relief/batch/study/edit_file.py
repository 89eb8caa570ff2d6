"""Keeps review edits in one readable file in the study's folder, where any later run finds them.

```json
{
  "format_version": 2,
  "images": {
    "S1/18000/field1.png": {
      "sha256": "3f1c…",
      "threshold": 0.7,
      "region": {"points": [[0, 0], [400, 0], [400, 300], [0, 300]]},
      "exclusions": [{"points": [[40, 210], [330, 260]], "width_px": 16}],
      "painted": [{"points": [[90, 40]], "width_px": 8, "is_relief": false}],
      "no_crack": true,
      "grid": {"cell_px": 20, "cells": [[0, 0], [3, 1]], "use_as_D": true},
      "pixel_size_um": 0.25
    },
    "S1/18000/field2.png": {"rejected": "Out of focus"}
  }
}
```

Every key is optional. Points are pixels from the top left, and outline a polygon, or with `width_px` a
stroke. Cells are column and row. Without `sha256`, an edit applies to whatever has that path. Format 1 lacks
`painted` and `no_crack`; its `model` is used if the study file names none.
"""

import json
import re
from collections import Counter
from collections.abc import Collection
from contextlib import suppress
from pathlib import Path
from typing import TypeVar

from pydantic import BaseModel, ValidationError

from relief.batch.study.study_file import read_if_there
from relief.batch.study.transaction import settle
from relief.edits import Edits, ImageEdit
from relief.errors import SettingsError
from relief.io.atomic import write_together
from relief.io.text import decode_text

EDITS_FILE = "relief-edits.json"
_WAY_OUT = "Correct it, or move the file away to do without the edits."
_Record = TypeVar("_Record", bound=BaseModel)
_INDENTED_PAIR = re.compile(r"\[\n\s+([-+.e\d]+),\n\s+([-+.e\d]+)\n\s+\]")
# The file that was read or made last, and each of its edits as text. Only new ones then cost any time.
_known: list[tuple[bytes, Edits]] = []
_texts: dict[str, tuple[ImageEdit, bytes]] = {}
_IMAGES, _END = b',\n  "images": {\n', b"\n  }\n}\n"


def load_edits(folder: Path) -> Edits:
    """A damaged file stops the run: going on without it would undo the operator's work in silence."""
    settle(folder)
    return parse_edits(folder, read_if_there(folder / EDITS_FILE))


def parse_edits(folder: Path, data: bytes | None) -> Edits:
    """The edits in a file of this content, or in none."""
    edits = next((edits for known, edits in _known[:] if known == data), None)
    if edits is None:
        edits = parse_record(Edits, folder / EDITS_FILE, data, _WAY_OUT)
        _known[:] = [(data, edits)] if data else []
    return edits.model_copy(update={"images": dict(edits.images)})


def parse_record(kind: type[_Record], path: Path, data: bytes | None, way_out: str) -> _Record:
    """Read a versioned JSON file of this content, or none. `way_out` ends the message about a damaged one."""
    if data is None:
        return kind()
    try:
        table = json.loads(decode_text(data, str(path)), object_pairs_hook=_without_repeats)
        return kind.model_validate(table)
    except json.JSONDecodeError as error:
        raise SettingsError(f"{path}: line {error.lineno}: {error.msg}. {way_out}") from error
    except ValidationError as error:
        problem = error.errors()[0]
        if any(found["loc"] == ("format_version",) for found in error.errors()):
            raise SettingsError(f"{path}: was written by a newer version of relief. Update it.") from error
        where = ".".join(map(str, problem["loc"])) or "the file"
        raise SettingsError(f"{path}: {where}: {problem['msg']}. {way_out}") from error
    except (ValueError, RecursionError) as error:
        raise SettingsError(f"{path}: {str(error).partition(';')[0]}. {way_out}") from error


def _without_repeats(pairs: list[tuple[str, object]]) -> dict[str, object]:
    """Of a key that was pasted in twice, JSON would keep the last and drop the other in silence."""
    for key, count in Counter(key for key, _ in pairs).items():
        if count > 1:
            raise ValueError(f'"{key}" is given {count} times')
    return dict(pairs)


def save_edits(folder: Path, edits: Edits) -> None:
    """Replace the whole file, to set up a study. One that is in use is changed through `store`."""
    write_together({folder / EDITS_FILE: edits_bytes(edits)})


def edits_bytes(edits: Edits) -> bytes:
    """The file's content, in the oldest format that holds these edits."""
    version = 2 if any(edit.painted or edit.no_crack for edit in edits.images.values()) else 1
    version = 3 if any(edit.mask for edit in edits.images.values()) else version
    head = {"format_version": version, **edits.model_dump(exclude_defaults=True, include={"model"})}
    if not edits.images:
        return record_bytes(head)
    texts, read_back = [], {}
    for file, edit in edits.images.items():
        known, text = _texts.get(file, (None, b""))
        if known is edit:
            read_back[file] = edit
        else:
            alone = record_bytes({"model": None, "images": {file: edit.model_dump(exclude_defaults=True)}})
            text = alone.partition(_IMAGES)[2].removesuffix(_END)
            with suppress(SettingsError, KeyError):  # whoever reads the file is told
                read_back[file] = parse_record(Edits, Path(EDITS_FILE), alone, "").images[file]
        texts.append(text)
    data = record_bytes(head).removesuffix(b"\n}\n") + _IMAGES + b",\n".join(texts) + _END
    if len(read_back) == len(texts):
        _texts.clear()
        _texts.update(zip(read_back, zip(read_back.values(), texts, strict=True), strict=True))
        _known[:] = [(data, Edits.model_validate(head).model_copy(update={"images": read_back}))]
    return data


def record_bytes(table: object) -> bytes:
    """Readable JSON, with each point on one line."""
    # A file name that is not valid Unicode becomes a JSON escape, which reads back as the same name.
    text = json.dumps(table, ensure_ascii=False, indent=2).encode(errors="backslashreplace").decode()
    return (_INDENTED_PAIR.sub(r"[\1, \2]", text) + "\n").encode()


class EditFinder:
    """Matches edits to images: by path and content, or after a rename by content alone."""

    def __init__(self, edits: Edits, files: Collection[str]) -> None:
        self._images = edits.images
        self._moved = {edit.sha256: edit for file, edit in edits.images.items() if file not in files}

    def find(self, file: str, sha256: str | None) -> ImageEdit | None:
        if (edit := self._images.get(file)) and edit.sha256 in (sha256, ""):
            return edit
        return self._moved.get(sha256 or "-")

    def is_stale(self, file: str, sha256: str | None) -> bool:
        """Whether the file was edited, and has since been replaced by another image."""
        return file in self._images and sha256 is not None and self.find(file, sha256) is None
