"""What a possible crack does to a verdict. The search itself is tested with the micrographs."""

from dataclasses import replace

import cv2
import numpy as np
import pytest

import relief
from relief.batch.measure import worker
from relief.batch.study.edit_file import save_edits
from relief.edits import Edits, ImageEdit

# An image's height tells the stand-in for the search what to report.
FLAGS = {100: (), 101: ("possible_crack",), 102: ("possible_crack", "relief_unseen")}
SOUND, CRACKED, CRACKED_WITHOUT_D = FLAGS


@pytest.fixture
def analyze(tmp_path, monkeypatch):
    """Inspect one sensor every 1000 cycles, with masks whose D is "ok" unless `side_px` is small."""
    real = worker.measure_detected

    def measure(*given):
        found, masks = real(*given)
        return replace(found, flags=FLAGS[found.height_px]), masks

    monkeypatch.setattr(worker, "measure_detected", measure)

    def inspect(*heights, side_px=25):
        for number, height in enumerate(heights, start=1):
            image = np.full((height, 100), 255, np.uint8)
            image[10 : 10 + side_px, number : number + side_px] = 0  # no two are the same picture
            cv2.imwrite(str(tmp_path / f"A_{number}000.png"), image)
        return relief.analyze(tmp_path).sensors[0].history

    return inspect


@pytest.mark.parametrize(("side_px", "calm"), [(25, "ok"), (5, "too little relief")])
def test_it_holds_the_verdict_from_then_on(analyze, side_px, calm):
    before, seen, after = analyze(SOUND, CRACKED, SOUND, side_px=side_px)
    assert [before.verdict, seen.verdict, after.verdict] == [calm, "watch", "watch"]
    assert "possible_crack" in seen.flags and "possible_crack_earlier" in after.flags
    assert all("A_2000.png" in " ".join(estimate.messages) for estimate in (seen, after))


def test_the_summary_of_the_report_shows_it(analyze, tmp_path):
    analyze(CRACKED, SOUND)
    assert "<b>possible crack</b>" in (tmp_path / "relief-results/report.html").read_text("utf-8")


def test_it_never_calms_a_verdict(analyze):
    assert analyze(CRACKED, side_px=70)[0].verdict == "inspect for a crack"


@pytest.mark.parametrize(
    ("heights", "verdicts"),
    [
        ((CRACKED_WITHOUT_D,), ["no estimate"]),
        ((SOUND, CRACKED_WITHOUT_D), ["watch"]),
        ((SOUND, CRACKED_WITHOUT_D, SOUND), ["ok", "watch"]),
    ],
)
def test_it_counts_without_a_usable_D(analyze, heights, verdicts):
    history = analyze(*heights)
    assert [estimate.verdict for estimate in history] == verdicts
    assert ("possible_crack_earlier" if heights[-1] == SOUND else "possible_crack") in history[-1].flags
    assert f"A_{heights.index(CRACKED_WITHOUT_D) + 1}000.png" in " ".join(history[-1].messages)


@pytest.mark.parametrize("table", ["inspections.csv", "sensors.csv", "images.csv"])
def test_it_survives_relief_life(analyze, tmp_path, table):
    first = analyze(CRACKED, SOUND)[-1]
    latest = relief.estimate_life(tmp_path / "relief-results" / table).sensors[0].latest
    assert (latest.verdict, latest.flags) == ("watch", first.flags)
    assert "possible_crack_earlier" in latest.flags and "A_1000.png" in " ".join(latest.messages)


def test_a_typed_flag_names_its_row(tmp_path):
    (tmp_path / "ours.csv").write_text("sensor,cycles,D,flags\nA,1000,0.05,possible_crack")
    latest = relief.estimate_life(tmp_path / "ours.csv").sensors[0].latest
    assert latest.verdict == "watch" and "ours.csv, row 2" in latest.messages[0]


def test_rejecting_the_image_does_not_dismiss_it(analyze, tmp_path):
    save_edits(tmp_path, Edits(images={"A_1000.png": ImageEdit(rejected="A hair on the sensor")}))
    latest = analyze(CRACKED, SOUND)[-1]
    assert latest.verdict == "watch" and "possible_crack_earlier" in latest.flags
