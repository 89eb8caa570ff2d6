import math

import numpy as np
import pytest
from scipy.special import ellipe

import relief
from relief.io.heights import encode_height_tiff

STEP_UM, PERIOD_UM = 0.25, 10


def sine(amplitude_um):
    """Waves down the columns, which are the shorter side."""
    wave = amplitude_um * np.cos(2 * np.pi * (np.arange(400) + 0.5) * STEP_UM / PERIOD_UM)
    return np.tile(wave[:, None], (1, 420))


def arc_length(amplitude_um):
    slope = 2 * math.pi * amplitude_um / PERIOD_UM
    return 2 / math.pi * ellipe(-(slope**2))


def save(path, amplitude_um, step_um=STEP_UM):
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_bytes(encode_height_tiff(sine(amplitude_um), step_um, step_um))


def test_growth_against_the_zero_cycle_map(run, rows, save_scene, tmp_path):
    save(tmp_path / "A/0/map.tif", 0.05)
    save(tmp_path / "A/9000/map.tif", 0.2)
    save_scene(tmp_path / "A/9000/photo.png", 0.2)
    assert run("analyze", tmp_path, "--cladding", 50, "--pixel-size", 0.6).exit_code == 0
    (image,), (_, row) = (rows(tmp_path / "relief-results" / name) for name in ("images.csv", "surfaces.csv"))
    strain = arc_length(0.2) / arc_length(0.05) - 1
    assert float(row["delta_Ra_um"]) == pytest.approx(0.15 * 2 / math.pi, rel=0.003)
    assert float(row["delta_Ra_rel"]) == pytest.approx(3, rel=1e-4)
    assert float(row["strain"]) == pytest.approx(strain, rel=0.01)
    f_um = float(image["D"]) * (256 * 0.6) ** 2 / float(image["cluster_perimeter_um"])
    assert float(row["cladding_damage"]) == pytest.approx(strain * f_um / 50, rel=0.01)


@pytest.mark.parametrize(("baseline_step", "flag"), [(None, "no_baseline"), (0.5, "other_sampling")])
def test_without_a_fitting_baseline_growth_is_empty(tmp_path, baseline_step, flag):
    save(tmp_path / "A_9000.tif", 0.2)
    if baseline_step:
        save(tmp_path / "A_0.tif", 0.05, baseline_step)
    surface = relief.analyze(tmp_path).surfaces[-1]
    assert (surface.delta_Ra_rel, surface.strain, surface.flags) == (None, None, (flag,))
    assert "zero-cycle" in surface.messages[0]


def test_height_maps_alone_give_a_life_once_the_stress_is_known(tmp_path):
    save(tmp_path / "A_0.tif", 0.05)
    save(tmp_path / "A_9000.tif", 0.05 * (1 + 4.62 * 0.5**0.9))
    assert "--stress" in " ".join(relief.analyze(tmp_path).sensors[0].latest.messages)
    latest = relief.analyze(tmp_path, stress_mpa=100).sensors[0].latest
    assert (latest.model, latest.life_used) == ("roughness-regular", pytest.approx(0.5, abs=1e-3))


def test_a_file_without_units_asks_for_them(run, rows, tmp_path):
    np.save(tmp_path / "map.npy", 1000 * sine(0.2))
    assert run("analyze", tmp_path).exit_code == 2
    assert "--height-unit" in rows(tmp_path / "relief-results/surfaces.csv")[0]["message"]
    assert run("analyze", tmp_path, "--height-unit", "nm", "--height-step", STEP_UM).exit_code == 0
    row = rows(tmp_path / "relief-results/surfaces.csv")[0]
    assert float(row["Sq_um"]) == pytest.approx(0.2 / math.sqrt(2), rel=1e-4)


def test_the_samples_reveal_their_stress(project, tmp_path):
    for sensor in relief.analyze(project / "sample_images", tmp_path).sensors:
        latest = sensor.latest
        assert latest.stress_estimate_low_mpa < 100 < latest.stress_estimate_high_mpa
        stress, measured = latest.stress_estimate_mpa, latest.reading.features
        # The samples lie on the curves, so only the uncertainties of the two measurements count.
        share = {name: latest.reading.uncertainties[name] / measured[name] for name in ("D", "delta_Ra_rel")}
        slope = 1 + 100 / (100 - 34)  # of ln roughness over ln stress, in the equation below
        doubt_mpa = 100 * math.hypot(share["delta_Ra_rel"], 1.125 * share["D"]) / slope
        assert abs(stress - 100) <= 2 * doubt_mpa < 12
        by_equation = 2.17e-3 * stress * (stress - 34) * measured["D"] ** 1.125  # the source's (3.11)
        assert by_equation == pytest.approx(measured["delta_Ra_rel"], rel=1e-3)


def test_the_console_shows_roughness_where_there_is_no_micrograph(run, tmp_path):
    save(tmp_path / "A_0.tif", 0.05)
    save(tmp_path / "A_9000.tif", 0.2)
    lines = [line.split() for line in run("analyze", tmp_path, "--stress", 100).output.splitlines()]
    assert ["Sensor", "Cycles", "Ra_um"] in [words[:3] for words in lines]
    (shown,) = (words[2] for words in lines if words[:2] == ["A", "9000"])
    assert float(shown) == pytest.approx(0.2 * 2 / math.pi, rel=0.003)
