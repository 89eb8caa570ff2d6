"""Instruments' height maps are measured, and their side files are passed over."""

import shutil
import subprocess
import sys

import cv2
import numpy as np
import pytest

import relief
from relief.batch.find.discover import find_files
from relief.errors import InputError
from relief.io.heights import decode_height_map
from relief.io.heights.suffixes import installed_suffixes

Z_NM = np.random.default_rng(1).integers(-300, 300, (24, 32))


def gsf(title="", unit="m"):
    head = (
        "Gwyddion Simple Field 1.0\nXRes = 32\nYRes=24\nXReal = 16e-6\nYReal = 6e-6\n"
        f"XYUnits = m\nZUnits = {unit}\nTitle = {title}\n"
    ).encode()
    return head + bytes(4 - len(head) % 4) + (Z_NM * 1e-9).astype("<f4").tobytes()


def nanoscope():
    lines = (
        "*File list|Version: 0x05300001|Date: 10:00:00 AM Mon Jan 01 2024|Data length: 4096|*Scanner list|"
        "@Sens. Zscan: V 10.0 nm/V|*Ciao image list|Data offset: 4096|Data length: 2048|Bytes/pixel: 2|"
        "Samps/line: 32|Number of lines: 32|Scan size: 16 16 ~m|"
        '@2:Image Data: S [Height] "Height"|@2:Z scale: V [Sens. Zscan] (0.1 V/LSB) 6553.6 V|*File list end'
    )
    head = "".join(f"\\{line}\r\n" for line in lines.split("|")).encode() + b"\x1a"
    return head.ljust(4096, b"\0") + np.resize(Z_NM, (32, 32)).astype("<i2").tobytes()


@pytest.fixture
def place(tmp_path, save_scene):
    (tmp_path / "in/S1/2000").mkdir(parents=True)
    save_scene(tmp_path / "in/S1/2000/a.png", 0.1)
    return tmp_path / "in/S1/2000"


@pytest.mark.parametrize("title", ["", "a", "ab", "abc", "Высота"])
def test_a_simple_field_is_read(title):
    read = decode_height_map(gsf(title), "a.gsf")
    assert read.z_um == pytest.approx(Z_NM / 1000)
    assert (read.step_x_um, read.step_y_um) == pytest.approx((0.5, 0.25))


@pytest.mark.parametrize("data", [gsf()[:-4], gsf()[:40], gsf(unit="V"), gsf(unit=""), b"notes"])
def test_a_bad_simple_field_is_refused(data):
    with pytest.raises(InputError, match=r"a\.gsf"):
        decode_height_map(data, "a.gsf")


@pytest.mark.parametrize("name", ["a.di", "a.spm", "a.001", "a.017"])
def test_a_nanoscope_map_is_measured(place, name):
    pytest.importorskip("SurfaceTopography")
    read = decode_height_map(nanoscope(), name)
    assert (np.ptp(read.z_um), read.step_x_um) == pytest.approx((np.ptp(Z_NM) / 1000, 0.5))
    (place / name).write_bytes(nanoscope())
    assert [one.status for one in relief.analyze(place.parents[1]).surfaces] == ["ok"]


def test_a_netcdf_map_is_read(tmp_path):
    library = pytest.importorskip("SurfaceTopography")
    library.Topography(Z_NM.T / 1000, (16, 6), unit="µm").to_netcdf(str(tmp_path / "a.nc"))
    assert find_files(tmp_path).inputs == ["a.nc"]
    assert decode_height_map((tmp_path / "a.nc").read_bytes(), "a.nc").z_um == pytest.approx(Z_NM / 1000)


@pytest.mark.parametrize("name", ["topo.stp", "topo.TOP"])
def test_a_wsxm_map_is_measured(reference, place, name):
    pytest.importorskip("SurfaceTopography")
    shutil.copy(reference / "odd_folders/height-map-passed-over/study/S1/20000/topo.stp", place / name)
    (found,) = relief.analyze(place.parents[1]).surfaces
    assert (found.roughness.Sa_um, found.roughness.Sq_um) == pytest.approx((0.1194, 0.1474), rel=0.01)


def test_the_suffixes_are_those_of_the_installed_readers():
    readers = pytest.importorskip("SurfaceTopography.IO").readers
    assert installed_suffixes() >= {f".{end}" for reader in readers for end in reader.file_extensions()}


def test_without_the_extra_a_map_names_it(place, monkeypatch):
    monkeypatch.setitem(sys.modules, "SurfaceTopography", None)
    (place / "a.001").write_bytes(nanoscope())
    (place / "b.gsf").write_bytes(gsf())
    needy, own = relief.analyze(place.parents[1]).surfaces
    assert "[profilometer]" in needy.messages[0] and own.status == "ok"


def test_other_files_are_no_maps_and_load_no_reader(place):
    for name in ("rig.stp", "mill.nc", "parts.001", "loads.mat", "old.zip", "notes.top", "Thumbs.db"):
        (place / name).write_text("ISO-10303-21;\n1 2 3 4\n")
    code = (
        "import sys, relief; s = relief.analyze(sys.argv[1]); "
        "print(len(s.passed_over), len(s.files), 'SurfaceTopography' in sys.modules)"
    )
    said = subprocess.check_output([sys.executable, "-c", code, place.parents[1]], text=True)
    assert said.split() == ["7", "1", "False"]


def test_side_files_are_passed_over_and_named(run, place):
    (place / "MetaData").mkdir()
    (place / "a-png.hdr").write_text("[MAIN]\nPixelSizeX=500e-9\n")
    for name in ("MetaData/b.png", "LeicaLogo.png", "a_thumb.png"):
        shutil.copy(place / "a.png", place / name)
    result = run("analyze", place.parents[1])
    assert result.exit_code == 0 and "1 measured" in result.output
    assert all(name in result.output for name in ("a-png.hdr", "MetaData/", "LeicaLogo.png", "a_thumb.png"))


def test_a_radiance_picture_stays_an_error(run, place):
    (place / "b.hdr").write_bytes(cv2.imencode(".hdr", np.ones((8, 8, 3), np.float32))[1].tobytes())
    result = run("analyze", place.parents[1])
    assert result.exit_code == 1 and "PNG or TIFF" in result.output


def test_the_callers_opencv_threads_are_left_alone(place, monkeypatch):
    calls = []
    monkeypatch.setattr(cv2, "setNumThreads", calls.append)
    assert relief.analyze(place.parents[1]).images[0].status == "ok"
    assert calls == []
