"""Copies are counted once, and a grouping in doubt is told."""

import cv2
import pytest

import relief
from relief.batch.find.facts import with_file_facts
from relief.batch.find.grouping import with_grouping_flagged
from relief.batch.find.plan import Entry, plan_entries
from relief.batch.study.edit_file import save_edits
from relief.edits import Edits, ImageEdit
from relief.inputs.sensors.study_file import FileFacts
from relief.simulate.scene import Optics, render
from relief.simulate.surface import make_surface

A, B = "S1/20000/a.png", "S1/20000/b.png"


def analyze(folder, copies, edits=None):
    for seed, D, names in ((1, 0.1, [A, *copies]), (2, 0.3, [B])):
        image = render(make_surface(seed, (320, 320)), D, Optics(), 0).image
        for name in names:
            (folder / name).parent.mkdir(parents=True, exist_ok=True)
            (folder / name).write_bytes(cv2.imencode(name[-4:], image)[1].tobytes())
    if edits:
        save_edits(folder, Edits(images=edits))
    study = relief.analyze(folder)
    return study, {image.file: set(image.flags) for image in study.images}


def mean_D(study):
    (sensor,) = study.sensors
    return sensor.latest.reading.features["D"]


def test_copies_are_counted_once(tmp_path):
    copies = ["S1/20000/a — копия.png", "S1/20000/a.jpg", "S1/20000/backup/a.png", "S1/backup/20000/a.png"]
    copies += ["Copy of S1/20000/a.png", "S1 (conflicted copy)/20000/a.png", "backup/a.png"]
    study, flags = analyze(tmp_path, copies)
    assert mean_D(study) == pytest.approx(0.2, abs=0.015)
    assert flags == {A: set(), B: set(), **{copy: {"copy"} for copy in copies}}
    assert any("counted once" in message for message in study.messages)


@pytest.mark.parametrize("copy", ["S2/20000/a - Copy.png", "S1/backup/40000/a.png"])
def test_another_inspection_is_no_spare(tmp_path, copy):
    assert "same_picture" in analyze(tmp_path, [copy])[1][copy]


def test_an_edit_on_a_copy_is_not_lost(tmp_path):
    copy, rejected = "S1/20000/a (2).png", ImageEdit(rejected="Dirt")
    assert analyze(tmp_path, [copy], {copy: ImageEdit(threshold=0.6)})[1][A] == {"copy"}
    assert mean_D(analyze(tmp_path, [copy], {A: rejected})[0]) == pytest.approx(0.3, abs=0.02)
    assert "copies_differ" in analyze(tmp_path, [copy], {copy: rejected})[1][A]


def doubted(entries):
    return [e.file for e in with_grouping_flagged(entries) if "grouping_in_doubt" in dict(e.notes)]


@pytest.mark.parametrize(
    "files",
    [
        ["T1/after 15000/a.png", "T1/as polished/a.png"],
        ["T1/after 15000/a.png", "T1/final 30000/a.png"],
        ["T1_0.png", "T1_after_15000.png"],
        ["S4_20000.png", "S4_84_500.png"],
        ["S4_84_500.png"],
    ],
)
def test_a_grouping_in_doubt_is_flagged_until_it_is_stated(files):
    entries = plan_entries(files, None)
    assert doubted(entries) == files
    assert not doubted(with_file_facts(entries, {e.file: FileFacts(sensor=e.sensor) for e in entries}))
    assert not doubted(plan_entries(files, None, [Entry(e.file, e.sensor, e.cycles) for e in entries]))
    assert not doubted(plan_entries(files, r"(?P<sensor>.+?)[_/]\D*(?P<cycles>\d*)"))


@pytest.mark.parametrize("form", ["wing/{s}/{n}/a.png", "S1_{s}_{n}.png", "S4_84_{n}_{s}.png"])
def test_plain_layouts_are_not_in_doubt(form):
    files = [form.format(s=s, n=n) for s in ("left", "right") for n in (500, 20000)]
    assert not doubted(plan_entries(files, None))
