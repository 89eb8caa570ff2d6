"""Choosing among studies, a change of load, Rename and placing facts, in a browser."""

from playwright.sync_api import expect

from relief.batch.study.study_file import load_study_file


def test_a_sensors_record(desk, tmp_path, save_scene, monkeypatch):
    for name in ("HOME", "USERPROFILE", "XDG_CONFIG_HOME", "APPDATA"):
        monkeypatch.setenv(name, str(tmp_path))
    study = tmp_path / "Documents/Wing"
    save_scene(study / "S1/10000/a.png", 0.05)
    save_scene(tmp_path / "Documents/Tail/S1/10000/a.png", 0.1)
    (study / "relief-study.toml").write_text(
        'loading = "tension"\nstress = 100\n[sensors.S9]\ncrack_at = 9000'
    )
    page = desk.open()
    page.set_viewport_size({"width": 1366, "height": 650})
    expect(page.locator("#folders button")).to_have_count(2)
    page.click("#open")
    expect(page.locator("#found .name")).to_have_text(["Tail", "Wing"])
    desk.shot("several")
    page.click("#found >> text=Wing")
    expect(page.locator("#sensors .chip")).to_have_text("watch")
    desk.settle()
    desk.shot("unplaced")

    page.click("#unplaced button")
    page.select_option("#placing select", label="S1")
    desk.submit("placing")
    expect(page.locator("#sensors .chip")).to_have_text("cracked")
    expect(page.locator("#unplaced")).to_be_hidden()

    desk.settle()
    page.click("[data-do=rename]")
    desk.submit("renaming", name="s1")
    expect(page.locator("#estimate h2 .name")).to_have_text("s1")

    desk.settle()
    page.click("[data-do=record]")
    page.click("#add-load")
    page.fill("#load-changes [placeholder=Count]", "2000")
    page.fill("#load-changes [placeholder=MPa]", "110,5")
    desk.submit("record", stress_mpa=125, stress_after=5000)
    facts = load_study_file(study).sensors["s1"]
    assert (facts.stress_mpa, facts.crack_at) == (None, 9000)
    assert [(one.after, one.stress_mpa) for one in facts.load_changes] == [(2000, 110.5), (5000, 125)]

    page.click("#menu summary")
    page.click("#set-up")
    page.click("text=Flights, hours and past readings")
    page.select_option("#setup [name=unit]", "flights")
    page.fill("#setup [name=stress_mpa]", "105")
    page.check("#setup [value=correction]")
    desk.submit("setup", cycles_per_flight=2)
    wanted = {"stress_mpa": 105, "unit": "flights", "cycles_per_flight": 2}
    assert load_study_file(study).settings.items() >= wanted.items()
