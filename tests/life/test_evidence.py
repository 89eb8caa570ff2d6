"""No verdict may be calmer than what is known of the sensor."""

import math

import numpy as np
import pytest

from relief import Verdict, estimate_life, load_model
from relief.inputs.records import Field, Reading
from relief.library import published_models
from relief.life.evidence import LifeSettings
from relief.life.sensor import judge_sensor
from relief.recipe import VerdictLimits

NEW_FLAGS = {"history_inconsistent", "load_changed", "follows_other_model", "worst_field", "governed_by_D"}


def regular(used):
    return 0.3656 * used**0.8


def used_at(D):
    return (D / 0.3656) ** 1.25


@pytest.fixture
def history(tmp_path):
    def judge(header, *rows, **settings):
        lines = [f"sensor,{header}", *("S," + ",".join(map(str, row)) for row in rows)]
        (tmp_path / "t.csv").write_text("\n".join(lines), "utf-8")
        return estimate_life(tmp_path / "t.csv", **settings).sensors[0].history

    return judge


def judged(rows, model="tension-regular"):
    """Rows are cycles, D and perhaps a stress."""
    model = load_model(model)
    fields = [Field(Reading("S", n, dict(zip(("D", "stress_mpa"), rest, strict=False)))) for n, *rest in rows]
    return judge_sensor(
        fields, model, LifeSettings(model, 0.9, VerdictLimits(), {}, published=published_models())
    )


@pytest.mark.parametrize(
    ("column", "cells"),
    [
        ("crack", ["no", "yes", "no"]),
        ("Трещина", ["", "да", ""]),
        ("crack", [0, 0.4, ""]),
        ("cycles_to_crack", [55000, "", ""]),
        ("cycles_to_crack", [60000] * 3),
        ("broken", ["no", "yes", ""]),
    ],
)
def test_a_seen_crack_ends_the_life_from_then_on(history, column, cells):
    before, *cracked = history(
        f"cycles,D,{column}", *zip((20000, 60000, 80000), (0.05, "", 0.14), cells, strict=True)
    )
    assert before.verdict is Verdict.OK and len(cracked) == 2
    for estimate in cracked:
        assert estimate.verdict == "cracked" and estimate.flags == ("crack_seen",)
        assert (estimate.life_used, estimate.residual_cycles_high, estimate.next_inspection_in) == (1, 0, 0)


def test_a_crack_that_came_later_changes_nothing(history):
    assert history("cycles,D,cycles_to_crack", (20000, 0.05, 90000))[-1].verdict is Verdict.OK


def test_cracked_ranks_first(tmp_path):
    (tmp_path / "t.csv").write_text("sensor,cycles,D,crack\nA,9000,0.5,no\nB,9000,0.02,yes\n")
    assert [sensor.name for sensor in estimate_life(tmp_path / "t.csv").sensors] == ["B", "A"]


def test_a_raised_load_is_timed_by_its_own_rate(history):
    rows = (100000, 0.10, 70), (200000, 0.175, 70), (210000, 0.24, 140)
    _, before, now = history("cycles,D,stress", *rows, horizon_cycles=21000)
    expected = (1 - used_at(0.24)) / (used_at(0.24) - used_at(0.175)) * 10000
    assert before.flags == () and now.flags == ("load_changed",) and "70 to 140 MPa" in " ".join(now.messages)
    assert now.residual_cycles == pytest.approx(expected) == pytest.approx(21000, rel=0.02)
    assert now.next_inspection_in == pytest.approx(now.residual_cycles_low)
    assert 8000 < now.residual_cycles_low < 16000 < 30000 < now.residual_cycles_high < 60000
    assert now.crack_probability == pytest.approx(0.5, abs=0.03)


def test_a_lowered_load_lengthens_the_life():
    now = judged([(20000, 0.10, 140), (40000, 0.175, 140), (440000, 0.24, 70)])[-1]
    assert now.residual_cycles == pytest.approx(848000, rel=0.01) and now.verdict is Verdict.WATCH


@pytest.mark.parametrize("D", [0.17, 0.176, 0.185])
def test_without_a_rate_under_the_new_load_there_is_no_figure(D):
    now = judged([(100000, 0.10, 70), (200000, 0.175, 70), (201000, D, 140)])[-1]
    assert "load_changed" in now.flags and now.verdict is Verdict.WATCH
    assert (now.residual_cycles, now.residual_cycles_low, now.residual_cycles_high) == (None, None, None)
    assert now.next_inspection_in <= 1000


