import os
import subprocess
import sys
import time

import pytest

from relief.batch.live.review import Review
from relief.batch.live.watching import PATIENCE_S, SETTLE_S, Watcher
from relief.batch.options import build_options
from relief.batch.session import Session
from relief.errors import InputError


class Bench:
    """A watcher on a clock that the test moves."""

    def __init__(self, folder):
        self.now, self.study = 0.0, None
        options = build_options(folder, folder.parent / "out", {})
        (options.out / ".relief").mkdir(parents=True)
        self.watcher = Watcher(Session(options), lambda: self.now)

    def after(self, seconds):
        self.measured = []
        for step in (0, seconds):
            self.now += step
            if self.watcher.scan():
                self.study = self.watcher.update()
                self.measured += self.watcher.session.measurer.measured
        return {image.file: image.status for image in self.study.images}


@pytest.fixture
def folder(save_scene, tmp_path):
    save_scene(tmp_path / "in/A_1000.png", 0.1)
    return tmp_path / "in"


def test_a_file_is_read_only_once_it_is_whole(folder, save_scene, tmp_path):
    bench = Bench(folder)
    assert bench.after(SETTLE_S) == {"A_1000.png": "ok"}
    save_scene(tmp_path / "next.png", 0.2)
    data = (tmp_path / "next.png").read_bytes()
    for share in (0.3, 0.6):
        (folder / "A_2000.png").write_bytes(data[: int(share * len(data))])
        assert list(bench.after(1)) == ["A_1000.png"]
    (folder / "A_2000.png").write_bytes(data)
    assert bench.after(SETTLE_S) == {"A_1000.png": "ok", "A_2000.png": "ok"}
    assert bench.measured == ["A_2000.png"]
    assert not bench.watcher.scan()


def test_a_file_that_stays_broken_is_reported(folder):
    bench = Bench(folder)
    (folder / "A_2000.png").write_bytes(b"\x89PNG")
    assert "A_2000.png" not in bench.after(SETTLE_S)
    assert bench.after(PATIENCE_S)["A_2000.png"] == "error"


def test_renames_deletions_and_a_lost_share(folder, tmp_path):
    bench = Bench(folder)
    bench.after(SETTLE_S)
    (folder / "A_1000.png").rename(folder / "B_500.png")
    assert (bench.after(SETTLE_S), bench.measured) == ({"B_500.png": "ok"}, [])
    folder.rename(tmp_path / "away")
    with pytest.raises(InputError):
        bench.after(1)
    (tmp_path / "away").rename(folder)
    assert (bench.after(1), bench.measured) == ({"B_500.png": "ok"}, [])
    (folder / "B_500.png").unlink()
    with pytest.raises(InputError, match="results are kept"):
        bench.after(SETTLE_S)


def test_a_file_replaced_by_one_of_the_same_size_and_time_is_measured_again(folder, save_scene, monkeypatch):
    save_scene(path := folder / "A_2000.bmp", 0.1)
    monkeypatch.setattr("relief.batch.live.watching._stamp", lambda path: (1, 1, 1))
    bench = Bench(folder)
    bench.after(SETTLE_S)
    D = save_scene(path, 0.3)
    for _ in range(3):
        bench.after(1)
    assert pytest.approx(D, abs=0.02) == bench.study.images[1].measurement.D


def test_review_waits_out_a_folder_that_cannot_be_reached(folder, monkeypatch):
    review = Review(build_options(folder, None, {}))
    monkeypatch.setattr("relief.batch.live.watching.SETTLE_S", 0)
    review.poll()
    tables = (folder / "relief-results/images.csv").read_bytes()

    def refuse(path, **_):
        raise OSError(5, "Input/output error", str(path))

    for call in ("stat", "scandir"):
        with monkeypatch.context() as patch:
            patch.setattr(os, call, refuse)
            review.poll()
        assert str(folder) in review.problem
        review.poll()
        assert review.problem is None
        assert (folder / "relief-results/images.csv").read_bytes() == tables


def test_the_command_keeps_the_tables_up_to_date(run, rows, save_scene, folder):
    table = folder / "relief-results/sensors.csv"

    def wait_for(cycles):
        deadline = time.monotonic() + 60
        while not (table.exists() and rows(table)[0]["cycles"] == cycles):
            assert process.poll() is None
            assert time.monotonic() < deadline
            time.sleep(0.05)

    process = subprocess.Popen(
        [sys.executable, "-m", "relief", "watch", folder], stdout=subprocess.PIPE, text=True
    )
    try:
        wait_for("1000")
        save_scene(folder / "A_2000.png", 0.2)
        wait_for("2000")
        assert "another run" in run("analyze", folder).output
    finally:
        process.kill()
    assert "A_2000.png: D 0." in process.communicate()[0]
