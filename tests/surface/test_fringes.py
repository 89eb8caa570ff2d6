import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from relief.errors import DataError
from relief.io.stacks.frames import read_stack
from relief.surface.phase_shifting import phase_shifting_heights
from relief.surface.white_light import white_light_heights

Y, X = np.mgrid[:40, :48]
ROUGH_NM = np.random.default_rng(1).uniform(3000, 5000, X.shape)
SMOOTH_NM = 25.0 * X + 200 * np.sin(Y / 6)


def packet(z_nm, step=70, light=580, offset=1.0, width=500, length=8000):
    path = np.arange(0, length, step)[:, None, None] - z_nm
    return np.exp(-0.5 * (path / width) ** 2) * np.cos(4 * np.pi * path / light + offset)


def shifted(z_nm, count, step):
    return np.cos(4 * np.pi * z_nm / 633 - np.radians(step) * np.arange(count)[:, None, None])


def camera(signal, noise=0.03):
    return np.rint(128 + 60 * (signal + np.random.default_rng(0).normal(0, noise, signal.shape))).astype("u1")


def error_nm(found, z_nm):
    return np.nanstd(1000 * found.z_um - z_nm)


@given(
    step=st.sampled_from([20, 45, 70, 100, 210, 360]),
    light=st.floats(565, 600),
    offset=st.floats(-np.pi, np.pi),
    width=st.floats(500, 1000),
)
@settings(max_examples=30)
def test_white_light_is_within_2_nm_on_any_roughness(step, light, offset, width):
    width *= max(1, step / 210)
    z_nm = ROUGH_NM + 2000
    found = white_light_heights(camera(packet(z_nm, step, light, offset, width, 12000)), 580, step)
    assert error_nm(found, z_nm) < 2
    # A step longer than a fringe leaves a few points between two fringes, and those are declined.
    assert np.isnan(found.z_um).mean() < (0.01 if step < light / 2 else 0.05)
    assert found.notes == ()


@pytest.mark.parametrize(("width", "length"), [(250, 3000), (300, 2500), (600, 4000), (1200, 7000)])
def test_short_scans_and_broad_spectra(width, length):
    z_nm = length / 2 + (ROUGH_NM - 4000) / 4
    found = white_light_heights(camera(packet(z_nm, width=width, length=length)), 580, 70)
    assert error_nm(found, z_nm) < 2
    assert np.isnan(found.z_um).mean() < 0.01


def test_a_phase_offset_that_drifts_over_the_field_makes_no_jump():
    offset = (X - 24) / 6
    found = white_light_heights(camera(packet(ROUGH_NM, offset=offset)), 580, 70)
    assert error_nm(found, ROUGH_NM - offset * 580 / (4 * np.pi)) < 2


def test_a_wrong_wavelength_is_reported_and_does_no_harm():
    found = white_light_heights(camera(packet(ROUGH_NM, light=720)), 580, 70)
    assert error_nm(found, ROUGH_NM) < 2
    assert "fringe_period" in dict(found.notes)


def test_cut_peaks_become_missing():
    z_nm = np.linspace(-2000, 10000, X.size).reshape(X.shape)
    found = white_light_heights(camera(packet(z_nm)), 580, 70)
    assert np.isnan(found.z_um[(z_nm < 300) | (z_nm > 7700)]).all()
    assert np.isfinite(found.z_um[(z_nm > 1200) & (z_nm < 6800)]).all()
    assert error_nm(found, z_nm) < 2


def test_a_field_that_is_mostly_noise_keeps_only_its_fringes():
    found = white_light_heights(camera(packet(ROUGH_NM) * (X < 4)), 580, 70)
    assert (np.isfinite(found.z_um) == (X < 4)).all()


def test_the_same_reflection_is_taken_where_the_other_is_stronger():
    signal = 0.7 * packet(ROUGH_NM, length=11000) + (0.4 + X / 110) * packet(ROUGH_NM + 3000, length=11000)
    found = white_light_heights(camera(signal), 580, 70)
    assert error_nm(found, ROUGH_NM) < 2
    assert "two_reflections" in dict(found.notes)


@pytest.mark.parametrize("step", [145, 290])
def test_steps_that_alias_are_refused(step):
    with pytest.raises(DataError, match="quarter of the wavelength"):
        white_light_heights(camera(packet(ROUGH_NM, step)), 580, step)


@pytest.mark.parametrize("noise", [0, 0.1])
@pytest.mark.parametrize(
    ("method", "count"), [(white_light_heights, 100), *((phase_shifting_heights, n) for n in (3, 4, 12))]
)
def test_frames_without_fringes_are_refused(method, count, noise):
    with pytest.raises(DataError, match="no usable fringes"):
        method(camera(np.zeros((count, *X.shape)), noise), 580, 70)


@given(count=st.integers(3, 12), step=st.floats(45, 135), sign=st.sampled_from([1, -1]))
def test_phase_shifting_is_exact_for_any_step(count, step, sign):
    found = phase_shifting_heights(2 + shifted(SMOOTH_NM, count, sign * step), 633, sign * step)
    assert 1000 * found.z_um == pytest.approx(SMOOTH_NM - SMOOTH_NM.mean(), abs=0.01)
    assert found.notes == ()


@pytest.mark.parametrize(("count", "step"), [(6, 180), (6, 0), (6, 360), (4, 179.5), (2, 90)])
def test_degenerate_phase_steps_are_refused(count, step):
    with pytest.raises(DataError, match=r"do not determine|at least 3"):
        phase_shifting_heights(camera(shifted(SMOOTH_NM, count, step)), 633, step)


@pytest.mark.parametrize("count", [3, 5])
def test_unwrapping_goes_round_a_hole_and_drops_an_island(count):
    blank = (np.hypot(X - 15, Y - 20) < 7) | (abs(X - 36) < 2)
    found = phase_shifting_heights(camera(shifted(SMOOTH_NM, count, 90) * ~blank), 633, 90)
    assert np.isnan(found.z_um[blank | (X > 36)]).all()
    assert np.isfinite(found.z_um[~blank & (X < 36)]).mean() > 0.98
    assert error_nm(found, SMOOTH_NM) < 2
    assert "islands" in dict(found.notes)


def test_a_wrong_phase_step_is_reported():
    found = phase_shifting_heights(camera(shifted(SMOOTH_NM, 6, 72)), 633, 90)
    assert "72 degrees" in dict(found.notes)["phase_step"]


def test_halves_of_the_real_phase_shifted_frames_agree(reference):
    frames = read_stack(reference / "interferograms" / "phase_shifting").frames
    early, late = (phase_shifting_heights(half, 654, 60) for half in (frames[:6], frames[6:]))
    assert error_nm(early, 1000 * late.z_um) < 654 / 50
    assert np.isfinite(early.z_um + late.z_um).mean() > 0.5


def test_halves_of_the_real_scan_agree(reference):
    frames = read_stack(reference / "interferograms" / "white_light" / "output.avi").frames[:, 250:380, ::2]
    even, odd = (white_light_heights(frames[first::2], 629, 40).z_um for first in (0, 1))
    assert (np.abs(even - odd - np.nanmedian(even - odd)) < 0.01).mean() > 0.85
