"""How `calibrate` learns the end of each test: from a life, a mark of run-outs, or the inspections."""

import pytest

import relief
from relief.inputs.sensors.specimens import read_specimens

LIVES = {"A": 90_000, "B": 105_000, "C": 118_000, "D": 131_000, "E": 144_000, "F": 170_000}
STEP, STOP = 20_000, 160_000


def write(path, *lines):
    path.write_text("\n".join(lines), "utf-8")
    return path


def endings(readings, lives=None, features=("D",)):
    return {name: tuple(ending) for name, _, *ending in read_specimens(readings, lives, features)[0]}


def inspections():
    """Each specimen's rows, up to the one that finds its crack: sensor, cycles, D and crack."""
    for name, life in LIVES.items():
        for cycles in range(STEP, min(life + STEP, STOP + 1), STEP):
            sound = cycles < life
            yield (
                name,
                cycles,
                round(0.35 * (cycles / life) ** 0.8, 4) if sound else "",
                "no" if sound else "yes",
            )


@pytest.fixture
def readings(tmp_path):
    return write(tmp_path / "readings.csv", "sensor,cycles,D", "A,50000,0.1", "B,60000,0.1")


@pytest.mark.parametrize(
    ("rows", "ending"),
    [
        (["10,0.1,no,", "20,0.2,no,", "30,,yes,"], (30, True, 20)),
        (["30,0.3,да,", "40,0.4,yes,", "10,0.1,,", "20,0.2,,"], (30, True, 20)),
        (["10,0.1,no,", "20,0.2,yes,", "20,0.2,no,"], (20, True, 10)),  # two fields
        (["10,0.1,no,", "20,0.2,no,"], (20, False, None)),
        (["10,0.1,no,", "20,,yes,17"], (17, True, None)),
        (["10,0.1,no,25", "20,0.2,no,"], (25, True, None)),
    ],
)
def test_inspections_bound_the_life(tmp_path, rows, ending):
    table = write(tmp_path / "t.csv", "sensor,cycles,D,crack,cycles_to_crack", *(f"A,{row}" for row in rows))
    assert endings(table) == {"A": ending}


@pytest.mark.parametrize(
    ("column", "rows", "cause"),
    [
        ("note", ["10,0.1,yes,", "20,0.2,no,"], "row 3: A has no crack at 20, but had one at 10 in row 2"),
        ("note", ["10,0.1,no,", "20,0.2,perhaps,"], "row 3: 'perhaps'"),
        ("cycles_to_crack", ["10,0.1,no,25", "20,0.2,yes,"], "row 3: A has a crack at 20, but its"),
        ("cycles_to_crack", ["10,0.1,no,15", "20,0.2,no,"], "row 3: A has no crack at 20, but its"),
        ("failed", ["10,0.1,no,0", "20,0.2,yes,0"], "row 3: .* also given as a run-out"),
        ("cycles_survived", ["10,0.1,no,90", "20,0.2,yes,"], "row 3: .* also given as a run-out"),
        ("failed", ["10,0.1,no,1", "20,0.2,no,1"], "do not agree"),
    ],
)
def test_contradictions_are_refused_by_row(tmp_path, column, rows, cause):
    table = write(tmp_path / "t.csv", f"sensor,cycles,D,crack,{column}", *(f"A,{row}" for row in rows))
    with pytest.raises(relief.InputError, match=cause):
        endings(table)


def test_a_crack_length_that_is_the_feature_marks_nothing(tmp_path):
    table = write(tmp_path / "t.csv", "sensor,cycles,crack,cycles_to_crack", "A,10,1,30", "A,20,2.5,30")
    assert endings(table, features=["crack"]) == {"A": (30, True, None)}


def test_a_broken_specimen_is_no_run_out(tmp_path):
    table = write(tmp_path / "t.csv", "sensor,cycles,D,cycles_to_break", "A,10,0.1,35", "A,20,0.2,35")
    assert endings(table) == {"A": (35, True, 20)}


