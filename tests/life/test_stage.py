import numpy as np
import pytest

from relief import estimate_life
from relief.life.estimate.stage import find_bend


def bent(cycles):
    return 0.15 * (cycles / 20_000) ** np.where(cycles < 20_000, 1.2, 0.4)


@pytest.mark.parametrize("count", [6, 12, 200])
@pytest.mark.parametrize(("absolute", "relative"), [(0.005, 0), (0.015, 0), (0, 0.1)])
def test_power_laws_seldom_show_a_bend_even_with_understated_noise(count, absolute, relative):
    rng, cycles = np.random.default_rng(1), np.linspace(10_000, 100_000, count)
    true = 0.3656 * (cycles / 100_000) ** 0.8
    noisy = np.maximum(true + rng.normal(size=(500, count)) * (absolute + relative * true), 0.01)
    assert np.mean([find_bend(cycles, one, np.full(count, 0.005)) is not None for one in noisy]) < 0.02


def test_a_real_bend_is_found_and_placed():
    rng, cycles = np.random.default_rng(2), np.geomspace(5_000, 100_000, 12)
    found = [
        find_bend(cycles, bent(cycles) + rng.normal(0, 0.005, 12), np.full(12, 0.005)) for _ in range(200)
    ]
    bends = [bend for bend in found if bend]
    assert len(bends) > 180
    assert np.median(bends) == pytest.approx(20_000, rel=0.1)


def test_an_inspection_knows_only_its_past(tmp_path):
    cycles = np.geomspace(5_000, 100_000, 12).round()
    lines = "".join(f"A,{n:.0f},{d:.4f}\n" for n, d in zip(cycles, bent(cycles), strict=True))
    (tmp_path / "r.csv").write_text(f"sensor,cycles,D\nA,0,0\n{lines}")
    (sensor,) = estimate_life(tmp_path / "r.csv").sensors
    assert {e.growth_stage for e in sensor.history if e.reading.cycles < 21_000} == {None}
    assert sensor.latest.growth_stage == 2
    assert sensor.latest.bend_cycles == pytest.approx(20_000, rel=0.05)
