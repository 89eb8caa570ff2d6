"""Histories that once ended too calm or too late. The model is D = 0.3656·n^0.8."""

import numpy as np
import pytest

from relief import Verdict, estimate_life, load_model
from relief.inputs.records import Field, Reading
from relief.library import published_models
from relief.life.evidence import LifeSettings
from relief.life.sensor import judge_sensor
from relief.notes import Flag
from relief.recipe import VerdictLimits

MODEL = load_model("tension-regular")
SETTINGS = LifeSettings(MODEL, 0.9, VerdictLimits(), {}, published=published_models())


def regular(used):
    return 0.3656 * used**0.8


def field(cycles, D, *flags, **more):
    reading = Reading("S", cycles, {} if D is None else {"D": D}, worst_field=f"{cycles}.png")
    return Field(reading, float(D is not None), tuple(flag.note() for flag in flags), **more)


def latest(*fields):
    return judge_sensor(fields, MODEL, SETTINGS)[-1]


@pytest.fixture
def typed(tmp_path):
    def judge(header, *rows):
        lines = [f"sensor,{header}", *("S," + ",".join(map(str, row)) for row in rows)]
        (tmp_path / "t.csv").write_text("\n".join(lines), "utf-8")
        return estimate_life(tmp_path / "t.csv").sensors[0].latest

    return judge


@pytest.mark.parametrize(
    ("used", "left"), [((0.08, 0.16, 0.24, 0.31, 0.38), 88_600), ((0.1, 0.2, 0.3, 0.36, 0.42), 96_700)]
)
def test_a_pace_that_rises_in_small_steps(used, left):
    now = latest(*map(field, (100e3, 200e3, 300e3, 310e3, 320e3), map(regular, used)))
    assert now.verdict is Verdict.WATCH and "history_inconsistent" in now.flags
    assert now.residual_cycles == pytest.approx(left, rel=0.01) and now.next_inspection_in < left


@pytest.mark.parametrize("D", [0.03, 0.06, 0.14])
@pytest.mark.parametrize("inspections", [12, 60])
def test_growth_that_stops_under_frequent_inspections(D, inspections):
    counts, rng = np.linspace(0, 300e3, inspections + 1)[1:], np.random.default_rng(1)
    now = latest(*(field(n, D * min(n / 100e3, 1) ** 0.8 * rng.normal(1, 0.01)) for n in counts))
    assert now.verdict is Verdict.WATCH and "growth_stopped" in now.flags and now.next_inspection_in == 0


def test_a_bad_field_stands_until_it_is_seen_again(typed):
    rows = [(50000, name, 0.34 if name == "e" else 0.08) for name in "abcdefghi"]
    rows += [(52000, name, 0.083) for name in "abc"]
    now = typed("cycles,field,D", *rows)
    assert now.verdict is Verdict.NEAR_LIMIT and "worst_field_earlier" in now.flags
    assert now.next_inspection_at == pytest.approx(50000 / (0.34 / 0.3656) ** 1.25)
    assert typed("cycles,field,D", *rows, (52000, "e", 0.09)).verdict is Verdict.OK


@pytest.mark.parametrize("cycles", [20000, 30000])
def test_a_percentage_in_the_middle_holds_and_names_its_row(typed, cycles):
    now = typed("cycles,D", (10000, 0.03), (20000, 0.052), (cycles, 34), (40000, 0.091))
    assert now.verdict is Verdict.WATCH and now.flags == ("impossible_value",)
    assert "t.csv, row 4: D = 34" in now.messages[0]


def test_a_stress_beyond_the_model_is_no_calmer(typed):
    within, beyond = (typed("cycles,D,stress", (50000, 0.27, stress)) for stress in (100, 200))
    assert beyond.verdict is within.verdict is Verdict.NEAR_LIMIT and beyond.life_used is None
    assert beyond.next_inspection_in == within.next_inspection_in


@pytest.mark.parametrize("D", [0.1, 0.25, 0.3])
def test_roughness_at_its_limit_governs(typed, D):
    now = typed("cycles,D,delta_Ra_rel,stress", (50000, D, 4.7, 100))
    assert (now.verdict, now.next_inspection_in, now.residual_cycles) == (Verdict.CRACK, 0, 0)


def test_relief_before_loading_holds_but_dust_does_not():
    later = field(50000, 0.12)
    assert latest(field(0, 0.1), later).flags == ("relief_at_zero",)
    assert latest(field(0, 0.1), later).verdict is Verdict.WATCH
    assert latest(field(0, 0.04, Flag.MARKS_DISCOUNTED), later).verdict is Verdict.OK


@pytest.mark.parametrize("flag", [Flag.OUT_OF_FOCUS, Flag.OVEREXPOSED, Flag.UNIFORM])
def test_a_spoilt_picture_is_due_again_at_once(flag):
    now = latest(field(50000, 0.0, flag))
    assert (now.verdict, now.next_inspection_in) == (Verdict.WATCH, 0) and "50000.png" in now.due_reason


@pytest.mark.parametrize(("count", "is_overdue"), [(70000, False), (110000, True)])
def test_a_rejected_image_past_the_due_count(count, is_overdue):
    alone, now = latest(field(50000, 0.17)), latest(field(50000, 0.17), field(count, None, Flag.REJECTED))
    assert ("overdue" in now.flags) == (count > alone.next_inspection_at) == is_overdue
    assert now.next_inspection_in == (0 if is_overdue else alone.next_inspection_in)


def test_an_edit_that_calms_is_shown():
    now = latest(field(50000, 0.235, automatic=field(50000, 0.331)))
    assert (now.verdict, now.verdict_automatic) == (Verdict.WATCH, Verdict.NEAR_LIMIT)
    assert now.flags == ("calmed_by_edit",) and "0.331" in now.messages[0]
    assert latest(field(50000, 0.331, automatic=field(50000, 0.235))).flags == ()


@pytest.mark.parametrize("D", [0.0, 0.04])
def test_a_published_model_is_due_by_twice_the_count(D):
    now = latest(field(15000, D))
    assert now.next_inspection_at == 30000 and "twice" in now.due_reason and now.due_reason in now.messages


def test_sensors_that_are_all_due_now_are_sorted_by_their_relief(tmp_path):
    (tmp_path / "t.csv").write_text("sensor,cycles,D\nA,9000,0.5\nB,9000,0.6\nC,9000,0.31\nD,9000,0.35\n")
    assert [sensor.name for sensor in estimate_life(tmp_path / "t.csv").sensors] == ["B", "A", "D", "C"]


@pytest.mark.parametrize("fields", [1, 3])
def test_clean_histories_stay_ok_early_in_life(fields):
    rng, quiet = np.random.default_rng(5), []
    for _ in range(200):
        used = np.cumsum(rng.uniform(0.2, 1.8, rng.integers(3, 11)))
        used *= rng.uniform(0.15, 0.28) / used[-1]
        taken = [field(1e6 * n, regular(n) * rng.normal(1, 0.05)) for n in used for _ in range(fields)]
        quiet.append(
            all(e.verdict in ("ok", "too little relief") for e in judge_sensor(taken, MODEL, SETTINGS))
        )
    assert np.mean(quiet) >= 0.9
