"""`relief life` on our own tables gives the verdicts and flags of the run that wrote them."""

import pytest

MANIFEST = """file,sensor,cycles,stress,crack
late/1.png,late,20000,,
late/2.png,late,40000,,
field/1.png,field,30000,,
field/2.png,field,30000,,
field/3.png,field,30000,,
dim/1.png,dim,30000,,
lost/1.png,lost,30000,,
load/1.png,load,30000,70,no
load/2.png,load,33000,140,no
seen/1.png,seen,30000,,no
seen/2.png,seen,150000,,yes
"""
SCENES = {
    "late/1": 0.08,
    "field/1": 0.1,
    "field/2": 0.1,
    "field/3": 0.45,
    "load/1": 0.08,
    "load/2": 0.2,
    "seen/1": 0.1,
}


@pytest.fixture(scope="module")
def results(run, save_scene, tmp_path_factory):
    study = tmp_path_factory.mktemp("study")
    for name, D in SCENES.items():
        save_scene(study / f"{name}.png", D, seed=len(name) + ord(name[1]) + ("field/2" in name))
    save_scene(study / "dim/1.png", 0.17, brightness=35, noise=0.5)
    (study / "m.csv").write_text(MANIFEST)
    run("analyze", study, "--manifest", study / "m.csv", "--watch-at", 0.4, "--risk", 0.01)
    return study / "relief-results"


def said(rows):
    return {(row["sensor"], row["cycles"]): (row["verdict"], set(row["flags"].split())) for row in rows}


@pytest.mark.parametrize("table", ["inspections.csv", "sensors.csv"])
def test_verdicts_and_flags_come_back(run, rows, results, tmp_path, table):
    first = said(rows(results / table))
    assert first["late", "20000"] == ("watch", {"out_of_date", "unreadable_file"})
    assert first["dim", "30000"] == ("watch", {"underexposed"})
    assert first["field", "30000"] == ("inspect for a crack", {"worst_field"})
    assert first["seen", "150000"][0] == "cracked" and "load_changed" in first["load", "33000"][1]
    assert run("life", results / table, "--out", tmp_path).exit_code == 0
    assert said(rows(tmp_path / table)) == first
    for old, new in zip(rows(results / "sensors.csv"), rows(tmp_path / "sensors.csv"), strict=True):
        assert float(new["next_inspection_in"] or 0) <= 1.001 * float(old["next_inspection_in"] or 0)
