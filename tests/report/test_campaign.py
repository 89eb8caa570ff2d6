"""The campaign's figures, from a table whose true values are known."""

import csv
import zipfile

import pytest

import relief
from relief.batch.find.discover import find_files
from relief.report.campaign import draw

# Lives follow stress to the power of -3, times 1.25 or 0.8 at each stress.
TESTS = [("Образец $1^$", 100, 1_000_000), ("=B", 100, 640_000), ("C", 200, 125_000), ("D", 200, 80_000)]


def run(folder, tests=TESTS, cracks=True, more=()):
    lines = ["sensor,cycles,D,stress_mpa,cycles_to_crack,crack"]
    for at, (name, stress, life) in enumerate(tests):
        for share, D in ((0.2, 0.15), (0.6, 0.25), (1, 0.3 + 0.02 * at)):
            lines.append(f"{name},{life * share:.0f},{D},{stress},{life if cracks else ''},")
    (folder / "readings.csv").write_text("\n".join([*lines, *more]), encoding="utf-8")
    relief.estimate_life(folder / "readings.csv", out=folder / "out")
    return folder / "out" / "campaign-figures"


def rows(path):
    return list(csv.DictReader(path.read_text(encoding="utf-8-sig").splitlines()))


@pytest.fixture
def drawn(monkeypatch):
    """Every drawing made. The pictures are small, to save time."""
    calls, real = [], draw.draw
    monkeypatch.setattr(draw, "DPI", 30)
    monkeypatch.setattr(draw, "draw", lambda drawing: calls.append(drawing) or real(drawing))
    return calls


def test_figures_hold_the_true_numbers_and_follow_the_study(tmp_path, drawn):
    figures = run(tmp_path)
    assert len(drawn) == 5
    statistics = {row["statistic"]: float(row["D"]) for row in rows(figures / "at-crack.csv")}
    assert (statistics["mean"], statistics["sd"]) == pytest.approx((0.33, 0.02582), abs=1e-5)
    medians = [float(row["median_life"]) for row in rows(figures / "s-n.csv") if row["median_life"]]
    assert (max(medians), min(medians)) == pytest.approx((800_000, 100_000), rel=1e-3)
    predicted = rows(figures / "predicted-life.csv")
    assert len(predicted) == 8
    assert all(float(row["count"]) < float(row["life_at_most"]) for row in predicted)
    assert "'=B" in {row["specimen"] for row in predicted}
    assert (figures.parent / "report.html").read_text(encoding="utf-8").count("data:image/svg+xml") == 5
    with zipfile.ZipFile(figures.parent / "results.xlsx") as book:
        assert sum(name.startswith("xl/media/") for name in book.namelist()) == 5
    assert find_files(tmp_path).inputs == []

    run(tmp_path)
    assert len(drawn) == 5
    (figures / "growth.png").unlink()
    run(tmp_path)
    assert len(drawn) == 6

    (figures / "mine.txt").write_text("kept")
    run(tmp_path, cracks=False)
    assert [path.name for path in figures.iterdir()] == ["mine.txt"]
    assert "campaign" not in (figures.parent / "report.html").read_text(encoding="utf-8")


def test_run_outs_and_brackets_are_told_from_cracks(tmp_path, drawn):
    more = ["R,5000,0.2,100,,", "F,1000,0.2,100,,no", "F,3000,0.4,100,,yes"]
    figures = run(tmp_path, TESTS[:1], more=more)
    ends = {
        row["specimen"]: (row["outcome"], row["life_at_least"], row["life_at_most"])
        for row in rows(figures / "growth.csv")
    }
    assert ends["R"] == ("run-out", "5000", "")
    assert ends["F"] == ("bracketed crack", "1000", "3000")
    assert {"crack", "bracket", "runout"} <= {layer.mark for layer in drawn[0].layers}
    assert not (figures / "s-n.svg").exists()
