import io
import sys

import numpy as np
import pytest
import tifffile

from relief.errors import InputError
from relief.io.heights import Hints, decode_height_map, encode_height_tiff, is_height_file, is_height_tiff

Z = np.random.default_rng(1).normal(1, 0.05, (12, 20)).astype(np.float32)
UM = Hints("um", 1.0)


def tiff(values, **options):
    stream = io.BytesIO()
    tifffile.imwrite(stream, values, **options)
    return stream.getvalue()


def npy(values):
    stream = io.BytesIO()
    np.save(stream, values)
    return stream.getvalue()


def sq_after_plane(z):
    y, x = np.nonzero(np.isfinite(z))
    design = np.column_stack([np.ones(len(x)), x, y])
    return np.std(z[y, x] - design @ np.linalg.lstsq(design, z[y, x])[0])


def test_real_files_match_the_reference(reference, rows, capfd):
    pytest.importorskip("SurfaceTopography")
    for row in rows(reference / "height_maps/expected.csv"):
        path = reference / "height_maps" / row["file"]
        assert is_height_file(path)
        read = decode_height_map(path.read_bytes(), path.name, Hints("nm", 99))  # the file's own units win
        found = (*read.z_um.shape, read.step_x_um, read.step_y_um, np.isnan(read.z_um).mean())
        wanted = [
            float(row[key]) for key in ("ny", "nx", "step_x_um", "step_y_um", "missing_fraction", "Sq_um")
        ]
        assert (*found, sq_after_plane(read.z_um)) == pytest.approx(wanted, rel=1e-5), path.name
        assert read.notes == ()
    assert capfd.readouterr() == ("", "")


@pytest.mark.parametrize(
    ("name", "cause"),
    [
        ("gwyddion-export-english.txt", "units cannot be right"),
        ("gwyddion-export-german.txt", "units cannot be right"),
        ("half-copied.xyz", "20 of its 48 rows"),
        ("nms-1.nms", "X3P"),
        ("opdx-3.opdx", "line scan|profilometer"),
        ("xyz-1.txt", "--height-unit"),
    ],
)
def test_awkward_files_are_found_and_refused_with_the_cause(reference, name, cause):
    path = reference / "height_maps/awkward" / name
    assert is_height_file(path)
    with pytest.raises(InputError, match=cause):
        decode_height_map(path.read_bytes(), name, Hints())


def test_other_reference_files_are_not_height_maps(reference):
    others = [
        p
        for p in reference.rglob("*.*")
        if {"height_maps", "odd_files"}.isdisjoint(p.parts) or p.stem == "expected"
    ]
    assert len(others) > 100
    assert [p.name for p in others if is_height_file(p)] == ["topo.stp"]  # a WSxM map
    assert [p.name for p in others if p.suffix == ".tif" and is_height_tiff(p.read_bytes())] == []


def test_missing_extra_is_named(monkeypatch):
    monkeypatch.setitem(sys.modules, "SurfaceTopography", None)
    with pytest.raises(InputError, match=r'pip install "\.\[profilometer\]"'):
        decode_height_map(b"data", "a.SUR", Hints())


@pytest.mark.parametrize("step", [0.703, 254.0, 2000.0])
def test_own_tiff_round_trips(step):
    z = np.where(Z > 1.08, np.nan, Z)
    data = encode_height_tiff(z, step, 1.5 * step)
    read = decode_height_map(data, "a.tif", Hints("nm", 5))
    assert is_height_tiff(data)
    np.testing.assert_array_equal(read.z_um, z)
    assert (read.step_x_um, read.step_y_um) == pytest.approx((step, 1.5 * step))
    assert read.notes == ()


@pytest.mark.parametrize(
    "options",
    [
        {"imagej": True, "resolution": (2, 4), "metadata": {"unit": "um"}},
        {"resolution": (2, 4), "metadata": {"unit": "micron"}},
        {"resolution": (2e4, 4e4), "resolutionunit": "CENTIMETER"},
        {"ome": True, "metadata": {"PhysicalSizeX": 0.5, "PhysicalSizeY": 0.25}},
    ],
)
def test_tiff_with_a_lateral_unit_only(options):
    data = tiff(Z, **options)
    read, told = (decode_height_map(data, "a.tif", hints) for hints in (Hints(), Hints("nm")))
    assert is_height_tiff(data)
    assert (read.step_x_um, read.step_y_um) == pytest.approx((0.5, 0.25))
    assert [flag for flag, _ in read.notes] == ["height_unit_assumed"]
    np.testing.assert_allclose(told.z_um * 1000, read.z_um, rtol=1e-6)


def test_float_pictures_are_not_heights():
    greys = np.random.default_rng(0).integers(0, 256, (20, 20)).astype(np.float32)
    assert not is_height_tiff(tiff(greys, resolution=(300, 300)))
    assert not is_height_tiff(tiff(greys, imagej=True, resolution=(2, 2), metadata={"unit": "um"}))
    assert not is_height_tiff(tiff(np.dstack([-Z] * 3), photometric="rgb"))
    assert not is_height_tiff(b"II*\0 broken")
    assert is_height_tiff(tiff(Z - 1))


@pytest.mark.parametrize(
    ("data", "name", "hints", "cause"),
    [
        (tiff(Z - 1), "a.tif", Hints(), "--height-unit.*--height-step"),
        (tiff(np.stack([Z, Z])), "a.tif", UM, "several images"),
        (encode_height_tiff(Z, 1, 1)[:-200], "a.tif", UM, "damaged"),
        (npy(Z), "a.npy", Hints("um"), "--height-step"),
        (npy(Z), "a.npy", Hints("m", 1), "units cannot be right"),
        (npy(Z), "a.npy", Hints("mm", 1), "units cannot be right"),
        (npy(Z * 1e-6), "a.npy", UM, "units cannot be right"),
        (npy(Z * np.nan), "a.npy", UM, "no measured point"),
        (npy(Z[0]), "a.npy", UM, "not one map"),
        (npy(np.array([{}])), "a.npy", UM, "Object arrays"),
        (b"", "a.sur", UM, "empty"),
        (b"junk" * 99, "a.x3p", UM, "damaged|profilometer"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_refusals(data, name, hints, cause):
    with pytest.raises(InputError, match=cause):
        decode_height_map(data, name, hints)


@pytest.mark.parametrize("mark", [-9999, -9999.99, 99999, -32768, 1e38, -3.4e38, np.inf, 7.3])
def test_numbers_that_mark_gaps(mark):
    z = Z.copy()
    z[2, 3] = mark
    read = decode_height_map(npy(z), "a.npy", Hints("um", 1, 2, missing_value=7.3))
    assert np.argwhere(np.isnan(read.z_um)).tolist() == [[2, 3]]
    assert (read.step_x_um, read.step_y_um) == (1, 2)
