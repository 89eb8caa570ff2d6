import errno
import json
import os
import signal
import subprocess
import sys
import time
from pathlib import Path

import psutil
import pytest

from relief.batch.measure import jobs
from relief.batch.measure.executor import PROCESSES_FROM, worker_count
from relief.batch.store.locking import claim


@pytest.fixture
def study(save_scene, tmp_path):
    for cycles in (1000, 2000, 3000):
        save_scene(tmp_path / f"A_{cycles}.bmp", cycles / 10000)
    return tmp_path


def results(folder):
    return {p.name: p.read_bytes() for p in (folder / "relief-results").iterdir() if p.is_file()}


def test_only_what_changed_is_measured(run, rows, save_scene, study, monkeypatch):
    def measured(*options):
        result = run("analyze", study, *options)
        assert result.exit_code == 0
        return int(result.output.rpartition("Files: ")[2].split()[0])

    assert measured() == 3
    first = results(study)
    assert (measured(), results(study)) == (0, first)
    assert measured("--model", "bending", "--pixel-size", 0.4) == 0
    assert rows(study / "relief-results/sensors.csv")[0]["model"] == "bending"
    # Same size and time, other content.
    before = (study / "A_3000.bmp").stat()
    save_scene(study / "A_3000.bmp", 0.35)
    os.utime(study / "A_3000.bmp", ns=(before.st_atime_ns, before.st_mtime_ns))
    assert measured() == 1
    (study / "A_3000.bmp").rename(study / "A_4000.bmp")
    assert measured() == 0
    assert sorted(p.name[2:6] for p in (study / "relief-results/masks").iterdir()) == ["1000", "2000", "4000"]
    (study / "relief-results/masks/A_1000.bmp.png").unlink()
    assert measured() == 1
    assert measured("--force") == 3
    monkeypatch.setattr(jobs, "__version__", "99")
    assert measured() == 3
    assert measured("--pipeline", "local") == 3


def test_a_damaged_cache_costs_only_time(run, study):
    run("analyze", study)
    first = results(study)
    (journal,) = (study / "relief-results/.relief").glob("cache*")
    journal.write_bytes(b"\xff\0junk" + journal.read_bytes()[:-40])
    assert "1 measured, 2 unchanged" in run("analyze", study).output
    assert "0 measured" in run("analyze", study).output
    assert results(study) == first


def test_edits_apply_until_the_image_is_replaced(run, rows, save_scene, study):
    run("analyze", study)
    hashes = {i["file"]: i["sha256"] for i in json.loads(results(study)["run.json"])["inputs"]}
    images = {
        "A_1000.bmp": {"grid": {"cell_px": 64, "cells": [[0, 0], [3, 3]], "use_as_D": True}},
        "A_2000.bmp": {"region": {"points": [[0, 0], [128, 0], [128, 256], [0, 256]]}, "threshold": 0.9},
        "A_3000.bmp": {"rejected": "=thumb print"},
    }
    edits = {
        "format_version": 1,
        "model": "bending",
        "images": {f: e | {"sha256": hashes[f]} for f, e in images.items()},
    }
    (study / "relief-edits.json").write_text(json.dumps(edits))
    for options, count in (((), 2), (("--force",), 3)):
        assert f"{count} measured" in run("analyze", study, *options).output
        counted, halved, rejected = rows(study / "relief-results/images.csv")
        assert (counted["D"], counted["edited"]) == ("0.125", "grid")
        assert float(counted["D_automatic"]) == pytest.approx(0.1, abs=0.005)
        assert (float(halved["excluded_fraction"]), halved["threshold"]) == (
            pytest.approx(0.5, abs=0.005),
            "0.9",
        )
        assert "thumb print" in rejected["message"]
        (sensor,) = rows(study / "relief-results/sensors.csv")
        assert (sensor["cycles"], sensor["model"]) == ("2000", "bending")
    assert b"Automatic D" in results(study)["report.html"]
    save_scene(study / "A_1000.bmp", 0.11)
    run("analyze", study)
    assert rows(study / "relief-results/images.csv")[0]["flags"] == "stale_edit"
    (study / "relief-edits.json").write_text("{")
    assert run("analyze", study).exit_code == 2


def test_a_table_open_in_excel(run, rows, study, monkeypatch):
    run("analyze", study)
    first, replace = results(study), Path.replace

    def locked(path, target):
        if target.name == "sensors.csv":
            raise PermissionError(errno.EACCES, "in use")
        return replace(path, target)

    with monkeypatch.context() as patch:
        patch.setattr("relief.io.atomic.RETRY_WAITS_S", (0.01,))
        patch.setattr(Path, "replace", locked)
        result = run("analyze", study, "--pipeline", "local")
    assert result.exit_code == 2
    assert "sensors.csv" in result.output
    assert "Excel" in result.output
    assert results(study).keys() == first.keys()
    assert results(study)["sensors.csv"] == first["sensors.csv"]
    assert "0 measured" in run("analyze", study, "--pipeline", "local").output