def test_the_interval_after_a_change_of_load_covers_the_truth():
    rng, covered = np.random.default_rng(0), []
    for _ in range(150):
        a, used = rng.lognormal(0, 0.084), np.array([0.15, 0.3, 0.3 + rng.uniform(0.2, 0.4)])
        cycles = [75000, 150000, 150000 + 40000 * (used[2] - 0.3)]
        values = a * regular(used) * rng.normal(1, 0.05, 3)
        now = judged(zip(cycles, values, (70, 70, 140), strict=True))[-1]
        if now.residual_cycles:
            covered.append(
                now.residual_cycles_low <= 40000 * (1 - used[2]) <= (now.residual_cycles_high or math.inf)
            )
    assert len(covered) > 130 and np.mean(covered) >= 0.85


def test_a_jump_with_no_stated_cause_is_timed_by_its_own_rate():
    now = judged([(100000, 0.10), (200000, 0.175), (210000, 0.24)])[-1]
    assert now.flags == ("history_inconsistent",) and "210000" in " ".join(now.messages)
    assert now.residual_cycles == pytest.approx(21000, rel=0.02) and now.next_inspection_in < 16000


def test_one_more_bad_field_does_not_excuse_a_jump():
    rows = [(100000, 0.10), (200000, 0.175), (210000, 0.24)]
    before, after = judged(rows)[-1], judged([*rows, (210000, 0.26)])[-1]
    assert "history_inconsistent" in after.flags and after.next_inspection_in < before.next_inspection_in


def test_an_early_jump_is_not_ok():
    now = judged([(20000, 0.03), (40000, 0.052), (60000, 0.072), (62000, 0.15)])[-1]
    assert now.verdict is Verdict.WATCH and now.residual_cycles < 10000


def test_a_count_typed_ten_times_too_large_is_named_and_changes_little():
    rows = [(cycles, regular(cycles / 300000)) for cycles in (24000, 48000, 72000)]
    right, typed = judged(rows)[-1], judged([*rows[:2], (720000, rows[2][1])])[-1]
    assert typed.flags == ("history_inconsistent",) and typed.verdict is Verdict.WATCH
    assert "inspection at 720000 cycles" in " ".join(typed.messages)
    assert 0.8 * right.next_inspection_in < typed.next_inspection_in <= right.next_inspection_in


@pytest.mark.parametrize("place", range(5))
@pytest.mark.parametrize("factor", [10, 0.1])
def test_any_mistyped_count_is_named(place, factor):
    counts = [31000, 52000, 72000, 93000, 114000]
    rows = [
        (cycles * (factor if at == place else 1), regular(cycles / 300000))
        for at, cycles in enumerate(counts)
    ]
    now, right = judged(rows)[-1], judged([(n, regular(n / 300000)) for n in counts])[-1]
    assert f"inspection at {counts[place] * factor:.0f} cycles" in " ".join(now.messages)
    assert now.verdict not in (Verdict.OK, Verdict.TOO_SLIGHT)
    assert now.next_inspection_in <= 1.001 * right.next_inspection_in


@pytest.mark.parametrize("name", ["tension-regular", "tension-random", "tension-log", "bending"])
def test_ordinary_scatter_stays_quiet(name):
    rng, curve, loud = np.random.default_rng(3), load_model(name).curve, 0
    for _ in range(60):
        used = np.linspace(0.1, 1, 10) * rng.uniform(0.5, 0.9)
        values = [curve.value(n) * rng.normal(1, 0.05) for n in used]
        loud += any(NEW_FLAGS & {*e.flags} for e in judged(zip(3e5 * used, values, strict=True), name))
    assert loud <= 6


@pytest.mark.parametrize(
    ("true", "chosen"), [("tension-log", "tension-regular"), ("tension-regular", "tension-log")]
)
def test_a_history_that_follows_another_model_says_which(true, chosen):
    curve, used = load_model(true).curve, np.linspace(0.06, 0.54, 7)
    rows = [(3e5 * n, curve.value(n)) for n in used]
    now, right = judged(rows, chosen)[-1], judged(rows, true)[-1]
    assert now.flags == ("follows_other_model",) and f"does follow {true}" in " ".join(now.messages)
    assert right.flags == () and now.next_inspection_in <= right.next_inspection_in


