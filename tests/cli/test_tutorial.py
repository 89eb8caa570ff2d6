"""Runs the commands of the engineer's guide as the page gives them."""

import contextlib
import re
import shlex
from statistics import NormalDist

import pytest

CONFIDENCE = 0.9  # of the intervals that the commands state


@pytest.fixture(scope="module")
def done(run, project, tmp_path_factory):
    """The folder that the commands ran in, and what each printed."""
    page = (project / "docs" / "engineers-guide.md").read_text("utf-8")
    folder, printed = tmp_path_factory.mktemp("урок"), {}
    with contextlib.chdir(folder):
        for line in "".join(re.findall(r"```sh\n(.*?)```", page, re.DOTALL)).splitlines():
            program, *words = shlex.split(line)
            result = run(*words)
            assert program == "relief" and result.exit_code == 0, result.output
            printed[words[0]] = printed.get(words[0], "") + result.output
    return folder, printed


def with_truth(rows, study):
    truth = {(row["sensor"], row["cycles"]): row for row in rows(study / "truth.csv")}
    return [
        (row, float(truth[row["sensor"], row["cycles"]]["residual_cycles"]))
        for row in rows(study / "relief-results" / "sensors.csv")
    ]


def test_teaching_corrects_the_recipe_that_reads_low(done):
    printed = done[1]["validate"]
    before, after = map(float, re.findall(r"Mean error of D: ([\d.]+)", printed))
    assert float(re.findall(r"Bias: (\S+)", printed)[0]) == pytest.approx(-0.04, abs=0.005)
    assert after < 0.6 * before


def test_the_score_rejects_the_default_model(done):
    folder, printed = done
    assert "21 of 21 cracked" in printed["score"] and "sooner than the model allows" in printed["score"]
    assert (folder / "score" / "score.html").exists()


def test_calibrate_shows_its_evidence(done):
    folder, printed = done
    expected = ("21 cracked and 3 uncracked", "monotone", "chosen", "early:", "late:", "lab.toml", "lab.html")
    assert all(words in printed["calibrate"] for words in expected)
    assert "Warning" not in printed["calibrate"]
    assert "0.375 µm" in (folder / "lab.html").read_text("utf-8")


def test_the_default_model_promises_this_lab_too_much(done, rows):
    assert all(float(row["residual_cycles"]) > true for row, true in with_truth(rows, done[0] / "study"))


def test_the_intervals_of_new_sensors_hold_their_truth(done, rows):
    pairs = with_truth(rows, done[0] / "new")
    assert len(pairs) == 10 and {row["model"] for row, _ in pairs} == {"lab"}
    held = [float(r["residual_cycles_low"]) <= true <= float(r["residual_cycles_high"]) for r, true in pairs]
    assert sum(held) >= 8
    assert all(float(row["life_used_high"]) - float(row["life_used_low"]) < 0.35 for row, _ in pairs)


def test_the_decisions_are_safe(done, rows):
    for row, true in with_truth(rows, done[0] / "new"):
        assert float(row["next_inspection_in"]) < true
        if true < 20_000:
            assert float(row["crack_probability"]) > 0.5
        if true > 60_000:
            # A 90 % interval may miss one time in ten, so a far crack gets no more chance than that.
            assert float(row["crack_probability"]) < 1 - CONFIDENCE


def test_the_chances_add_up_to_the_cracks_that_came(done, rows):
    pairs = with_truth(rows, done[0] / "new")
    chances = [float(row["crack_probability"]) for row, _ in pairs]
    came = sum(true <= 20_000 for _, true in pairs)
    # The stated chances give the deviation of that count.
    deviation = sum(chance * (1 - chance) for chance in chances) ** 0.5
    assert came and abs(came - sum(chances)) < NormalDist().inv_cdf((1 + CONFIDENCE) / 2) * deviation
