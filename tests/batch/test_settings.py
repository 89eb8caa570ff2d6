"""A setting reaches its place in a run, from the command line and from Python alike."""

import pytest

import relief
from relief.batch.options import build_options
from relief.cli.analyze import command


def from_command_line(*words):
    given = command.make_context("analyze", ["folder", *words]).params
    del given["dry_run"], given["remember"]
    return build_options(given.pop("folder"), given.pop("out"), given)


def test_defaults_do_not_count_as_given():
    options = from_command_line()
    assert options.given == {}
    assert (options.life_settings.confidence, options.recipe) == (0.9, relief.load_recipe("default"))


def test_options_and_keywords_build_the_same_run():
    options = from_command_line(
        "--dark-field", "--cladding", "40", "--stress-ratio", "0", "--limit-at", "0.4"
    )
    keywords = {"dark_field": True, "cladding_um": 40, "stress_ratio": 0, "limit_at": 0.4, "risk": None}
    assert options == build_options("folder", None, keywords)
    assert options.recipe.image.dark_field and options.recipe.surface.cladding_um == 40
    assert options.life_settings.conditions == {"R": 0}
    assert options.life_settings.limits.watch_at == 0.4


def test_only_a_flag_that_is_given_overrides_the_recipe(tmp_path):
    recipe = tmp_path / "ours.toml"
    recipe.write_text("[image]\ndark_field = true")
    assert from_command_line("--pipeline", str(recipe)).recipe.image.dark_field
    assert not build_options(
        "folder", None, {"pipeline": recipe, "dark_field": False}
    ).recipe.image.dark_field


@pytest.mark.parametrize(
    "keyword", [{"cladding_um": 0}, {"height_unit": "inch"}, {"jobs": 0}, {"risk": 0.5}, {"watch_at": 0.9}]
)
def test_an_impossible_keyword_is_refused(keyword):
    with pytest.raises(relief.InputError, match="Give"):
        relief.analyze("folder", **keyword)


@pytest.mark.parametrize(("call", "name"), [(relief.analyze, "horizon"), (relief.estimate_life, "jobs")])
def test_an_unknown_keyword_is_a_type_error(call, name):
    with pytest.raises(TypeError, match=name):
        call("anything", **{name: 1})
