"""Recipes and life models give the settings that were written, or our own error."""

import json
import math
from contextlib import suppress

import pytest
import tomli_w
from hypothesis import example, given
from hypothesis import strategies as st

from relief import SettingsError, load_model, load_recipe
from relief.batch.find.naming import identify
from relief.inputs.records import Reading
from relief.library import published_models
from relief.life.sensor import estimate_history
from relief.recipe import Recipe
from tests.properties.damage import ENCODINGS, EXTREMES, LINE_ENDS, damaged

pytestmark = pytest.mark.filterwarnings("error")

EVERY_KEY = json.loads(Recipe().model_dump_json(exclude_none=True)) | {
    "image": {"pixel_size_um": 0.5, "region_px": [0, 0, 90, 90]},
    "lighting": {"flat_field": "flat.bmp", "stretch_percent": 1.0},
    "names": {"pattern": "(?P<sensor>.)"},
}
CALIBRATED = {
    "format_version": 1,
    "name": "own",
    "recipe": {"clusters": {"min_area_px": 4}},
    "usual_uncertainty": {"D": 0.005},
    "reading_noise_D": 0.01,
    "ranges": {"D": [0.02, 0.4]},
    "curve": {
        "form": "calibrated", "shape": "linear", "equation": "0.4 n", "weights": {"D": 1.0}, "freedom": 9.0,
        "life_used": [0.01, 1.5], "index": [0.004, 0.6], "sd": [0.01, 0.02],
        "cycles": {
            "stage": [-4.0, 0.0], "implied_mean": [11.0, 11.0], "implied_sd": [0.5, 0.5], "specimens": 10.0,
            "life_mean": [11.0, 11.0], "slope": [0.5, 1.0], "sd": [0.2, 0.1],
        },
    },
}  # fmt: skip
MODELS = [CALIBRATED, *(model.model_dump(mode="json", exclude_none=True) for model in published_models())]
SHARE, LENGTH = st.floats(0, 1, exclude_min=True, exclude_max=True), st.floats(1e-3, 1e3) | st.integers(1, 99)
# No ё: after a capital, its Windows-1251 byte makes valid UTF-8, and a file may hold no other letter.
TEXT = st.text("aЯю \"'\\#=[\n\t\xa0")


def some(**keys):
    return st.fixed_dictionaries({}, optional=keys)


RECIPES = st.fixed_dictionaries(
    {"name": TEXT},
    optional={
        "image": some(
            pixel_size_um=LENGTH, dark_field=st.booleans(), region_px=st.tuples(*[st.integers(1, 9999)] * 4)
        ),
        "threshold": st.fixed_dictionaries({"method": st.just("fixed"), "level": SHARE})
        | some(sauvola_k=SHARE),
        "clusters": some(grouping_px=st.integers(0, 100), min_area_px=st.integers(1, 10**6)),
        "surface": some(height_unit=st.sampled_from(["m", "nm"]), missing_value=st.floats(-1e38, 1e38)),
        "names": some(pattern=st.just(r"(?P<sensor>\w+)-'(?P<cycles>\d+)\.")),
        "verdict": some(horizon_cycles=LENGTH),
    },
)
ODD_VALUES = st.sampled_from(
    [
        *EXTREMES,
        "0x" + "f" * 5000,
        "true",
        '""',
        '"\\u0000"',
        "[]",
        "[[1]]",
        "{}",
        "{form = 1}",
        "{D = {D = 1}}",
        "2024-03-15",
    ]
)


def places(node, path=()):
    """The path to every table, list and value."""
    children = node.items() if isinstance(node, dict) else enumerate(node) if isinstance(node, list) else ()
    return [found for key, child in children for found in [(*path, key), *places(child, (*path, key))]]


def with_value(table, path, text):
    """The table as TOML, with `text` typed in place of one value."""
    node = table = json.loads(json.dumps(table))
    for key in path[:-1]:
        node = node[key]
    node[path[-1]] = "@"
    return tomli_w.dumps(table).replace('"@"', text).encode()


