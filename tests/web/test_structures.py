"""Structures, their use and dates, in a browser."""

import datetime

from playwright.sync_api import expect

from relief.batch.study.study_file import load_study_file


def test_a_structure_gets_sensors_and_dates(desk, tmp_path, save_scene):
    study, name, today = tmp_path / "Wing", "Панель <b>1", datetime.date.today()
    for number in range(1, 5):
        save_scene(study / f"S{number}/10000/a.png", 0.02 * number)
    (study / "relief-study.toml").write_text(
        'loading = "tension"\nhorizon = 90000\n[sensors.S4]\ncrack_at = 10000'
    )
    page = desk.open(str(study))
    page.set_viewport_size({"width": 1366, "height": 650})
    expect(page.locator(".sensor-row")).to_have_count(4)
    desk.settle()
    expect(page.locator("#plan")).to_be_hidden()

    page.click("#menu summary")
    page.click("#structures-and-dates")
    page.click("#assign")
    page.click("#member-rows [aria-label=S1]")
    page.click("#member-rows [aria-label=S3]", modifiers=["Shift"])
    desk.submit("assigning", structure=name)
    expect(page.locator("#structure-list h2 .name")).to_have_text(name)
    page.click("[data-structure]")
    desk.submit("use", sites=30, present_cycles=900000, cycles_per_day="100,5")
    expect(page.locator("#structure-list .late")).to_have_text("overdue")
    desk.shot("structures")
    facts = load_study_file(study).structures[name]
    assert (facts.sites, facts.present_date, facts.cycles_per_day) == (30, today, 100.5)
    page.click("#study-use")
    desk.submit("use", present_cycles=10000)

    page.click("#structure-list svg [data-sensor=S2]")
    expect(page.locator("#estimate h2 .name")).to_have_text("S2")
    expect(page.locator("#due")).to_contain_text("overdue")
    expect(page.locator(".sensor-row[title=S4] .late")).to_have_text("stop")
    desk.settle()
    page.click("[data-do=record]")
    desk.submit("record", position="-1,5; 20")
    desk.settle()
    page.click("#move")
    desk.submit("sorting", date="2020-03-01")
    save_scene(tmp_path / "new.png", 0.1)
    page.click("#add")
    page.set_input_files("#adding [name=files]", tmp_path / "new.png")
    desk.submit("adding", cycles=20000, date="2020-06-01")
    dates = {file: str(facts.date) for file, facts in load_study_file(study).files.items()}
    assert dates == {"S2/10000/a.png": "2020-03-01", "S2/20000/new.png": "2020-06-01"}
    expect(page.locator("#basis")).to_contain_text("on 2020-06-01", timeout=8000)
    desk.shot("dated")
    assert tuple(load_study_file(study).sensors["S2"].position) == (-1.5, 20)
    plan = page.request.get(page.locator("#plan").evaluate("link => link.href"))
    assert plan.ok and "S2" in plan.text()

    for _ in range(6):
        page.click("#undo")
    expect(page.locator("#plan")).to_be_hidden()
    assert list(load_study_file(study).sensors) == ["S4"]
