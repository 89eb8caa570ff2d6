import pytest

import relief


def latest(tmp_path, model=None, **columns):
    table = tmp_path / "readings.csv"
    table.write_text(f"sensor,cycles,{','.join(columns)}\nA,1000,{','.join(map(str, columns.values()))}\n")
    return relief.estimate_life(table, model=model).sensors[0].latest


@pytest.mark.parametrize(
    ("name", "at_the_crack"),
    [
        ("roughness-regular", 4.62),
        ("roughness-random", 15.51),
        ("strain-regular", 0.0167),
        ("strain-random", 0.0409),
    ],
)
def test_published_values_at_100_mpa(name, at_the_crack):
    assert relief.load_model(name).curve.at(100).value(1.0) == pytest.approx(at_the_crack, rel=5e-4)


def test_agreeing_opinions_stand_beside_the_estimate(tmp_path):
    n = 0.3
    estimate = latest(
        tmp_path, D=0.3656 * n**0.8, delta_Ra_rel=4.62 * n**0.9, strain=0.0167 * n**0.96, stress=100
    )
    assert [other.life_used for other in estimate.second_opinions] == pytest.approx([n, n])
    assert (estimate.flags, estimate.stress_estimate_mpa) == ((), None)


@pytest.mark.parametrize("saturation", [0.0, 0.1])
def test_a_disagreement_is_flagged_and_never_ok(tmp_path, saturation):
    estimate = latest(tmp_path, D=saturation, delta_Ra_rel=4.0, stress=100)
    assert "models_disagree" in estimate.flags
    assert estimate.verdict == "near the limit"  # the roughness is that of 85 % of the life


@pytest.mark.parametrize(
    ("model", "roughness"),
    [
        ("tension-regular", 2.17e-3 * 90 * (90 - 34) * 0.2**1.125),
        ("tension-random", 0.548e-3 * 90 * 793.6 * 0.2**1.1),
    ],
)
def test_stress_from_saturation_and_roughness(tmp_path, model, roughness):
    estimate = latest(tmp_path, model, D=0.2, delta_Ra_rel=roughness)
    assert estimate.stress_estimate_low_mpa < 90 < estimate.stress_estimate_high_mpa
    assert estimate.stress_estimate_mpa == pytest.approx(90)
    assert "stress_out_of_range" in latest(tmp_path, model, D=0.2, delta_Ra_rel=9 * roughness).flags
    assert latest(tmp_path, model, D=0.2, delta_Ra_rel=-0.1).stress_estimate_mpa is None
