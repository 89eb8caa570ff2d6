import pytest

from relief.batch.find import naming
from relief.batch.find.plan import plan_entries


def identify(file, pattern=None):
    return naming.identify([file], pattern)[file]


@pytest.mark.parametrize(
    ("file", "sensor", "cycles"),
    [
        ("S1/20000/any name.bmp", "S1", 20000),
        ("001/0/a.bmp", "001", 0),
        ("wing/S1/20000/left/a.bmp", "wing/S1", 20000),
        ("Датчик 1/500/S9_777.bmp", "Датчик 1", 500),
        ("S1_20000.bmp", "S1", 20000),
        ("day 2/S1_20000_2.bmp", "S1", 20000),
        ("S1_20000_left.bmp", "S1", 20000),
        ("S1_0_1.bmp", "S1", 0),
        ("S1_20000_0.bmp", "S1", 20000),
        ("wing_3_20000_2.bmp", "wing_3", 20000),
        ("wing_3_0_2.bmp", "wing_3", 0),
        ("sample_20 000 cycles.bmp", "sample", 20000),
        ("Образец 20 тыс циклов.bmp", "Образец", 20000),
        ("S1_101ц_1100.bmp", "S1", 101),
        ("S-1_000.bmp", "S-1", 0),
        ("S1/20000/img_1_000.bmp", "S1", 20000),
        ("steel_grains.tif", None, None),
    ],
)
def test_forms(file, sensor, cycles):
    identity = identify(file)
    assert (identity.sensor, identity.cycles) == (sensor, cycles)


def test_recipe_pattern_comes_first():
    identity = identify("a_1/left-cyc300.png", r"(?P<sensor>[^/]+)-cyc(?P<cycles>\d+)")
    assert (identity.sensor, identity.cycles) == ("left", 300)


def test_files_that_fit_no_form_never_share_a_sensor():
    entries = plan_entries(["a.bmp", "a.png", "b.png", "S1.png", "S1_100.png"], None)
    assert sorted(entry.sensor for entry in entries) == ["S1", "S1.png", "a.bmp", "a.png", "b"]


@pytest.mark.parametrize(
    "typed", ["20000", "020000", "20k", "20К", "2e4", "2E+04", "20 000", "N20000", "0.02M"]
)
def test_ways_to_type_a_count(typed):
    for file in (f"S1/{typed}/a.bmp", f"S1_{typed}.BMP", f"S1_{typed}_2.bmp"):
        identity = identify(file)
        assert (identity.sensor, identity.cycles) == ("S1", 20000)


@pytest.mark.parametrize(
    "file",
    [
        "S1_20000_30000.bmp",
        "S1_20.000.bmp",
        "S1/20,000/a.bmp",
        "S1_20_000.bmp",
        "S_20_000.bmp",
        "S1_20'000.bmp",
        "S1_20  000.bmp",
        "S1_20__000.bmp",
        "S1_20_000 cycles.bmp",
        "S1_N20_000.bmp",
        "S1/20_000/a.bmp",
        "S1_20240315.bmp",
        "IMG_0042.jpg",
        "S1/100/200/a.bmp",
    ],
)
def test_an_ambiguous_name_gets_a_message_and_no_count(file):
    (entry,) = plan_entries([file], None)
    assert entry.cycles is None
    assert "ambiguous" in dict(entry.notes)["ambiguous_name"]