@pytest.mark.parametrize(
    ("worst", "verdict"), [(0.38, "inspect for a crack"), (0.33, "near the limit"), (0.12, "ok")]
)
def test_the_worst_field_is_not_averaged_away(history, worst, verdict):
    (now,) = history("cycles,field,D", *((50000, f"f{n}", worst if n == 4 else 0.10) for n in range(9)))
    assert now.verdict == verdict and (now.reading.D_worst, now.reading.worst_field) == (worst, "f4")
    assert now.reading.features["D"] == pytest.approx((0.8 + worst) / 9)
    assert ("The worst field, f4," in " ".join(now.messages)) == (verdict != "ok")
    assert now.next_inspection_in <= max(50000 * (1 / used_at(worst) - 1), 0) + 1e-6


@pytest.mark.parametrize(
    ("k", "model", "is_spoilt"), [(1.8, "random", True), (1.2, "random", False), (1.8, "regular", False)]
)
def test_the_peak_stress_spoils_a_witness(history, k, model, is_spoilt):
    (now,) = history("cycles,D,stress,K", (4000, 0.12, 85, k), model=f"tension-{model}")
    assert ("witness_spoilt" in now.flags) == is_spoilt == (now.life_used is None)


@pytest.mark.parametrize(
    ("column", "cell", "cycles", "expected"),
    [
        ("crack", "yes", 100000, 193010 + 1.4601 * 100000),
        ("cycles_to_crack", 90000, 100000, 193010 + 1.4601 * 90000),
        ("broken", "yes", 150000, 44250 + 1.8832 * 150000),
        ("cycles_to_break", 140000, 150000, 44250 + 1.8832 * 140000),
    ],
)
def test_a_witness_that_was_seen_to_crack_or_break(history, column, cell, cycles, expected):
    now = history(f"cycles,D,stress,K,{column}", (50000, 0.2, 120, 1.9, ""), (cycles, "", 120, 1.9, cell))[-1]
    assert now.verdict == "cracked" and now.structure_life == pytest.approx(expected, rel=1e-4)
    assert now.structure_life_low < now.structure_life < now.structure_life_high
    assert "1 mm hole" in " ".join(now.messages)


def test_an_odd_reading_does_not_hide_the_model_that_a_history_follows():
    rows = [(3e5 * n, regular(n)) for n in (0.04, 0.05, 0.22, 0.55, 0.82)]
    before, after = (judged(own, "tension-log")[-1] for own in (rows, [*rows, (164_000, 0.318)]))
    assert "follows_other_model" in before.flags and after.verdict is before.verdict is Verdict.NEAR_LIMIT


def test_a_model_without_D_is_checked_against_D(history):
    (now,) = history("cycles,D,Dps", (50000, 0.58, 1.27), model="bending-fractal")
    assert now.life_used == pytest.approx(math.exp((0.58 - 0.6084) / 0.1238))
    assert (
        now.verdict is Verdict.NEAR_LIMIT and now.flags == ("governed_by_D",) and now.next_inspection_in == 0
    )
    assert history("cycles,D,Dps", (50000, 0.09, 1.27), model="bending-fractal")[-1].flags == ()


def test_past_the_limit_of_D_a_slight_roughness_leaves_no_room_for_a_long_life(history):
    (by_D,) = history("cycles,D", (5000, 0.39), model="tension-random")
    (now,) = history("cycles,D,delta_Ra_rel,stress", (5000, 0.39, 1, 80), model="roughness-random")
    assert now.verdict is Verdict.CRACK and now.life_used_low == by_D.life_used_low > 0.7
    assert now.residual_cycles_high == by_D.residual_cycles_high


def test_the_sign_of_the_stress_makes_no_difference(history):
    pulled, pushed = (history("cycles,D,stress", (50000, 0.15, s), (70000, 0.2, 100)) for s in (100, -100))
    assert [(e.life_used, e.flags) for e in pushed] == [(e.life_used, ()) for e in pulled]
    assert pushed[0].reading.features["stress_mpa"] == -100


def test_an_inspection_without_an_estimate_keeps_the_last_alarm():
    assert judged([(50000, 0.3, 145), (55000, 0.32, 151)])[-1].verdict is Verdict.NEAR_LIMIT