def test_a_second_run_is_told_and_strangers_files_stay(run, study):
    out = study / "out"
    (out / "masks").mkdir(parents=True)
    for name in ("notes.txt", "masks/mine.txt"):
        (out / name).write_text("mine")
    with claim(out):
        assert "another run" in run("analyze", study, "--out", out).output
    assert run("analyze", study, "--out", out, "--force").exit_code == 0
    assert (out / "notes.txt").read_text() == (out / "masks/mine.txt").read_text() == "mine"
    (study / "sensors.csv").write_text("mine")
    assert run("analyze", study, "--out", study).exit_code == 2
    assert (study / "sensors.csv").read_text() == "mine"


def command(folder):
    return [sys.executable, "-m", "relief", "analyze", str(folder), "--jobs", "2"]


@pytest.mark.skipif(os.name == "nt", reason="limits the size of files by a POSIX call")
def test_a_full_disk_replaces_no_table(run, save_scene, study):
    import resource

    run("analyze", study)
    first = results(study)
    save_scene(study / "A_4000.bmp", 0.33)
    room = len(first["report.html"])  # enough for the tables, but not for a longer report
    limit = lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (room, room))  # noqa: E731
    result = subprocess.run(command(study), capture_output=True, text=True, preexec_fn=limit)
    assert (result.returncode, "disk is full" in result.stderr) == (2, True)
    assert results(study) == first
    assert "0 measured, 4 unchanged" in run("analyze", study).output


def start(study):
    # A shell ignores Ctrl-C in its background jobs, and their children would inherit that.
    before = signal.signal(signal.SIGINT, signal.default_int_handler)
    try:
        return psutil.Popen(command(study), stdout=subprocess.DEVNULL, stderr=subprocess.PIPE, text=True)
    finally:
        signal.signal(signal.SIGINT, before)


@pytest.mark.parametrize("victim", ["parent", "worker", "ctrl-c"])
def test_real_kills(run, rows, save_scene, study, victim):
    if victim == "ctrl-c" and os.name == "nt":
        pytest.skip("Ctrl-C cannot be sent to one process on Windows")
    run("analyze", study)
    first, count = results(study), 6 * PROCESSES_FROM
    save_scene(study / "B_1.bmp", 0.2, size=400)
    data = (study / "B_1.bmp").read_bytes()
    for number in range(2, count + 1):
        (study / f"B_{number}.bmp").write_bytes(data[:-1] + bytes([number]))
    (journal,) = (study / "relief-results/.relief").glob("cache*")
    size = journal.stat().st_size
    process = start(study)
    while journal.stat().st_size < 3 * size and process.poll() is None:
        time.sleep(0.002)
    workers = [
        child for child in process.children(recursive=True) if "spawn_main" in " ".join(child.cmdline())
    ]
    assert len(workers) >= 2
    if victim == "ctrl-c":
        for member in (process, *workers):
            member.send_signal(2)
    else:
        # A kill seldom falls in the middle of a write, so its leftover is planted.
        (study / "relief-results/masks/.0.relief-tmp").touch()
        (process if victim == "parent" else workers[-1]).kill()
    # This returns only when the workers, which share the pipe, have gone too.
    errors = process.communicate(timeout=120)[1]
    assert "Traceback" not in errors
    if victim == "worker":
        assert process.returncode == 0
    else:
        assert results(study) == first
    result = run("analyze", study)
    assert int(result.output.rpartition("Files: ")[2].split()[0]) < count
    assert [row["status"] != "error" for row in rows(study / "relief-results/images.csv")] == [True] * (
        count + 3
    )
    assert not list(study.rglob("*.relief-tmp"))


def test_workers_respect_the_free_memory():
    assert worker_count(8, 640_000, 8e9) == 8
    assert worker_count(8, 20_000_000, 2e9) in (2, 3)
    assert worker_count(8, 100_000_000, 1e9) == 1


def test_the_report_is_drawn_again_only_if_it_would_differ(run, study):
    report = study / "relief-results" / "report.html"

    def is_drawn(*options):
        os.utime(report, (0, 0))
        assert run("analyze", study, *options).exit_code == 0
        return report.stat().st_mtime > 0

    run("analyze", study)
    whole = report.read_bytes()
    assert not is_drawn()
    assert is_drawn("--force")
    report.write_bytes(whole[:-100])
    assert is_drawn()
    assert report.read_bytes() == whole
    assert is_drawn("--confidence", 0.8)
    assert is_drawn()
    (study / "A_1000.bmp").unlink()
    assert is_drawn()


@pytest.mark.skipif(os.name == "nt", reason="Ctrl-C cannot be sent to one process on Windows")
def test_ctrl_c_while_a_worker_starts_prints_no_traceback(study):
    for number in range(4 * PROCESSES_FROM):
        (study / f"B_{number + 1}.bmp").write_bytes((study / "A_1000.bmp").read_bytes())
    process = start(study)
    workers = []
    while not workers and process.poll() is None:
        workers = [child for child in process.children() if "spawn_main" in " ".join(child.cmdline())]
    time.sleep(0.05)  # into its imports
    for member in (process, *workers):
        member.send_signal(2)
    assert process.communicate(timeout=120)[1] == "Stopped.\n"