def spoiled(tables):
    pairs = st.sampled_from([(table, path) for table in tables for path in places(table)])
    retyped = st.builds(lambda pair, text: with_value(*pair, text), pairs, ODD_VALUES)
    return retyped | damaged(st.sampled_from([tomli_w.dumps(table).encode() for table in tables]))


def saved(folder, data):
    (folder / "own.toml").write_bytes(data)
    return folder / "own.toml"


@given(RECIPES, ENCODINGS, LINE_ENDS, st.booleans())
def test_a_recipe_is_read_exactly(folder, table, encoding, end, multiline):
    text = tomli_w.dumps(table, multiline_strings=multiline).replace("\n", end)
    expected = Recipe(format_version=table.get("format_version", 1)).model_dump()
    for key, value in table.items():
        expected[key] = expected[key] | value if isinstance(value, dict) else value
    assert load_recipe(saved(folder, text.encode(encoding))).model_dump() == expected


@given(st.sampled_from(MODELS), TEXT, SHARE, ENCODINGS, LINE_ENDS)
def test_a_model_is_read_exactly(folder, table, notes, limit, encoding, end):
    table = table | {"name": "ours", "notes": notes, "limit_D": limit, "source": "", "scatter": ""}
    data = tomli_w.dumps(table).replace("\n", end).encode(encoding)
    implied = {"D_definition": "dark_area"} if table["curve"]["form"] == "calibrated" else {}
    assert load_model(saved(folder, data)).model_dump(mode="json", exclude_unset=True) == table | implied


@given(st.text(" \t\r\n", max_size=4), ENCODINGS)
def test_a_blank_file_is_not_the_default_recipe(folder, text, encoding):
    with pytest.raises(SettingsError, match="is empty"):
        load_recipe(saved(folder, text.encode(encoding)))


@given(spoiled([EVERY_KEY]) | st.binary())
@example(b"image.region_px = 0x" + b"f" * 5000)
@example(b"name" + b".a" * 3000 + b" = 1")
def test_any_bytes_give_a_recipe_or_our_error(folder, data):
    try:
        recipe = load_recipe(saved(folder, data))
    except SettingsError as error:
        assert "own.toml" in str(error)
    else:
        assert Recipe.model_validate(recipe.model_dump()) == recipe


@given(
    st.lists(
        st.sampled_from(
            [*"[]()|&-~^*+?\\a", "{9999999999}", "(?i)", "(?a)", "(?u)", "(?(1)", "(?P<cycles>.*)"]
        )
    ).map("".join)
)
@example("[[a]")
@example("a{9999999999}")
@example("(" * 3000 + ")" * 3000)
def test_any_pattern_can_be_used_or_is_refused(folder, rest):
    data = tomli_w.dumps({"names": {"pattern": f"(?P<sensor>S1){rest}"}}).encode()
    with suppress(SettingsError):
        assert identify(["S1"], load_recipe(saved(folder, data)).names.pattern)["S1"].sensor in ("S1", None)


@given(spoiled(MODELS) | st.binary())
@example(with_value(MODELS[1], ("curve", "b"), "1e308"))
@example(with_value(MODELS[1], ("curve", "a"), "1e-320"))
@example(with_value(CALIBRATED, ("curve", "weights", "D"), "0"))
def test_any_bytes_give_a_model_that_works_or_our_error(folder, data):
    try:
        model = load_model(saved(folder, data))
    except SettingsError as error:
        assert "own.toml" in str(error)
        return
    usual = {"Dp": 1.4, "Dps": 1.2, "R": 0.3, "stress_mpa": 100, "delta_Ra_rel": 1.0, "strain": 0.001}
    usual |= {name: low / 2 + high / 2 for name, (low, high) in model.ranges.items()}
    readings = [Reading("S", 1e5 * D, usual | {"D": D}, {"D": 0.01}) for D in (0.005, 0.05, 0.2, 0.9)]
    for e in estimate_history(readings, model):
        lives = [life for life in (0, e.life_used_low, e.life_used, e.life_used_high, 1) if life is not None]
        assert all(map(math.isfinite, lives))
        assert lives == sorted(lives)
    if model.features:
        band = model.band(model.features[0], [0, 0.5, 1])
        assert not any(math.isnan(value) for line in band or () for value in line)
