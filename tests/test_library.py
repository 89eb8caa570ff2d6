import pytest

from relief.errors import SettingsError
from relief.library import DEFAULT_MODEL, load_model, load_recipe, published_models

MODEL = 'format_version = 1\n[curve]\nform = "power"\na = 0.4\nb = 0.8\nsd_ln_a = 0.1\n'


def test_shipped_files_load_from_any_directory(project, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    assert published_models()[0].name == DEFAULT_MODEL
    for path in (project / "pipelines").glob("*.toml"):
        assert load_recipe(path.stem) == load_recipe(path)


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
def test_a_file_without_a_name_takes_its_stem(tmp_path, encoding):
    path = tmp_path / "опыт.toml"
    path.write_text('description = "Образцы"', encoding=encoding)
    assert (load_recipe(path).name, load_recipe(path).description) == ("опыт", "Образцы")


@pytest.mark.parametrize(
    ("load", "text", "words"),
    [
        (load_recipe, "[threshold]\nmetod = 'otsu'", 'threshold.metod: unknown key. Did you mean "method"'),
        (load_recipe, "[treshold]", 'Did you mean "threshold"'),
        (load_recipe, "[clusters]\nmin_area_px = 0", "clusters.min_area_px: should be greater"),
        (load_recipe, "[image]\nregion_px = [1, 2]", "image.region_px"),
        (load_recipe, "[verdict]\nwatch_at = 0.9", "verdict: watch_at"),
        (load_recipe, "threshold = 3", "threshold: should be a table"),
        (load_recipe, "[image]\npixel_size_um = 0,4", "decimal point"),
        (load_recipe, "format_version = 4\nnew = 1", "newer version"),
        (load_model, MODEL + "sdb = 1", 'curve.sdb: unknown key. Did you mean "sd_b"'),
        (load_model, MODEL.replace("0.4", "nan"), "curve.a:"),
        (load_model, MODEL.replace("power", "cubic"), "curve.form: should be one of"),
        (load_model, MODEL + "[ranges]\nR = [1, 0]", "ranges.R: give [lowest, highest]"),
        (load_model, "", "curve: missing"),
        (load_model, "\0\1\2", ""),
    ],
)
def test_errors_name_the_file_and_the_key(tmp_path, load, text, words):
    path = tmp_path / "mine.toml"
    path.write_text(text, encoding="utf-8")
    with pytest.raises(SettingsError, match=r"mine\.toml") as caught:
        load(path)
    assert words in str(caught.value)


@pytest.mark.parametrize("name", ["", ".", "absent.toml", "x" * 5000], ids=len)
def test_what_is_not_a_file_gets_the_list_of_names(name):
    with pytest.raises(SettingsError, match="tension-log"):
        load_model(name)


def test_an_edited_copy_cannot_pass_for_the_published_model(project, tmp_path):
    text = (project / "calibration" / "tension-regular.toml").read_text("utf-8")
    path = tmp_path / "tension-regular.toml"
    path.write_text(text, "utf-8")
    assert load_model(path) == load_model("tension-regular")
    path.write_text(text.replace("0.3656", "0.4"), "utf-8")
    assert load_model(path).name == "tension-regular-edited"
