"""More relief never means a better outlook."""

import numpy as np
import pytest
from hypothesis import example, given
from hypothesis import strategies as st

from relief import Verdict, calibrate, estimate_life
from relief.library import published_models

pytestmark = pytest.mark.filterwarnings("error")

SEVERITY = [Verdict.TOO_SLIGHT, Verdict.OK, Verdict.WATCH, Verdict.NEAR_LIMIT, Verdict.CRACK]
# A reading's own uncertainty is added in quadrature, by the slope of the curve around it. Where a calibrated
# curve flattens, that part shrinks, and an end of the interval can step back by this share of life.
ENDS_DIP = 0.05
CURVES = {
    "power": lambda used, rng: 0.4 * used**0.7 * rng.lognormal(0, 0.08),
    "slow at first": lambda used, rng: 0.4 * used ** rng.lognormal(0, 0.4),
}
CONDITIONS = {
    "cycles": st.integers(2, 14).map(lambda n: round(10 ** (n / 2))) | st.integers(1000, 300_000),
    "doubt": st.just(0) | st.floats(0, 0.05),
    "confidence": st.just(0.9) | st.floats(0.5, 0.999),
}


@pytest.fixture(scope="module", params=CURVES)
def calibrated(request, folder):
    rng, lines = np.random.default_rng(1), ["sensor,cycles,D,cycles_to_crack"]
    for specimen in range(12):
        life, used = round(1e5 * rng.lognormal(0, 0.4)), (np.arange(8) + rng.uniform(0.5, 1, 8)) / 8
        values = CURVES[request.param](used, rng) + rng.normal(0, 0.002, 8)
        lines += [
            f"C{specimen},{n * life:.0f},{abs(D):.4f},{life}" for n, D in zip(used, values, strict=True)
        ]
    (folder / "lab.csv").write_text("\n".join(lines))
    return calibrate(folder / "lab.csv", folder / f"{request.param}.toml")


def check_order(folder, model, cycles, doubt, confidence, place=0.5):
    """Judge sensors that differ in D alone. `place` puts the other features within their ranges."""
    others = {"Dp": 1.4, "Dps": 1.2, "R": 0.3, "stress_mpa": 100, "delta_Ra_rel": 1, "strain": 0.001}
    others = {name: others[name] for name in model.features if name != "D"}
    others |= {name: low + place * (high - low) for name, (low, high) in model.ranges.items() if name != "D"}
    saturations = [0, 0.005, 0.0099, *np.arange(0.01, 0.6, 0.01), 0.8, 1]
    lines = [["sensor", "cycles", "D", "D_uncertainty", *others]]
    lines += [[f"S{i}", cycles, D, doubt, *others.values()] for i, D in enumerate(saturations)]
    (folder / "readings.csv").write_text("\n".join(";".join(map(str, line)) for line in lines))
    study = estimate_life(folder / "readings.csv", model=model, confidence=confidence)
    estimates = sorted(
        (sensor.history[-1] for sensor in study.sensors), key=lambda e: e.reading.features["D"]
    )
    assert len(estimates) == len(saturations)
    dip = ENDS_DIP if model.is_calibrated and doubt else 0
    for name, allowed in (("life_used", 0), ("life_used_low", dip), ("life_used_high", dip)):
        lives = [life for e in estimates if (life := getattr(e, name)) is not None]
        assert (np.maximum.accumulate(lives) - lives <= allowed + 1e-12).all(), name
    # A reading outside a calibration is raised to "watch" for the doubt, and not for its relief.
    sure = [e for e in estimates if not (e.verdict is Verdict.WATCH and "outside_calibration" in e.flags)]
    ranks = [SEVERITY.index(e.verdict) for e in sure if e.verdict is not Verdict.UNKNOWN]
    assert (np.maximum.accumulate(ranks) - ranks <= bool(dip)).all()
    verdicts = [e.verdict for e in estimates]
    if Verdict.CRACK in verdicts:
        assert set(verdicts[verdicts.index(Verdict.CRACK) :]) == {Verdict.CRACK}


@given(model=st.sampled_from(published_models()), place=st.floats(0, 1), **CONDITIONS)
def test_published_models(folder, model, cycles, doubt, confidence, place):
    check_order(folder, model, cycles, doubt, confidence, place)


@given(**CONDITIONS)
@example(cycles=400_000, doubt=0, confidence=0.9)  # fell from a crack to 22 % where the count was set aside
@example(cycles=200_000, doubt=0, confidence=0.9)  # the regression on the count turned back
@example(cycles=10, doubt=0, confidence=0.9)  # the bound for too little relief ignored the count
def test_calibrated_models(folder, calibrated, cycles, doubt, confidence):
    check_order(folder, calibrated, cycles, doubt, confidence)
