"""TWIST and MiniTWIST, against the totals that table 3.6 prints."""

import json
from collections import Counter

import numpy as np
import pytest

from relief.errors import DataError
from relief.stats.loads.spectrum import flight_spectrum

AMPLITUDES = (160, 150, 130, 115, 99.5, 84, 68.5, 53, 37.5, 22.2)
LEVELS = (1, 2, 5, 18, 52, 152, 800, 4170, 34800)


@pytest.mark.parametrize(
    ("programme", "total", "smallest", "per_flight"),
    [
        ("minitwist", 58442, 18442, (600, 520, 380, 270, 200, 130, 80, 40, 5, 2)),
        ("twist", 398665, 358665, (1500, 1400, 1250, 950, 800, 650, 490, 250, 70, 25)),
    ],
)
def test_the_sequence_holds_the_table(programme, total, smallest, per_flight):
    block = flight_spectrum(programme, ground_ratio=-0.7)
    stress = block.stress_mpa
    assert block.gust_cycles == total
    for sign in (1, -1):
        assert [np.isclose(stress, 100 + sign * a).sum() for a in AMPLITUDES] == [*LEVELS, smallest]
    assert [Counter(block.flight_types)[name] for name in "ABCDEFGHIJ"] == [
        *(1, 1, 3, 9, 24, 60, 181, 420, 1090, 2211)
    ]
    gusts = np.bincount(block.flight, stress > 100)[1:]
    assert set(zip(block.flight_types, gusts, strict=True)) == set(zip("ABCDEFGHIJ", per_flight, strict=True))
    assert np.allclose(stress[np.diff(block.flight, append=0) != 0], -70)
    assert (np.diff(stress)[1:] * np.diff(stress)[:-1] < 0).all()


def test_the_seed_fixes_the_order():
    first, again, other = (flight_spectrum(seed=seed).stress_mpa for seed in (1, 1, 2))
    assert (first == again).all() and (first != other).any()


def test_clipping_changes_only_the_extremes():
    whole = flight_spectrum().stress_mpa
    assert (flight_spectrum(clip_negative=True).stress_mpa == np.maximum(whole, 0)).all()
    clipped = flight_spectrum(clip_amplitude_ratio=1.3).stress_mpa
    assert clipped.max() == pytest.approx(230) and (clipped != whole).sum() == 6


@pytest.mark.parametrize("style", [(), ("--decimal-comma",)])
def test_rainflow_reads_what_spectrum_writes(run, tmp_path, style):
    path = tmp_path / "блок.csv"
    assert run("stats", "spectrum", "--mean-stress", 95, "--out", path, *style).exit_code == 0
    found = json.loads(run("stats", "rainflow", path, "--json").stdout)
    assert found["total_cycles"] == 58442 + 4000
    assert found["range_counts"][-1][0] == pytest.approx(3.2 * 95)


@pytest.mark.parametrize(
    "options", [{"mean_stress_mpa": np.nan}, {"mean_stress_mpa": 1e308}, {"ground_ratio": 1}, {"seed": -1}]
)
def test_refusals(options):
    with pytest.raises(DataError):
        flight_spectrum(**options)
