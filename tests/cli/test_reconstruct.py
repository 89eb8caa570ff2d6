import cv2
import numpy as np
import pytest
import tifffile

from relief.batch.reconstruction import reconstruct

Y, X = np.mgrid[:32, :40]
Z_UM = 0.02 * X + 0.01 * Y - (0.02 * X + 0.01 * Y).mean()
SIGNAL = 0.5 + 0.4 * np.cos(4 * np.pi * Z_UM / 0.633 - np.radians(60) * np.arange(12)[:, None, None])
FRAMES = np.rint(255 * SIGNAL).astype("u1")
OPTIONS = ("--wavelength-nm", 633, "--phase-step-deg", 60, "--pixel-size", 0.5)
SETTINGS = {"wavelength_nm": 633, "phase_step_deg": 60, "pixel_size_um": 0.5}


def save_folder(folder, frames=FRAMES):
    folder.mkdir()
    for number, frame in enumerate(frames, 1):
        tifffile.imwrite(folder / f"кадр{number}.tif", frame)
    return folder


def save_avi(path):
    plain = path.with_name("plain.avi")
    video = cv2.VideoWriter(str(plain), cv2.VideoWriter_fourcc(*"FFV1"), 10, X.shape[::-1], False)
    for frame in FRAMES:
        video.write(frame)
    video.release()
    return plain.rename(path)


@pytest.mark.parametrize("frames", [FRAMES, (65535 * SIGNAL).astype("u2"), (SIGNAL - 0.5).astype("f4")])
def test_a_folder_is_read_in_natural_order_past_litter_and_an_earlier_result(run, tmp_path, frames):
    folder = save_folder(tmp_path / "скан", frames)
    for name in ("Thumbs.db", "._кадр1.tif", "notes.txt"):
        (folder / name).write_text("litter")
    for sign, extra in ((1, ()), (-1, ("--reverse",))):
        result = run("reconstruct", folder, *OPTIONS, "--out", folder / "heights.tif", *extra)
        assert (result.exit_code, result.stderr) == (0, "")
        assert tifffile.imread(folder / "heights.tif") == pytest.approx(sign * Z_UM, abs=0.001)


@pytest.mark.parametrize(
    ("frames", "options"),
    [
        (FRAMES, {}),
        (FRAMES.astype("u2") * 200, {"compression": "lzw"}),
        (FRAMES, {"imagej": True, "truncate": True}),
        (FRAMES[:4], {"photometric": "rgb", "planarconfig": "separate"}),
        (np.stack([FRAMES] * 3, axis=-1), {"photometric": "rgb"}),
    ],
)
def test_tiff_stacks(tmp_path, frames, options):
    tifffile.imwrite(tmp_path / "s.tif", frames, **options)
    assert reconstruct(tmp_path / "s.tif", **SETTINGS).z_um == pytest.approx(Z_UM, abs=0.001)


def test_avi_with_a_cyrillic_name(tmp_path):
    assert reconstruct(save_avi(tmp_path / "скан.avi"), **SETTINGS).z_um == pytest.approx(Z_UM, abs=0.001)


@pytest.mark.parametrize("name", ["cut.avi", "cut.tif"])
def test_a_cut_file_is_refused(run, tmp_path, name):
    path = tmp_path / name
    save_avi(path) if name.endswith("avi") else tifffile.imwrite(path, FRAMES)
    path.write_bytes(path.read_bytes()[: path.stat().st_size * 3 // 4])
    result = run("reconstruct", path, *OPTIONS, "--out", tmp_path / "h.tif")
    assert result.exit_code == 2
    assert "cut short" in result.stderr


@pytest.mark.parametrize(
    "spoil", [lambda path: path.write_bytes(b"II*\0"), lambda path: tifffile.imwrite(path, FRAMES[0, 1:])]
)
def test_a_bad_frame_is_named(run, tmp_path, spoil):
    spoil(save_folder(tmp_path / "s") / "кадр7.tif")
    result = run("reconstruct", tmp_path / "s", *OPTIONS, "--out", tmp_path / "h.tif")
    assert result.exit_code == 2
    assert "кадр7.tif" in result.stderr
    assert not (tmp_path / "h.tif").exists()


def test_a_lost_frame_is_reported(tmp_path):
    (save_folder(tmp_path / "s") / "кадр11.tif").unlink()
    assert "кадр10.tif and кадр12.tif" in dict(reconstruct(tmp_path / "s", **SETTINGS).notes)["frame_names"]


def test_an_input_is_never_overwritten(run, tmp_path):
    frame = save_folder(tmp_path / "s") / "кадр3.tif"
    assert run("reconstruct", frame.parent, *OPTIONS, "--out", frame).exit_code == 2
    assert (tifffile.imread(frame) == FRAMES[2]).all()


@pytest.mark.parametrize(
    "extra",
    [("--step-nm", 70), ("--wavelength-nm", 0.633), ("--pixel-size", "nan"), ("--phase-step-deg", "inf")],
)
def test_senseless_numbers_are_refused(run, tmp_path, extra):
    result = run("reconstruct", save_folder(tmp_path / "s"), *OPTIONS, *extra, "--out", tmp_path / "h.tif")
    assert result.exit_code == 2
    assert "Give" in result.stderr