def test_the_inspections_may_be_a_table_of_their_own(readings, tmp_path):
    lives = write(tmp_path / "l.csv", "sensor,cycles,crack", "A,70000,no", "A,90000,yes", "B,80000,no")
    assert endings(readings, lives) == {"A": (90_000, True, 70_000), "B": (80_000, False, None)}


@pytest.mark.parametrize(
    ("column", "cracked", "run_out"),
    [
        ("failed", "100000;1", "150000;0"),
        ("Failed", "100000;failed", "150000;runout"),
        ("cracked", "100000;yes", "150000;no"),
        ("status", "100000;F", "150000;S"),
        ("runout", "100000;no", "150000;yes"),
        ("Run-out", "100000;0", "150000;1"),
        ("runout", "100000;", "150000;x"),
        ("runout", "100000;", ";150000"),
        ("runout;cycles_survived", "100000;no;", ";yes;150000"),
        ("runout;failed", "100000;0;1", "150000;1;0"),
    ],
)
def test_marked_run_outs_are_not_cracks(readings, tmp_path, column, cracked, run_out):
    lives = write(tmp_path / "l.csv", f"sensor;cycles_to_crack;{column}", f"A;{cracked}", f"B;{run_out}")
    assert endings(readings, lives) == {"A": (100_000, True, None), "B": (150_000, False, None)}


@pytest.mark.parametrize("mark", ["yes", "1", ""])
def test_a_run_out_without_a_count_ends_at_its_last_reading(readings, tmp_path, mark):
    lives = write(tmp_path / "l.csv", "sensor;cycles_to_crack;runout", "A;100000;", f"B;;{mark}")
    assert endings(readings, lives)["B"] == (60_000, False, None)


def test_marks_among_the_readings_hold_with_a_table_of_lives(tmp_path):
    table = write(tmp_path / "t.csv", "sensor,cycles,D,failed", "A,10,0.1,0", "A,20,0.2,")
    assert endings(table, write(tmp_path / "l.csv", "sensor,cycles_to_crack", "A,30")) == {
        "A": (30, False, None)
    }


@pytest.mark.parametrize(
    ("column", "first", "second", "cause"),
    [
        ("censored", "100000;0", "150000;1", "'censored' may mark run-outs. Name it 'failed'"),
        ("status", "100000;A", "150000;B", "'status' may mark run-outs"),
        ("note", "100000;", "150000;stopped", "'note' may mark run-outs"),
        ("failed", "100000;1", "150000;maybe", "row 3: 'maybe'"),
        ("runout", "100000;no", "150000;maybe", "row 3: 'maybe'"),
        ("runout", ";120000", "150000;yes", "row 3: 'runout' holds a mark"),
        ("runout;failed", "100000;0;1", "150000;1;1", "row 3: .* do not agree"),
    ],
)
def test_marks_that_are_not_understood_are_refused(readings, tmp_path, column, first, second, cause):
    lives = write(tmp_path / "l.csv", f"sensor;cycles_to_crack;{column}", f"A;{first}", f"B;{second}")
    with pytest.raises(relief.InputError, match=cause):
        endings(readings, lives)


def test_our_own_results_calibrate_from_their_cracks_alone(run, tmp_path):
    table = write(
        tmp_path / "t.csv", "sensor,cycles,D,crack", *(",".join(map(str, row)) for row in inspections())
    )
    run("life", table, "--out", tmp_path / "results")
    assert endings(tmp_path / "results/inspections.csv") == endings(table)
    result = run("calibrate", tmp_path / "results", "--out", tmp_path / "ours.toml")
    assert result.exit_code == 0, result.output
    assert "5 cracked and 1 uncracked" in result.output and "5 lives are known only" in result.output
    assert "not used" not in result.output
    assert "For 5 specimens, the life is known only" in (tmp_path / "ours.html").read_text("utf-8")


def test_a_specimen_cracked_at_its_first_inspection_is_said_to_be_left_out(tmp_path):
    rows = [",".join(map(str, row)) for row in inspections()]
    table = write(tmp_path / "t.csv", "sensor,cycles,D,crack", *rows, "G,20000,0.3,yes", "H,0,,yes")
    assert "left out, such as G, H." in relief.calibrate(table, tmp_path / "ours.toml").notes
