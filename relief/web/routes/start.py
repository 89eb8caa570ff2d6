"""Choosing a study. These routes show the computer's folders, so all are POST and need the token."""

import os
from contextlib import suppress
from itertools import count
from pathlib import Path

import psutil
from flask import Flask

from relief.batch.find.discover import DEFAULT_OUTPUT, find_files, is_kept_apart
from relief.batch.live.desk import refuse_too_wide
from relief.batch.study.other_studies import is_study, studies_found
from relief.batch.study.study_changes import change_study_file
from relief.errors import InputError
from relief.inputs.sensors.study_file import STUDY_FILE
from relief.io.atomic import make_folder
from relief.web.forms import Form, sent
from relief.web.opened import Opened
from relief.web.views import Json

MOST_FOLDERS = 2000
DEMONSTRATION = "relief demonstration"


class _Folder(Form):
    path: str = ""
    new: str = ""  # the name of a folder to make in it
    whole: bool = False  # open it as one study, even if it holds several


def add_routes(app: Flask, opened: Opened) -> None:
    desk = opened.desk

    @app.post("/api/recent")
    def recent() -> Json:
        return {"studies": [_row(path) for path in desk.recent() if os.path.isdir(path)]}  # noqa: PTH112

    @app.post("/api/folders")
    def folders() -> Json:
        folder = _folder(sent(_Folder).path)
        try:
            inner = [item for item in folder.iterdir() if not is_kept_apart(item.name) and _is_folder(item)]
        except OSError as error:
            raise InputError(f"{folder}: cannot be listed ({error.strerror}). Choose another.") from error
        inner = sorted(inner, key=lambda item: item.name.casefold())[:MOST_FOLDERS]
        is_top = folder.parent == folder
        drives = [Path(one.mountpoint) for one in psutil.disk_partitions(all=True)] if os.name == "nt" else []
        rows = [_row(path) for path in (*(drives if is_top else ()), *inner) if path != folder]
        return {"path": str(folder), "parent": None if is_top else str(folder.parent), "folders": rows}

    @app.post("/api/open")
    def open_study() -> Json | tuple[Json, int]:
        form = sent(_Folder)
        folder = _folder(form.path)
        if name := form.new.strip():
            if set(name) & set('<>:"/\\|?*\0') or name.endswith("."):
                raise InputError("A folder's name cannot end in a point, or hold < > : \" / \\ | ? *")
            make_folder(folder := folder / name)
        refuse_too_wide(folder)
        is_chosen = form.whole or (is_study(folder) and folder.resolve() in desk.recent())
        if not is_chosen and (found := studies_found(folder, find_files(folder).inputs)):
            rows = [{"name": name, "path": str(folder / name), "files": n} for name, n in found.items()]
            error = f"{folder} seems to hold other studies: {', '.join(found)}. Choose one of them."
            return {"error": error, "studies": rows}, 409
        desk.open(folder)
        return {}

    @app.post("/api/demonstration")
    def demonstration() -> Json:
        desk.open(_demonstration(_folder("")))
        return {}


def _folder(typed: str) -> Path:
    """The folder that was typed or pasted; by default the user's documents."""
    if not (typed := typed.strip().strip('"')):
        return next(
            path
            for path in (Path.home() / "Documents", Path.home())
            if _is_folder(path) or path == Path.home()
        )
    if not _is_folder(Path(typed)):
        raise InputError(f"{typed}: there is no such folder. Choose one from the list.")
    return Path(os.path.abspath(typed))  # noqa: PTH100 - a mapped drive keeps its letter


def _is_folder(path: Path) -> bool:
    with suppress(OSError, ValueError):
        return path.is_dir()
    return False


def _row(path: Path) -> Json:
    return {
        "name": path.name or str(path),
        "path": str(path),
        "is_study": is_study(path, (STUDY_FILE, DEFAULT_OUTPUT)),
    }


def _demonstration(parent: Path) -> Path:
    """A small synthetic study, made once."""
    from relief.simulate.files import write_study
    from relief.simulate.plan import STRESS_MPA, plan_study
    from relief.simulate.study import photograph
    from relief.simulate.surface import PIXEL_SIZE_UM

    folders = (parent / f"{DEMONSTRATION}{f' {number}' if number > 1 else ''}" for number in count(1))
    folder = next(path for path in folders if (path / "truth.csv").exists() or not os.path.lexists(path))
    if not folder.exists():
        made_by = "relief simulate FOLDER --sensors 4 --inspections 4 --fields 1 --size 480 --no-height-maps"
        write_study(folder, photograph(plan_study(0, 4, 4), 1, 480), made_by)
        settings: Json = {"loading": "tension", "stress_mpa": STRESS_MPA, "pixel_size_um": PIXEL_SIZE_UM}
        change_study_file(
            folder, {("lab",): "Synthetic demonstration"} | {(k,): v for k, v in settings.items()}
        )
    return folder
