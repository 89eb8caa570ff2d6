"""Whole studies, laid out as labs lay them out. No layout may give a wrong count or mix two specimens."""

import csv
from itertools import product

import pytest

from relief.batch.find.plan import plan_entries, with_lookalikes_flagged
from relief.grouping import group

COUNTS = {"round": (0, 15000, 45000, 120000), "odd": (0, 12345, 30817, 64002), "one": (20000,)}
# `s` is the specimen's number, `n` the count, `k` the same in thousands, `f` the field and `d` a day.
READ = [
    "",
    "A{s}/{n}_{f}.png",
    "left wing {s}/{n}/{f}.png",
    "Panel-{s}/N{n}/pos{f}.png",
    "{n}/A{s}/{f}.png",
    "{n}/B{s}_{f}.png",
    "{n} cycles/Sample {s} field {f}.png",
    "{n} циклов/обр. {s} ({f}).bmp",
    "Сплав В95/{n}/Зразок {s}_{f}.bmp",
    "7075-T6/{n}/A{s}_{f}.png",
    "140 МПа/{n}/{s}/{f}.png",
    "wing/{n}/S{s}/{f}.png",
    "2025/Серия 2/20{s}/{n}_{f}.bmp",
    "2023/6061/10{s}_{n}_{f}.bmp",
    "S{s}/{n}/500/{f}.png",
    "S{s}/{n}/{f}00/a.png",
    "S{s}/{n}/IMG_4{d}{f}.jpg",
    "S{s}/{n}/4{d}{f}.jpg",
    "S{s}/{n}/202403{d}_1030{f}0.jpg",
    "S{s}/{n}/S{s}_{n}_{f}.png",
    "S{s}/field{f}/{n}.png",
    "S{s}/img_{n}_{f}.png",
    "1{s}0MPa/S1_{n}_{f}.png",
    "{s}/patch_{n}_{f}.png",
    "S{s}_200x_{n}_{f}.png",
    "S{s} 120 MPa {n} {f}.png",
    "S{s}_R0.1_{n}_f{f}.png",
    "S{s}N{n}_{f}.png",
    "2024-05-{d}_S{s}_{n}_{f}.png",
    "S{s}_{n}_2024-05-{d}_{f}.png",
    "S{s}/2024-05-{d}_{n}/{f}.png",
    "{d}.05.24/обр{s}/{n}/{f}.png",
    "day {d}/S{s}_{n}_{f}.png",
    "обр-{s}-{n}-{f}.bmp",
    "Образец №{s} N={n} поле {f}.bmp",
    "{s} {n} {f}.bmp",
    "S{s}_{n} - Copy ({f}).png",
    "Образец {s}/после {n} циклов/{f}.bmp",
    "Образец {s} ({n} циклов) {f}.bmp",
    "S{s}/{k} тыс. циклов/{f}.png",
    "S{s}/{k}k_{f}.png",
    "{k}k/30{s}/{f}.png",
    "зразок {s} {k} тис {f}.png",
    "",
][1:-1]
UNTOLD = [
    "S{s}/{d}.05.2024/{f}.png",
    "S{s}/DSC_0{d}{f}.jpg",
    "S{s}/{s}{d}{f}.jpg",
    "{n}/{s}{f}.png",
    "S{s}/{f}/{d}.png",
]


def outcome(truth):
    """`truth` has each path's specimen and count. Returns whether every file was read."""
    entries = plan_entries(list(truth), None)
    assert [e.file for e in entries if e.cycles not in (None, truth[e.file][1])] == []
    specimens = group(entries, lambda entry: entry.sensor).values()
    assert all(len({truth[entry.file][0] for entry in own}) == 1 for own in specimens)
    return all(e.cycles is not None for e in entries) and len(specimens) == len(
        {t[0] for t in truth.values()}
    )


def laid_out(form, counts):
    return {
        form.format(s=s, n=n, k=f"{n / 1000:g}", f=f, d=11 + 3 * at): (s, n)
        for s, (at, n), f in product((3, 4, 7), enumerate(counts), (1, 2))
    }


def test_reference_layouts(reference):
    with (reference / "lab_files/layouts.tsv").open(encoding="utf-8") as file:
        layouts = group(csv.DictReader(file, delimiter="\t"), lambda row: row["layout"])
    truths = {
        name: {row["path"]: (row["sensor"], float(row["cycles"]) if row["cycles"] else None) for row in rows}
        for name, rows in layouts.items()
    }
    assert [name for name, truth in truths.items() if not outcome(truth)] == ["date_only", "camera_counter"]
    for name in ("date_only", "camera_counter"):
        assert all(entry.notes for entry in plan_entries(list(truths[name]), None))


@pytest.mark.parametrize("form", READ)
def test_other_layouts(form):
    assert outcome(laid_out(form, COUNTS["round"]))
    for counts in ("odd", "one") if "{k}" not in form else ():
        outcome(laid_out(form, COUNTS[counts]))


@pytest.mark.parametrize("form", UNTOLD)
def test_layouts_that_cannot_be_told_get_no_count(form):
    assert not outcome(laid_out(form, COUNTS["round"]))


@pytest.mark.parametrize(
    "word", ["initial", "As polished", "исходное", "до нагружения", "Исх.", "вихідний стан"]
)
@pytest.mark.parametrize("form", ["S1/{}/1.png", "S1_{}_1.png", "S1 {}.png"])
def test_words_for_an_unloaded_surface(word, form):
    assert outcome({form.format(word): (1, 0), form.format(20000): (1, 20000)})


def test_a_field_keeps_its_name_from_one_inspection_to_the_next():
    for form in ("S1/{}/left.png", "S1/{}_2.png", "{}/S1_2.png", "S1/{0}/S1_{0}_2.png", "S1/field2/{}.png"):
        assert len({e.field_name for e in plan_entries([form.format(n) for n in (0, 500, 9000)], None)}) == 1


def test_names_that_differ_by_case_are_flagged():
    entries = with_lookalikes_flagged(plan_entries(["S4/100/a.png", "s4/200/a.png", "S5/100/a.png"], None))
    assert [[note.flag for note in entry.notes] for entry in entries] == [
        ["similar_sensors"],
        [],
        ["similar_sensors"],
    ]
