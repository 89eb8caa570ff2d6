import io

import numpy as np
import pytest
import tifffile

from relief.errors import InputError
from relief.io.heights import Hints, decode_height_map, encode_height_tiff, is_height_tiff
from relief.recipe import SurfaceSettings
from relief.surface.measure import measure_surface

Z = np.random.default_rng(2).normal(12, 0.1, (40, 32))
MATRIX = "\n".join(" ".join(map(str, row)) for row in Z)


def measured(path):
    if path.suffix != ".txt":
        pytest.importorskip("SurfaceTopography")
    heights = decode_height_map(path.read_bytes(), path.name)
    return measure_surface(heights.z_um, heights.step_x_um, heights.step_y_um, SurfaceSettings())[0]


@pytest.mark.parametrize("name", ["heights-in-radians.txt", "latin1.gwy", "wyko.asc", "in-a-folder.x3p"])
def test_the_odd_files(reference, name):
    found = measured(reference / "odd_files" / name)
    assert (found.nx, found.ny, found.step_x_um) == (64, 48, pytest.approx(0.5))
    assert (found.Sq_um, found.Ra_x_um, found.Ra_y_um) == pytest.approx((0.2, 0.155, 0.149), abs=1e-3)


def test_real_files_that_were_misread(reference):
    park = reference / "height_maps/awkward/example_ps.tiff"
    assert is_height_tiff(park.read_bytes())
    found = measured(park)
    assert (found.nx, found.step_x_um, found.Sq_um) == pytest.approx((512, 1.953e-3, 3.93e-3), rel=2e-3)
    found = measured(reference / "height_maps/awkward/sample-land.x3p")
    assert (found.nx, found.ny, found.step_x_um) == (918, 256, pytest.approx(2.58))


@pytest.mark.parametrize("factor", ["height conversion factor (-> m)=5e-008", "# Scale factor: 50 nm/rad"])
def test_a_factor_in_the_header_wins_over_any_option(factor):
    text = f"pixel size=0.5 um\ndata unit=rad\n{factor}\n{MATRIX}"
    assert decode_height_map(text.encode(), "a.txt", Hints("nm")).z_um == pytest.approx(0.05 * Z)


@pytest.mark.parametrize("header", ["data unit=rad", "Units: waves", "Z unit: m"])
def test_no_option_is_advised_that_contradicts_the_file(header):
    with pytest.raises(InputError) as refusal:
        decode_height_map(f"pixel size=0.5 um\n{header}\n{MATRIX}".encode(), "a.txt", Hints("nm"))
    assert "--" not in str(refusal.value)


@pytest.mark.parametrize("share", [0.5, 0.7, 0.9])
@pytest.mark.parametrize("name", ["a.tif", "a.npy", "a.txt"])
def test_a_half_copied_map_is_refused(name, share):
    np.save(stream := io.BytesIO(), Z)
    data = {"a.tif": encode_height_tiff(Z, 1, 1), "a.npy": stream.getvalue(), "a.txt": MATRIX.encode()}[name]
    with pytest.raises(InputError, match="unfinished"):
        decode_height_map(data[: int(share * len(data))].ljust(len(data), b"\0"), name, Hints("um", 1))


@pytest.mark.parametrize("in_tag", [True, False])
def test_an_unknown_instruments_preview_is_no_micrograph(in_tag):
    stream, hidden = io.BytesIO(), np.zeros((200, 200), np.float32)
    with tifffile.TiffWriter(stream) as file:
        tags = [(60001, "B", hidden.nbytes, hidden.tobytes())] if in_tag else []
        file.write(np.full((200, 200), 180, np.uint8), extratags=tags)
        if not in_tag:
            file.write(hidden)
    assert is_height_tiff(stream.getvalue())
    with pytest.raises(InputError, match="preview"):
        decode_height_map(stream.getvalue(), "a.tif")
