from unittest.mock import Mock

import cv2
import pytest

from relief.batch.live.review import Review
from relief.batch.measure import worker
from relief.batch.options import build_options
from relief.edits import GridCount, ImageEdit, Shape, Stroke
from relief.simulate.scene import Optics, render
from relief.simulate.surface import make_surface

FILE = "A_1000.png"
PAINT = (
    Stroke(points=((9, 9), (150, 90)), width_px=12),
    Stroke(points=((60, 50),), width_px=30, is_relief=False),
)
SCRATCH = Shape(points=((0, 150), (200, 170)), width_px=10)


@pytest.mark.parametrize(
    ("edit", "detections"),
    [
        (ImageEdit(painted=PAINT), 0),
        (ImageEdit(grid=GridCount(cell_px=20, cells=((1, 1),), use_as_D=True), no_crack=True), 0),
        (ImageEdit(painted=PAINT, exclusions=(SCRATCH,)), 1),
    ],
)
def test_an_edit_is_measured_once_and_as_a_fresh_run_does(tmp_path, monkeypatch, edit, detections):
    monkeypatch.setattr("relief.batch.live.watching.SETTLE_S", 0)
    folder = tmp_path / "study"
    folder.mkdir()
    cv2.imwrite(str(folder / FILE), render(make_surface((2,), (200, 240)), 0.2, Optics()).image)
    review = Review(build_options(folder, tmp_path / "live", {}))
    review.poll()
    review.previewer.preview(review.now, FILE, ImageEdit())
    spies = {name: Mock(wraps=getattr(worker, name)) for name in ("detect", "measure_detected")}
    for name, spy in spies.items():
        monkeypatch.setattr(worker, name, spy)
    review.commit(review.editing(FILE, edit))
    assert [spy.call_count for spy in spies.values()] == [detections, 1]

    worker.previewed.clear()
    fresh = Review(build_options(folder, tmp_path / "fresh", {}))
    fresh.poll()
    assert spies["detect"].call_count == detections + 2
    assert fresh.now.outcomes == review.now.outcomes
    for picture in (f"masks/{FILE}.png", f"overlays/{FILE}.jpg"):
        assert (tmp_path / "fresh" / picture).read_bytes() == (tmp_path / "live" / picture).read_bytes()
