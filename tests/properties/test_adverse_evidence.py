"""More adverse evidence never gives a calmer verdict or a later inspection."""

import math
from dataclasses import replace

from hypothesis import assume, given, settings
from hypothesis import strategies as st

from relief import Verdict, load_model
from relief.inputs.records import Field, Reading
from relief.library import published_models
from relief.life.sensor import OF_THE_HISTORY, LifeSettings, judge_sensor
from relief.notes import HOLDS, Flag, of_measuring
from relief.recipe import VerdictLimits

# A flag of a history that is not there withholds the next inspection, which is tested with `relief life`.
DOUBTS = [f for f in Flag if (f.effect >= HOLDS or of_measuring(f)) and f not in OF_THE_HISTORY]
STEPS = st.lists(st.tuples(st.integers(1000, 60000), st.floats(-0.02, 0.12)), min_size=1, max_size=5)


def worse_field(fields, data):
    last = fields[-1].reading
    return [
        *fields,
        Field(replace(last, features={"D": last.features["D"] + data.draw(st.floats(0.001, 0.3))})),
    ]


def unread_file(fields, data):
    cycles = fields[-1].reading.cycles + data.draw(st.sampled_from([0, 5000]))
    return [*fields, Field(Reading("S", cycles, {}), 0.0, (Flag.UNREADABLE_FILE.note("a.png"),))]


def doubt(fields, data):
    at = data.draw(st.integers(0, len(fields) - 1))
    doubted = replace(fields[at], notes=(data.draw(st.sampled_from(DOUBTS)).note("x"),))
    return [*fields[:at], doubted, *fields[at + 1 :]]


def seen_crack(fields, data):
    at = data.draw(st.integers(0, len(fields) - 1))
    return [*fields, Field(Reading("S", fields[at].reading.cycles, {}, crack=True), 0.0)]


@settings(max_examples=300)
@given(
    STEPS,
    st.sampled_from(["tension-regular", "tension-log", "bending"]),
    st.sampled_from([worse_field, unread_file, doubt, seen_crack]),
    st.data(),
)
def test_adverse_evidence_never_calms(steps, name, worsen, data):
    model, fields, cycles, D = load_model(name), [], 0, 0.0
    for more, growth in steps:
        cycles, D = cycles + more, max(D + growth, 0)
        fields.append(Field(Reading("S", cycles, {"D": D})))
    how = LifeSettings(model, 0.9, VerdictLimits(), {}, published=published_models())
    before, after = (judge_sensor(evidence, model, how)[-1] for evidence in (fields, worsen(fields, data)))
    # A higher D rightly answers the doubt that D fell or stalled.
    assume(worsen is not worse_field or {"D_fell", "history_inconsistent"}.isdisjoint(before.flags))
    assert list(Verdict).index(after.verdict) <= list(Verdict).index(before.verdict)
    due = [math.inf if e.next_inspection_in is None else e.next_inspection_in for e in (before, after)]
    assert due[1] <= due[0] * (1 + 1e-9)
