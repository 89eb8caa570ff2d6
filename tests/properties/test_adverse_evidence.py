"""More adverse evidence never gives a calmer verdict or a later inspection, and order does not matter."""

import math
from dataclasses import replace

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from relief import Verdict, estimate_life, load_model
from relief.inputs.records import Field, Reading
from relief.library import published_models
from relief.life.checks import CHECKS
from relief.life.evidence import LifeSettings
from relief.life.sensor import Memo, judge_sensor
from relief.notes import Flag
from relief.recipe import VerdictLimits

MODELS = st.sampled_from(["tension-regular", "tension-log", "bending", "tension-random"]).map(load_model)
FIELDS = st.lists(st.floats(0, 0.08), max_size=3)
STEPS = st.lists(st.tuples(st.integers(1000, 60000), st.floats(-0.03, 0.1), FIELDS), min_size=1, max_size=6)
EXAMPLES = settings().max_examples


@st.composite
def histories(draw):
    """A model and its fields, under a load that is steady or has been raised."""
    model, fields, cycles, D = draw(MODELS), [], 0, 0.0
    stress, doubt = model.ranges["stress_mpa"][0] * 1.05, draw(st.sampled_from([0, 0.01]))
    for more, growth, others in draw(STEPS):
        cycles, D, stress = cycles + more, max(D + growth, 0), stress * draw(st.sampled_from([1, 1, 1, 1.1]))
        for number, extra in enumerate([0, *others]):
            values = {"D": round(D + extra, 4), "stress_mpa": stress}
            reading = Reading("S", cycles, values, {"D": doubt}, worst_field=f"f{number}")
            fields.append(Field(reading, place=f"f{number}"))
    return model, fields


def judged(model, fields, checks=CHECKS, memo=None):
    how = LifeSettings(model, 0.9, VerdictLimits(), {}, published=published_models())
    return judge_sensor(fields, model, how, checks, memo)


def with_values(field, cycles=None, **values):
    reading = field.reading
    features = {**reading.features, **values}
    return replace(field, reading=replace(reading, cycles=cycles or reading.cycles, features=features))


def worse_field(model, fields, draw):
    one = draw(st.sampled_from(fields))
    most = max(f.reading.features["D"] for f in fields if f.reading.cycles == one.reading.cycles)
    return [*fields, replace(with_values(one, D=min(most + draw(st.floats(0.001, 0.3)), 1)), place="new")]


def flag(model, fields, draw):
    at = draw(st.integers(0, len(fields) - 1))
    flagged = replace(fields[at], notes=(draw(st.sampled_from(Flag)).note("x"),))
    return [*fields[:at], flagged, *fields[at + 1 :]]


def failed_file(model, fields, draw):
    cycles = draw(st.sampled_from(fields)).reading.cycles + draw(st.sampled_from([0, 500, 90000]))
    return [*fields, Field(Reading("S", cycles, {}), 0.0, (Flag.UNREADABLE_FILE.note("a.png"),))]


def mistyped_row(model, fields, draw):
    one = draw(st.sampled_from(fields))
    return [*fields, with_values(one, one.reading.cycles + draw(st.sampled_from([0, 500])), D=34)]


def higher_stress(model, fields, draw):
    since, factor = draw(st.sampled_from([0, fields[-1].reading.cycles])), draw(st.floats(1, 3))
    return [
        with_values(f, stress_mpa=factor * f.reading.features["stress_mpa"])
        if f.reading.cycles >= since
        else f
        for f in fields
    ]


def earlier_alarm(model, fields, draw):
    one, D = draw(st.sampled_from(fields)), model.curve.value(draw(st.floats(0.8, 1.2)))
    return [*fields, with_values(one, one.reading.cycles - 500, D=D)]


def seen_crack(model, fields, draw):
    return [*fields, Field(Reading("S", draw(st.sampled_from(fields)).reading.cycles, {}, crack=True), 0.0)]


@pytest.mark.parametrize(
    "worsen", [worse_field, flag, failed_file, mistyped_row, higher_stress, earlier_alarm, seen_crack]
)
@settings(max_examples=max(EXAMPLES, 100))
@given(histories(), st.data())
def test_adverse_evidence_never_calms(worsen, history, data):
    model, fields = history
    before, after = (judged(model, evidence)[-1] for evidence in (fields, worsen(model, fields, data.draw)))
    assert list(Verdict).index(after.verdict) <= list(Verdict).index(before.verdict)
    due = [math.inf if e.next_inspection_in is None else e.next_inspection_in for e in (before, after)]
    assert due[1] <= due[0] + 1e-6


@given(histories(), st.data())
def test_the_order_of_rows_and_of_checks_changes_nothing(history, data):
    model, fields = history
    fields = failed_file(model, flag(model, fields, data.draw), data.draw)
    shuffled = judged(model, data.draw(st.permutations(fields)), data.draw(st.permutations(CHECKS)))
    assert shuffled == judged(model, fields)


def corrected(model, fields, draw):
    at = draw(st.integers(0, len(fields) - 1))
    edited = replace(with_values(fields[at], D=draw(st.floats(0, 0.3))), automatic=fields[at])
    return [*fields[:at], edited, *fields[at + 1 :]]


@given(histories(), st.data())
def test_judging_only_what_changed_gives_what_judging_afresh_does(history, data):
    (model, fields), memo = history, Memo()
    changes = st.sampled_from(
        [corrected, worse_field, flag, failed_file, higher_stress, earlier_alarm, seen_crack]
    )
    for changed in (fields, *(data.draw(changes)(model, fields, data.draw) for _ in range(4)), fields[:1]):
        assert judged(model, changed, memo=memo) == judged(model, changed)


@settings(max_examples=max(EXAMPLES // 4, 25))
@given(histories(), st.sampled_from([worse_field, mistyped_row, higher_stress, earlier_alarm]), st.data())
def test_the_results_give_the_same_verdicts_again(folder, history, worsen, data):
    model, fields = history
    lines = ["sensor,cycles,field,D,D_uncertainty,stress"]
    for field in worsen(model, fields, data.draw):
        r = field.reading
        cells = r.cycles, field.place, r.features["D"], r.uncertainties["D"], r.features["stress_mpa"]
        lines.append("S," + ",".join(map(str, cells)))
    (folder / "typed.csv").write_text("\n".join(lines))
    (first,) = estimate_life(folder / "typed.csv", model=model.name, out=folder / "first").sensors
    (again,) = estimate_life(folder / "first/inspections.csv").sensors
    assert [e.verdict for e in again.history] == [e.verdict for e in first.history]
    assert again.latest.next_inspection_in == pytest.approx(first.latest.next_inspection_in, rel=1e-2, abs=2)
    assert estimate_life(folder / "first/sensors.csv").sensors[0].latest.verdict == first.latest.verdict
