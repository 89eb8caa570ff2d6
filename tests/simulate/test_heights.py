import csv

import cv2
import numpy as np
import pytest
import tifffile
from hypothesis import given, settings
from hypothesis import strategies as st

from relief.simulate.fringes import make_stack
from relief.simulate.heights import make_heights
from relief.simulate.plan import Sensor
from relief.simulate.study import photograph

SMALL = ("--sensors", 1, "--inspections", 3, "--fields", 1, "--size", 128)


def truth(folder):
    with (folder / "truth-surfaces.csv").open(encoding="utf-8-sig", newline="") as table:
        return list(csv.DictReader(table))


def shot(seed, cycles, size_px):
    return next(photograph([Sensor("A", (seed,), 100_000, (cycles,))], 1, size_px))


@settings(max_examples=15, deadline=None)
@given(st.integers(0, 2**32), st.integers(10, 99_000), st.sampled_from([64, 200]))
def test_maps_follow_the_published_laws(seed, cycles, size_px):
    # At 100 MPa and the crack, equations 3.9 and 3.17 give 4.62 and 0.0167.
    scene = make_heights(shot(seed, cycles, size_px))
    assert scene.delta_Ra_rel == pytest.approx(4.62 * (cycles / 1e5) ** 0.9, rel=0.01)
    assert scene.strain == pytest.approx(0.0167 * (cycles / 1e5) ** 0.96, rel=0.01)


def test_a_map_is_rough_where_the_picture_has_relief():
    picture = shot(1, 50_000, 600)
    relief = cv2.resize(picture.scene.relief[187:413, 150:450].astype(np.float32), (160, 120)) > 0.5
    steps = np.abs(np.diff(make_heights(picture).z_um, axis=1))
    assert np.nanmedian(steps[relief[:, 1:]]) > 4 * np.nanmedian(steps[~relief[:, 1:]])


def test_the_files_hold_the_true_values(run, tmp_path):
    assert "--stress 100" in run("simulate", tmp_path, *SMALL).output
    rows = truth(tmp_path)
    assert len(rows) == 3
    for row in rows:
        z = tifffile.imread(tmp_path / row["file"])
        known = np.isfinite(z)
        assert 0.99 < known.mean() < 1
        terms = np.stack([*np.indices(z.shape), np.ones(z.shape)], axis=-1)
        z = z - terms @ np.linalg.lstsq(terms[known], z[known], rcond=None)[0]
        assert np.nanmean(np.abs(z - np.nanmean(z, axis=0))) == pytest.approx(float(row["Ra_um"]), rel=1e-3)


def test_the_fringes_centre_on_the_stated_heights():
    power = (make_stack(0) - 128.0) ** 2
    centre_um = np.tensordot(np.arange(len(power)) * 0.07, power, 1) / power.sum(axis=0)
    y, x = np.indices(centre_um.shape)
    assert centre_um == pytest.approx(1.8 + 0.8 * np.exp(-((x - 32) ** 2 + (y - 24) ** 2) / 14**2), abs=0.05)


def test_height_maps_can_be_left_out(run, tmp_path):
    assert "--stress" not in run("simulate", tmp_path, *SMALL, "--no-height-maps").output
    assert {path.suffix for path in tmp_path.rglob("*.*")} == {".png", ".csv", ".txt"}
    assert "heights.tif" not in (tmp_path / "README.txt").read_text("utf-8")
