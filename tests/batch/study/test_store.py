import json
import random
import shutil
import tomllib
from pathlib import Path

import pytest

from relief.batch.study import transaction
from relief.batch.study.change_log import LOG_FILE, load_log
from relief.batch.study.changes import Change, store
from relief.batch.study.edit_file import EDITS_FILE, load_edits
from relief.batch.study.study_changes import change_study_file
from relief.batch.study.study_file import load_study_file
from relief.edits import ImageEdit
from relief.errors import OutputError, SettingsError
from relief.inputs.sensors.study_file import STUDY_FILE
from relief.io.atomic import write_text
from relief.results import ChangedValue

LOADS = [{"after": 300000, "stress": 125}, {"after": 400000, "R": 0.5}]
FACTS = {"part": "wing # 2", "model": "bending", "crack_at": 5000, "note": "Полировка", "load_changes": LOADS}
WIDE = Change("All", {"a.png": ImageEdit(rejected="dirt")}, {("lab",): "new"}, files={"S/1/b.png": b"b"})


def toml(value):
    if isinstance(value, dict):
        return "{" + ", ".join(f"{json.dumps(name)} = {toml(one)}" for name, one in value.items()) + "}"
    return f"[{', '.join(map(toml, value))}]" if isinstance(value, list) else json.dumps(value)


def typed(rng, sensors):
    """The sensors and a model, in one of the layouts that TOML allows."""
    top, below, is_dotted = ['model = "bending"  # ours'], [], rng.random() < 0.6
    for name, facts in sensors.items():
        lines = [f"{key} = {toml(value)}" for key, value in facts.items()]
        if is_dotted and rng.random() < 0.3:
            top.append(f'sensors."{name}" = {toml(facts)}')
        elif is_dotted and rng.random() < 0.7:
            top += [f'sensors."{name}".{line}' for line in lines]
        else:
            below += [f'[sensors."{name}"]  # of {name}', *lines]
    rng.shuffle(top)
    return rng.choice(["\n", "\r\n"]).join(top + below)


@pytest.mark.parametrize("seed", range(60))
def test_a_write_changes_only_what_it_meant_to(tmp_path, seed):
    rng, names = random.Random(seed), ["S1", "S2", "Б.3", "4"]
    sensors = {name: dict(rng.sample(sorted(FACTS.items()), 2)) for name in rng.sample(names, 3)}
    text = typed(rng, sensors)
    (tmp_path / STUDY_FILE).write_bytes(text.encode())
    for _ in range(3):
        name, key = rng.choice(names), rng.choice(list(FACTS))
        if name in sensors and rng.random() < 0.3:
            sensors[f"{name}x"] = sensors.pop(name)
            keys = {("sensors", name): None, ("sensors", f"{name}x"): sensors[f"{name}x"]}
        else:
            sensors.setdefault(name, {})[key] = FACTS[key]
            keys = {("sensors", name, key): FACTS[key]}
        change_study_file(tmp_path, keys)
        found = tomllib.loads(new := (tmp_path / STUDY_FILE).read_text("utf-8"))
        found["sensors"] = {name: facts for name, facts in found["sensors"].items() if facts}
        found.pop("format_version", None)
        assert found == {"model": "bending", "sensors": sensors}
        assert all(comment in new for comment in ("# ours", *(f"# of {n}" for n in names)) if comment in text)


@pytest.mark.parametrize(
    ("keys", "version"),
    [
        ({("sensors", "A", "K"): 2}, 1),
        ({("unit",): "flights"}, 2),
        ({("sensors", "A", "load_changes"): LOADS}, 2),
    ],
)
def test_only_a_new_key_raises_the_format(tmp_path, keys, version):
    change_study_file(tmp_path, keys)
    assert tomllib.loads((tmp_path / STUDY_FILE).read_text())["format_version"] == version


@pytest.mark.parametrize("line", ["pixel_size = 1e308", "sensors.A.stress = 1e308", "sensors.A.K = 1e-308"])
def test_an_extreme_number_is_refused(tmp_path, line):
    (tmp_path / STUDY_FILE).write_text(line)
    with pytest.raises(SettingsError, match=line.split()[0]):
        load_study_file(tmp_path)


def test_a_save_from_notepad_during_a_change_is_kept(tmp_path):
    saves = ['lab = "by hand"']
    change_study_file(
        tmp_path, {("stress",): 90}, lambda _: saves and (tmp_path / STUDY_FILE).write_text(saves.pop())
    )
    stored = load_study_file(tmp_path)
    assert (stored.lab, stored.settings) == ("by hand", {"stress_mpa": 90})


def parts(folder):
    edits, lab = load_edits(folder), load_study_file(folder).lab
    return [bool(edits.images), lab == "new", (folder / "S/1/b.png").exists(), len(load_log(folder)) == 2]


@pytest.mark.parametrize("step", range(4))
def test_a_change_that_is_cut_off_is_whole_or_absent(tmp_path, monkeypatch, step):
    (folder := tmp_path / "study").mkdir()
    change_study_file(folder, {("lab",): "old"})
    steps = iter(range(4))

    def copying(write):
        def copy_then_write(*args):
            if next(steps) == step:
                shutil.copytree(folder, tmp_path / "killed")
            write(*args)

        return copy_then_write

    with monkeypatch.context() as patch:
        for name in ("_move", "_write_end"):
            patch.setattr(transaction, name, copying(getattr(transaction, name)))
        store(WIDE, folder)
    assert parts(tmp_path / "killed") == [step > 0] * 4


def hold(monkeypatch, name, seconds):
    """Make a file unreplaceable until so much time has been slept."""
    slept, replace = [], Path.replace

    def held(source, target):
        if target.name == name and sum(slept) < seconds:
            raise PermissionError(13, "in use")
        return replace(source, target)

    monkeypatch.setattr("relief.io.atomic.time.sleep", slept.append)
    monkeypatch.setattr(Path, "replace", held)


@pytest.mark.parametrize("name", [STUDY_FILE, EDITS_FILE, "b.png"])
def test_a_change_that_fails_leaves_nothing(tmp_path, monkeypatch, name):
    change_study_file(tmp_path, {("lab",): "old"})
    hold(monkeypatch, name, 100)
    with pytest.raises(OutputError, match="virus scanner"):
        store(WIDE, tmp_path)
    assert parts(tmp_path) == [False] * 4


def test_a_virus_scanner_is_waited_for(tmp_path, monkeypatch):
    hold(monkeypatch, "a.csv", 4)
    write_text(tmp_path / "a.csv", "new")
    assert (tmp_path / "a.csv").read_text() == "new"


@pytest.mark.parametrize("sample", ["v2", "v3"])
def test_a_stored_log_opens_whole_and_grows(tmp_path, project, sample):
    shutil.copy(project / "tests/formats" / sample / LOG_FILE, tmp_path)
    earlier = json.loads((tmp_path / LOG_FILE).read_bytes())["changes"]
    for keys in ({("operator",): "A"}, {("stress",): 90}, {("stress",): 95}, {("operator",): None}):
        change_study_file(tmp_path, keys)
    written = json.loads((tmp_path / LOG_FILE).read_bytes())["changes"]
    assert written[:-4] == [{"values": []} | change for change in earlier]
    log = load_log(tmp_path)
    assert [change.by for change in log] == [change["by"] for change in earlier] + ["A"] * 4
    assert log[-2].values == (ChangedValue(("stress",), 90, 95),)
