"""`relief models`: list the life models, or explain one."""

import shutil
import textwrap

import click

from relief.batch.lab_library import Library
from relief.library import DEFAULT_MODEL, load_model, published_models
from relief.life.models.definitions import WORDS
from relief.life.models.model import LifeModel

# Longer lines are hard to read; on shorter ones hardly a word would fit.
MIN_WIDTH, MAX_WIDTH = 24, 100
LABEL_WIDTH = 12
CALIBRATED = "Its intervals hold for sensors like the specimens that it was calibrated on."
CAUTION = (
    "Published models disagree widely, so choose the one made for your loading. "
    "Their intervals are indicative: they rest on published scatter and have not been validated."
)
DPS = (
    "The published models of Dps need 0.9 to 1.5. Most of our test pictures give more, also by the dark area "
    "and at the source's pixel sizes, so these models seldom apply. To use Dps, fit a model of your own with "
    "`relief calibrate --features D,Dps`."
)


@click.command()
@click.argument("name", required=False, metavar="[NAME|FILE]")
def command(name: str | None) -> None:
    """List the published life models and the lab's library, or explain the one named."""
    if name is None:
        _list(published_models())
    else:
        _explain(load_model(name))


def _list(models: tuple[LifeModel, ...]) -> None:
    for loading in dict.fromkeys(model.loading for model in models):
        _say(f"Loading: {loading}")
        for model in models:
            if model.loading == loading:
                default = " (default)" if model.name == DEFAULT_MODEL else ""
                text = f"{model.title}{default}. Needs {', '.join(model.features)}."
                _entry(f"  {model.name}", text, max(len(other.name) for other in models) + 4)
        click.echo()
    _say(DPS)
    click.echo()
    _list_library(Library.of_user(click.get_app_dir("relief")))
    _say(f"{CAUTION} `relief models NAME` explains one; `--model NAME` uses it.")


def _list_library(library: Library) -> None:
    if models := library.models():
        _say("The lab's library, for the review page, or for --model with the file's path:")
        for name, model in models.items():
            click.echo(f"  {library.folder / name}")
            _say(f"{model.title or model.name}. Needs {', '.join(model.features)}.", "    ", "    ")
        click.echo()


def _explain(model: LifeModel) -> None:
    _say(f"{model.name}: {model.title}" if model.title else model.name)
    click.echo()
    limit = model.crack_saturation
    rows = {
        "Equation": model.formula()
        + (", where n is life used" if "coefficients" not in dict(model.curve) else ""),
        "Needs": ", ".join(model.curve.inputs),
        "D is": model.D_definition and WORDS[model.D_definition],
        "Conditions": model.conditions,
        "Valid for": "; ".join(f"{key} {low:g} to {high:g}" for key, (low, high) in model.ranges.items()),
        "Counted in": model.unit,
        "Life ends": model.crack,
        "Limit": limit and f"D = {limit:.4g}",
        "Pixel size": model.pixel_size_um and f"{model.pixel_size_um:g} µm",
        "Field size": model.field_size_um and f"{model.field_size_um:g} µm",
        "R²": model.r_squared,
        "Scatter": model.scatter,
        "Notes": model.notes,
        "Source": model.source,
    }
    for label, text in rows.items():
        if text:
            _entry(label, str(text), LABEL_WIDTH)
    click.echo()
    if "Dps" in model.features and not model.is_calibrated:
        _say(DPS)
    _say(CALIBRATED if model.is_calibrated else CAUTION)


def _width() -> int:
    return min(max(shutil.get_terminal_size().columns - 1, MIN_WIDTH), MAX_WIDTH)


def _say(text: str, first: str = "", rest: str = "") -> None:
    # Names stay whole, so that they can be copied.
    wrapper = textwrap.TextWrapper(_width(), first, rest, break_long_words=False, break_on_hyphens=False)
    click.echo(wrapper.fill(text))


def _entry(label: str, text: str, column: int) -> None:
    if _width() >= 3 * column:
        _say(text, label.ljust(column), " " * column)
    else:
        click.echo(label)
        _say(text, "    ", "    ")
