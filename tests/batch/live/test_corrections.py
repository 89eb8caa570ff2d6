"""What is kept from one correction to the next must never show in the results."""

import itertools
import json
import random
import shutil
import subprocess
import sys

import cv2
import numpy as np
import pytest

from relief.batch.collect.photographs import Photographs
from relief.batch.live import watching
from relief.batch.live.review import Review
from relief.batch.options import build_options
from relief.batch.session import Session
from relief.batch.study.edit_file import EDITS_FILE, edits_bytes, parse_edits, parse_record, record_bytes
from relief.edits import Edits, ImageEdit, Shape, Stroke
from relief.errors import SettingsError
from relief.micrograph.signature import is_same_photograph, sign
from relief.simulate.scene import Optics, render
from relief.simulate.surface import make_surface


def picture(sensor, D, seed):
    grey = render(make_surface((sensor,), (96, 96)), D, Optics()).image
    return (grey + np.random.default_rng(seed).normal(0, 2, grey.shape)).clip(0, 255).astype(np.uint8)


def any_edit(chance):
    line = ((5, chance.randrange(90)), (90, chance.randrange(90)))
    return chance.choice(
        [
            ImageEdit(painted=(Stroke(points=line, width_px=chance.randrange(2, 30)),)),
            ImageEdit(exclusions=(Shape(points=line, width_px=9),)),
            ImageEdit(rejected="пятно"),
            ImageEdit(pixel_size_um=chance.choice([0.5, 2.0])),
            ImageEdit(),
        ]
    )


def test_a_run_of_corrections_ends_as_a_fresh_analysis_does(tmp_path, monkeypatch, rows):
    monkeypatch.setattr(watching, "SETTLE_S", 0)
    folder, chance = tmp_path / "study", random.Random(29)
    folder.mkdir()
    for sensor, count in enumerate((56, 5, 4)):
        for at in range(1, count + 1):
            grey = picture(sensor, 0.15 * (at / count) ** 0.5, at)
            cv2.imwrite(str(folder / f"S{sensor}_{1000 * at}.png"), grey)
    review = Review(build_options(folder, None, {}))
    review.poll()
    for step in range(30):
        file, edit = chance.choice(sorted(review.now.entries)), any_edit(chance)
        review.previewer.preview(review.now, file, any_edit(chance))  # tried, and not saved
        shown = review.previewer.preview(review.now, file, edit)
        review.commit(review.editing(file, edit))
        assert shown.sensor.history in [sensor.history for sensor in review.now.study.sensors]
        if step % 7 == 6:
            review.undo()
        if step == 15:
            cv2.imwrite(str(folder / "S1_6000.jpg"), cv2.imread(str(folder / "S1_5000.png"), 0))
            shutil.copy(folder / "S2_2000.png", folder / "S2_2000 - Copy.png")
            cv2.imwrite(str(folder / "S0_30000.png"), picture(7, 0.1, 0))
            review.poll()
    review.finish()
    # Another process, so that it shares nothing that this one remembers.
    subprocess.run(
        [sys.executable, "-m", "relief", "analyze", folder, "--out", tmp_path / "new", "--jobs", "1"],
        check=True,
    )
    for table in ("images.csv", "inspections.csv", "sensors.csv"):
        assert rows(folder / "relief-results" / table) == rows(tmp_path / "new" / table)
    assert sum(bool(row["edited"]) for row in rows(tmp_path / "new/images.csv")) > 10


def test_copies_are_those_that_comparing_every_pair_finds_in_whatever_order_they_come():
    signed = {}
    for at in range(8):
        grey = picture(at % 2, 0.1, at)
        signed[f"{at}.png"] = sign(grey)
        if at % 3 == 0:
            saved = cv2.imencode(".jpg", grey, [cv2.IMWRITE_JPEG_QUALITY, 98])[1]
            signed[f"{at}.jpg"] = sign(cv2.imdecode(saved, 0), (1, 1, 1))
    pairs = itertools.combinations(sorted(signed), 2)
    expected = [[a, b] for a, b in pairs if is_same_photograph(signed[a], signed[b])]
    assert expected == [[f"{at}.jpg", f"{at}.png"] for at in (0, 3, 6)]
    known, files = Photographs(), random.Random(1).sample(sorted(signed), len(signed))
    for count in range(len(files)):
        known.same({file: signed[file] for file in files[:count]})
    assert known.same(signed) == Photographs().same(signed)
    assert sorted(known.same(signed)) == expected
    assert sorted(known.same({file: one for file, one in signed.items() if file != "0.png"})) == expected[1:]


def test_the_file_of_edits_is_the_same_whatever_was_written_before(tmp_path):
    chance, images = random.Random(2), {}
    for step in range(40):
        images = images | {chance.choice(["a.png", 'б "1".png', "c/d.png", "e.png"]): any_edit(chance)}
        edits = Edits(model=chance.choice([None, "bending"]), images=images)
        data = edits_bytes(edits)
        whole = {
            "format_version": json.loads(data)["format_version"],
            **edits.model_dump(exclude_defaults=True),
        }
        assert data == record_bytes(whole), step
        assert parse_edits(tmp_path, data) == parse_record(Edits, tmp_path / EDITS_FILE, data, "")
        images = parse_edits(tmp_path, data).images
    impossible = Edits(images={"a.png": ImageEdit().model_copy(update={"threshold": 7.0})})
    with pytest.raises(SettingsError, match="threshold"):
        parse_edits(tmp_path, edits_bytes(impossible))


@pytest.mark.parametrize(("place", "within_s"), [("", 0.5), ("A/", 4.5)])
def test_a_quiet_study_is_listed_seldom_and_a_new_file_is_still_noticed(
    tmp_path, monkeypatch, place, within_s
):
    monkeypatch.setattr(watching, "REST_S_PER_FILE", 1.0)
    (tmp_path / "A").mkdir()
    for at in range(watching.MANY_FILES):
        cv2.imwrite(str(tmp_path / f"A/{at + 1}000.png"), np.full((32, 32), 100 + at, np.uint8))
    now, listed, find_inputs = [0.0], [], watching.find_inputs
    monkeypatch.setattr(
        watching, "find_inputs", lambda options: listed.append(now[0]) or find_inputs(options)
    )
    watcher = watching.Watcher(Session(build_options(tmp_path, None, {"jobs": 1})), lambda: now[0])

    def follow(seconds):
        for _ in range(round(seconds / 0.125)):
            now[0] += 0.125
            if watcher.scan():
                watcher.update(save=False)

    follow(30)
    assert sum(at > 10 for at in listed) == 5
    shutil.copy(tmp_path / "A/1000.png", tmp_path / f"{place}99000.png")
    follow(within_s)
    assert f"{place}99000.png" in watcher.session.measurer.outcomes
