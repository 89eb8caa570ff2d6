"""Reading and changing `relief-study.toml`."""

import re
import tomllib

import pytest

from relief.batch.options import open_study
from relief.batch.settings import REMEMBERED
from relief.batch.study.study_changes import change_study_file
from relief.batch.study.study_file import load_study_file
from relief.errors import SettingsError
from relief.inputs.sensors.study_file import SHORT_FORMS, STUDY_FILE

TYPED = """# Наш опыт
format_version = 1
stress = 100  # by the gauge
manifest = "tables\\new.csv"

# the left one
[sensors."Д1"]
note = "one\\ntwo"

[files."Д1\\20000\\a.png"]
cycles = 5
"""


@pytest.fixture
def path(tmp_path):
    return tmp_path / STUDY_FILE


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "cp1251"])
def test_notepad_may_save_it_in_any_way(path, encoding):
    path.write_bytes(TYPED.replace("\n", "\r\n").encode(encoding))
    for _ in range(2):
        stored = load_study_file(path.parent)
        assert (stored.settings["stress_mpa"], stored.settings["manifest"]) == (100, "tables\\new.csv")
        assert (stored.sensors["Д1"].note, stored.files["Д1/20000/a.png"].cycles) == ("one\ntwo", 5)
        change_study_file(path.parent, {("risk",): 0.01})
    assert path.read_bytes().count(b"\n") == path.read_bytes().count(b"\r\n")


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("modle = 'bending'", 'modle: unknown key. Did you mean "model"'),
        ("recipie = 'default'", 'Did you mean "recipe"'),
        ("model = 'tension-lg'", 'model: .* Did you mean "tension-log"'),
        ("model = ''", "model: "),
        ("jobs = 2", "jobs: unknown key"),
        ("stress = '100'", "stress: should be a valid number"),
        ("stress = 100,5", "line 1.*decimal point"),
        ("stress = 1\nstress_mpa = 2", "stress and stress_mpa are the same thing"),
        ("risk = 5", "risk: A risk of 5"),
        ("confidence = 90", "confidence: "),
        ("cladding = 0", "cladding: A length of 0"),
        ("watch_at = 0.9", "verdict limits"),
        ("manifest = 'none.csv'", "manifest: there is no file"),
        ("[sensors.S1]\ncrack = 5", 'sensors.S1.crack: unknown key. Did you mean "crack_at"'),
        ("[sensors.S1]\nK = 0", "sensors.S1.K: should be greater than 0"),
        ("[sensors.S1]\nmodel = 'bendin'", 'sensors.S1.model: .* Did you mean "bending"'),
        ("[files.'a.png']\ncycles = -1", "files.a.png.cycles: "),
        ("[files.'a/b.png']\ncycles = 1\n[files.'a\\b.png']\ncycles = 2", "the same thing"),
        ("format_version = 3\nnew = 1", "newer version"),
        ("", "is empty"),
    ],
)
def test_a_mistake_is_named(path, text, words):
    path.write_text(text)
    with pytest.raises(SettingsError, match=f"(?s){STUDY_FILE}: .*{words}"):
        open_study(path.parent, None, {})


def test_a_change_touches_only_its_key_and_can_be_taken_back(path):
    path.write_text(TYPED, "utf-8")
    before = load_study_file(path.parent)
    changes = {
        ("stress_mpa",): 120.0,
        ("model",): "bending",
        ("sensors", "Д1", "note"): None,
        ("sensors", "S 2.1", "note"): 'C:\\new "x"\n#',
        ("files", "Д1/20000/a.png", "sensor"): "S 2.1",
    }
    reverse = change_study_file(path.parent, changes)
    text, stored = path.read_text("utf-8"), load_study_file(path.parent)
    assert all(kept in text for kept in ("# Наш опыт", "stress = 120  # by the gauge", "# the left one"))
    assert (stored.settings["model"], list(stored.sensors)) == ("bending", ["S 2.1"])
    assert stored.sensors["S 2.1"].note == 'C:\\new "x"\n#'
    assert [(facts.sensor, facts.cycles) for facts in stored.files.values()] == [("S 2.1", 5)]
    assert change_study_file(path.parent, changes) == {}
    change_study_file(path.parent, reverse)
    after = load_study_file(path.parent)
    assert (after.settings, after.sensors, after.files) == (before.settings, before.sensors, before.files)


@pytest.mark.parametrize(
    "text",
    [
        "sensors = {A = {K = 2}}",
        "sensors.A.K = 2",
        "[sensors]\nA = {K = 2}",
        "[sensors.A]\nK = 2\n[files.'a.png']\ncycles = 1\n[sensors.C]\n# kept",
    ],
)
def test_any_way_of_writing_a_table_can_be_changed(path, text):
    path.write_text(text)
    change_study_file(path.parent, {("sensors", "B", "R"): 0, ("sensors", "A", "witness_k"): None})
    stored = load_study_file(path.parent).sensors
    assert {name: facts.conditions for name, facts in stored.items()} == {"B": {"R": 0}}
    assert ("# kept" in path.read_text()) == ("# kept" in text)


@pytest.mark.parametrize("changes", [{("risk",): 5}, {("rsk",): 0.1}, {("stress", "x"): 1}])
def test_a_wrong_change_is_not_written(path, changes):
    path.write_text(TYPED, "utf-8")
    with pytest.raises(SettingsError, match=STUDY_FILE):
        change_study_file(path.parent, changes)
    assert path.read_text("utf-8") == TYPED


def test_the_examples_of_a_new_file_can_be_used_where_they_stand(path):
    change_study_file(path.parent, {("model",): "tension-log"})
    assert tomllib.loads(path.read_text()) == {"format_version": 1, "model": "tension-log"}
    path.write_text(re.sub(r"(?m)^# (?=\[|\w+ = )", "", path.read_text()))
    stored = load_study_file(path.parent)
    assert (stored.settings, stored.sensors["S1"].model) == ({"model": "tension-log"}, "bending")


def test_the_manual_names_every_key(project):
    page = (project / "docs/study-file.md").read_text("utf-8")
    assert [key for key in (*REMEMBERED, *SHORT_FORMS.values()) if f"`{key}`" not in page] == []
