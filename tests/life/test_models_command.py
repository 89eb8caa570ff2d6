import pytest

from relief.library import published_models


@pytest.mark.parametrize("columns", [30, 80])
def test_names_stay_whole_and_lines_fit(run, monkeypatch, columns):
    monkeypatch.setenv("COLUMNS", str(columns))
    listing = run("models").output
    assert max(map(len, listing.splitlines())) < columns
    for model in published_models():
        assert model.name in listing.split()
        assert model.formula() in " ".join(run("models", model.name).output.split())


def test_an_unknown_name(run):
    result = run("models", "tension-reglar")
    assert result.exit_code == 2
    assert 'Did you mean "tension-regular"' in result.output


def test_models_of_dps_say_that_they_seldom_apply(run):
    def advises(*name):
        return "calibrate --features D,Dps" in " ".join(run("models", *name).output.split())

    assert advises() and advises("bending-fractal") and not advises("bending")
