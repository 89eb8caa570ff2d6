import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.special import ellipe

from relief.errors import DataError
from relief.recipe import SurfaceSettings
from relief.surface.measure import measure_surface


def measure(z, step_x=1.0, step_y=1.0, **settings):
    roughness, _, notes = measure_surface(z, step_x, step_y, SurfaceSettings(**settings))
    return roughness, set(dict(notes))


def noise(shape=(60, 80), seed=0):
    return np.random.default_rng(seed).normal(0, 0.05, shape)


def test_real_maps_match_independent_programs(reference, rows):
    pytest.importorskip("SurfaceTopography")
    from relief.io.heights import Hints, decode_height_map

    expected = rows(reference / "height_maps" / "expected.csv")
    assert expected
    for row in expected:
        name = row.pop("file")
        found = decode_height_map((reference / "height_maps" / name).read_bytes(), name, Hints())
        roughness, _ = measure(found.z_um, found.step_x_um, found.step_y_um)
        for column, value in row.items():
            assert getattr(roughness, column) == pytest.approx(float(value), rel=1e-3), (name, column)


@pytest.mark.parametrize(("dtype", "offset"), [(np.float64, 1e7), (np.float32, 0), (np.float32, 2000)])
def test_a_tilted_sine_wave_gives_the_closed_forms(dtype, offset):
    y, x = np.indices((50, 2000)) + 0.5
    z = (2 * np.cos(2 * np.pi * x / 200) + 0.01 * x - 0.02 * y + offset).astype(dtype)
    found, flags = measure(z, 0.1, 0.7, ra_direction="x")
    slope = 2 * 2 * math.pi / 20
    assert (found.Ra_um, found.Sa_um, found.Sq_um, found.Sz_um, found.Sku) == pytest.approx(
        (4 / math.pi, 4 / math.pi, math.sqrt(2), 4, 1.5), rel=1e-3
    )
    assert found.Sdq == pytest.approx(slope / math.sqrt(2), rel=1e-3)
    assert found.Sdr_percent == pytest.approx(100 * (2 / math.pi * ellipe(-(slope**2)) - 1), rel=1e-3)
    assert (found.Ssk, found.Ra_y_um) == pytest.approx((0, 0), abs=1e-3)
    assert (found.colour_limit_um, flags) == (2, set())
    assert len(found.profile_um) <= 300
    along_um = found.profile_step_um * np.arange(len(found.profile_um)) + 0.05
    assert found.profile_um == pytest.approx(2 * np.cos(2 * np.pi * along_um / 20), abs=1e-3)


@pytest.mark.parametrize("dtype", [np.float32, np.float64])
def test_a_plane_has_its_slopes_area_until_it_is_levelled(dtype):
    y, x = np.indices((200, 300))
    z = (5000 + 0.3 * 0.5 * x + 0.4 * 2 * y).astype(dtype)
    z[40:60, 70:90] = np.nan
    tilted, _ = measure(z, 0.5, 2, level_degree=0)
    assert (tilted.Sdq, tilted.Sdr_percent) == pytest.approx((0.5, 100 * (math.sqrt(1.25) - 1)), rel=1e-4)
    levelled, flags = measure(z, 0.5, 2)
    assert levelled.Sq_um < 5e-4
    assert (levelled.Ssk, levelled.Sku, flags) == (None, None, {"flat"})


@pytest.mark.parametrize(
    ("step_y", "direction", "axis"),
    [(1, "short", "y"), (2, "short", "x"), (4 / 3, "short", "y"), (1, "long", "x"), (2, "y", "y")],
)
def test_the_short_side_is_the_physical_one(step_y, direction, axis):
    found, _ = measure(noise(), 1, step_y, ra_direction=direction)
    assert found.Ra_um == getattr(found, f"Ra_{axis}_um")
    assert len(found.profile_um) == getattr(found, f"n{axis}")


@given(st.integers(0, 1000), st.floats(0, 0.5), st.booleans())
def test_turning_the_map_changes_nothing_and_the_input_is_kept(seed, gaps, filtered):
    z = noise((20, 30), seed)
    z[np.random.default_rng(seed + 1).random(z.shape) < gaps] = np.nan
    z.flags.writeable = False
    settings = {"highpass_um": 15, "lowpass_um": 5, "remove_spikes": True} if filtered else {}
    one, other = measure(z, 0.8, 1.1, **settings)[0], measure(np.rot90(z), 1.1, 0.8, **settings)[0]
    for name in ("Ra_um", "Sa_um", "Sq_um", "Sz_um", "Sku", "Sdq", "Sdr_percent", "missing_fraction"):
        assert getattr(one, name) == pytest.approx(getattr(other, name), rel=1e-4)


def test_spikes_are_flagged_or_become_missing_points():
    z = noise()
    z[3, 4] = z[40, 70] = 50
    assert measure(z)[1] == {"outliers"}
    found, flags = measure(z, remove_spikes=True)
    assert (found.missing_fraction, flags) == (2 / z.size, {"spikes_removed"})
    assert found.Sq_um == pytest.approx(0.05, rel=0.03)


def test_a_chequerboard_of_gaps_has_no_area():
    z = noise()
    z[np.indices(z.shape).sum(axis=0) % 2 == 0] = np.inf
    found, flags = measure(z)
    assert (found.Sdq, found.Sdr_percent, flags) == (None, None, {"many_missing", "scattered_points"})
    assert None in found.profile_um


def test_a_map_of_zeros_can_still_be_drawn():
    found, flags = measure(np.zeros((5, 5)), remove_spikes=True)
    assert (found.Sq_um, found.Sdr_percent, found.colour_limit_um, flags) == (0, 0, 1, {"flat"})


@pytest.mark.parametrize(
    ("z", "step", "cause"),
    [
        (np.full((9, 9), np.nan), 1, "0 measured points"),
        (np.ones((2, 2)), 1, "4 measured points"),
        (np.ones((1, 99)), 1, "single line"),
        (np.eye(9) * 3e38, 1, "missing_value"),
        (np.ones((9, 9)), 0, "spacing"),
    ],
)
def test_unusable_maps_are_refused_with_the_cause(z, step, cause):
    with pytest.raises(DataError, match=cause):
        measure(z, step)
