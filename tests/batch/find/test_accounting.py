"""Every file of a study is measured, or named as not measured."""

import json
import os
import shutil
import subprocess
from pathlib import Path

import pytest

import relief
from relief.batch.find.discover import find_files

needs_links = pytest.mark.skipif(os.name == "nt", reason="Windows makes links only for administrators")


@pytest.fixture
def folder(save_scene, tmp_path):
    save_scene(tmp_path / "in/S1/1000/a.png", 0.1)
    return tmp_path / "in"


@pytest.mark.parametrize(
    ("name", "content", "advice"),
    [("a.heic", b"\0\0\0\x18ftypheic", "PNG"), ("a.ZVI", b"\xd0\xcf", "ZEN"), ("a.x1", b"8BPS", "PNG")],
)
def test_a_picture_that_cannot_be_read_leaves_its_sensor_out_of_date(folder, name, content, advice):
    (folder / "S1/2000").mkdir()
    (folder / "S1/2000" / name).write_bytes(content)
    study = relief.analyze(folder)
    assert study.images[1].status == "error"
    assert advice in study.images[1].messages[0]
    assert "out_of_date" in study.sensors[0].latest.flags
    assert study.sensors[0].latest.verdict != "ok"


def test_a_picture_is_known_by_its_content(folder, save_scene):
    (folder / "S1/2000").mkdir()
    save_scene(folder / "S1/2000/snap.png", 0.2)
    (folder / "S1/2000/snap.png").rename(folder / "S1/2000/snap")
    assert [image.status for image in relief.analyze(folder).images] == ["ok", "ok"]


def test_other_files_are_listed_without_alarm(run, folder):
    for name in ("BMW notes.txt", "S1/plan.docx"):
        (folder / name).write_text("BMW rig, <b>second</b> day")
    assert run("analyze", folder).exit_code == 0
    record = json.loads((folder / "relief-results/run.json").read_text("utf-8"))
    assert record["passed_over"] == ["BMW notes.txt", "S1/plan.docx"]
    (folder / "later.txt").write_text("more")
    run("analyze", folder)
    assert "later.txt" in (folder / "relief-results/report.html").read_text("utf-8")


@needs_links
@pytest.mark.parametrize("link", ["S1/2000/a.png", "S1/2000"])
def test_a_dangling_link_leaves_its_sensor_out_of_date(folder, link):
    (folder / link).parent.mkdir(exist_ok=True)
    (folder / link).symlink_to(folder / "gone")
    study = relief.analyze(folder)
    assert [image.status for image in study.images] == ["ok", "error"]
    assert [(s.name, "out_of_date" in s.latest.flags) for s in study.sensors] == [("S1", True)]


def test_a_folder_that_cannot_be_listed_gets_a_row_and_keeps_its_masks(folder, save_scene, monkeypatch):
    save_scene(folder / "S1/2000/a.png", 0.3)
    out = folder.parent / "out"
    mask = out / relief.analyze(folder, out=out).images[1].mask
    scandir = os.scandir

    def refuse(path):
        if Path(path) == folder / "S1/2000":
            raise PermissionError(13, "Permission denied")
        return scandir(path)

    monkeypatch.setattr(os, "scandir", refuse)
    study = relief.analyze(folder, out=out)
    assert study.images[1].status == "error"
    assert "out_of_date" in study.sensors[0].latest.flags
    assert mask.exists()


@needs_links
def test_links_are_followed_unless_they_repeat_or_loop(folder, save_scene, tmp_path):
    for sensor in ("S4", "S5"):
        save_scene(tmp_path / f"ext/wing/{sensor}/1000/a.png", 0.1)
    (folder / "A").symlink_to(tmp_path / "ext/wing/S5")
    (folder / "wing").symlink_to(tmp_path / "ext/wing")
    (folder / "S1/back").symlink_to(folder)
    (folder / "twin").symlink_to(folder / "S1")
    inputs, passed_over = find_files(folder)
    assert inputs == ["A/1000/a.png", "S1/1000/a.png", "wing/S4/1000/a.png"]
    assert passed_over == ["S1/back/", "twin/", "wing/S5/"]


@pytest.mark.skipif(os.name != "nt", reason="only Windows has these attributes")
def test_a_hidden_file_is_passed_over(folder):
    shutil.copy(folder / "S1/1000/a.png", hidden := folder / "S1/1000/folder.png")
    subprocess.run(["attrib", "+H", hidden], check=True)
    # Wine keeps the attribute only where the disk has extended attributes.
    if not hidden.stat().st_file_attributes & 2:
        pytest.skip("this disk keeps no attributes")
    assert find_files(folder) == (["S1/1000/a.png"], ["S1/1000/folder.png"])


def test_a_name_as_long_as_the_disk_allows_still_gets_its_mask(run, rows, folder):
    shutil.copy(folder / "S1/1000/a.png", folder / "S1/1000" / f"{'b' * 249}.png")
    assert run("analyze", folder).exit_code == 0
    table = rows(folder / "relief-results/images.csv")
    assert [(folder / "relief-results" / row["mask"]).exists() for row in table] == [True, True]


def test_a_sensor_renamed_by_case_keeps_its_masks(run, rows, folder):
    run("analyze", folder)
    (folder / "S1").rename(folder / "between").rename(folder / "s1")  # Wine ignores a change of case alone
    run("analyze", folder)
    (row,) = rows(folder / "relief-results/images.csv")
    assert row["sensor"] == "s1"
    assert (folder / "relief-results" / row["mask"]).exists()
