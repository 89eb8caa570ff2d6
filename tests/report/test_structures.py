import re
from dataclasses import replace
from datetime import date, datetime

import openpyxl
import pytest

import relief
from relief.batch.store import output
from relief.life.records import StructureResult, Verdict
from relief.report.plan import plan_tasks, render_plan
from relief.report.structures import structure_picture

READINGS = "sensor,cycles,D,crack\nh10,100000,0.1,\nh2,100000,0.2,\nh1,100000,0.3,yes\n"


@pytest.fixture
def study(tmp_path):
    (tmp_path / "readings.csv").write_text(READINGS)
    plain = relief.estimate_life(tmp_path / "readings.csv")
    panel = StructureResult("=<b>", ("h2", "h10"), Verdict.WATCH, "h2", 1e5, "cycles", 2, (), 10.0)
    return replace(plain, structures=(replace(panel, due_date=date(2020, 1, 2), is_overdue=True),))


@pytest.fixture
def write(tmp_path, monkeypatch):
    monkeypatch.setattr(output, "_run_record", lambda *_: {})
    monkeypatch.setattr(output, "drawn_campaign", lambda *_: None)
    return lambda study: output.write_study(study, None, {}, tmp_path)


def test_the_strip_has_its_own_sensors_in_the_order_of_their_names(study):
    picture = structure_picture(study.structures[0], study.sensors)
    assert re.findall('data-sensor="(.*?)"', picture) == ["h2", "h10"]
    assert "<b>" not in picture


def test_the_plan_stops_at_a_crack_and_then_goes_soonest_first(study):
    assert [task.subject.name for task in plan_tasks(study)] == ["h1", "=<b>", "h2", "h10"]
    page = render_plan(study, lambda _: None)
    assert page.index("<b>stop</b>") < page.index("=&lt;b&gt;") < page.index("OVERDUE")


def test_the_files_come_and_go_with_the_structures(study, write, tmp_path, rows):
    write(study)
    (row,) = rows(tmp_path / "structures.csv")
    assert [row[name] for name in ("sensors", "next_inspection_at", "overdue")] == ["2", "100010", "yes"]
    book = openpyxl.load_workbook(tmp_path / "results.xlsx")
    assert book["Summary"]["J2"].value == book["Plan"]["E2"].value == "stop"
    assert book["Plan"]["F3"].value == datetime(2020, 1, 2)
    assert (tmp_path / "plan.html").exists()
    write(replace(study, structures=()))
    assert not (tmp_path / "structures.csv").exists()
    assert not (tmp_path / "plan.html").exists()


@pytest.mark.parametrize("name", ["structures.csv", "plan.html"])
def test_a_users_file_is_neither_replaced_nor_removed(study, write, tmp_path, name):
    (tmp_path / name).write_text("structure,sensors\nmine,3\n")
    write(study)
    assert (tmp_path / f"relief-{name}").exists()
    write(replace(study, structures=()))
    assert not (tmp_path / f"relief-{name}").exists()
    assert (tmp_path / name).read_text() == "structure,sensors\nmine,3\n"
