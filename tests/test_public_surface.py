"""What users' scripts may depend on. After a release, lines of `public_surface.txt` may only gain names."""

import dataclasses
import inspect
import json
import re
import typing
from pathlib import Path

import click
import pytest

import relief
import relief.stats
from relief.cli import cli

PINNED = Path(__file__).with_name("public_surface.txt")
# For the reports and the stored records alone.
INTERNAL_FIELDS = {"profile_um", "profile_step_um", "colour_limit_um", "crack_files", "fields"}
INTERNAL_OF = {
    "ValidationRecord": {"key", "program_version", "is_taught", "from_corrections"},
    "Validation": {"key", "from_corrections"},
    "ComparedImage": {"both_px", "either_px", "differences"},
}
STATS_RUNS = {
    "fit": "lives.csv",
    "sn": "sn-tests.csv",
    "witness": "--stress 60",
    "msd": "",
    "pod": "pod-trials.csv --found found-cracks.csv",
    "spectrum": "",
    "rainflow": "load_history.csv",
    "composite": "--goodman --stress 270 --after 10 --regimes flight_regimes.csv --kachanov 1e-18 6",
    "sendeckyj": "laminate_tests.csv",
    "lef": "",
    "blocks": "programme_block.csv --strength 450 --curve 1400 1.4",
    "demonstrate": "",
    "weakest": "",
    "clusters": "--side 64",
}


def exported():
    return {
        f"{package.__name__}.{name}": getattr(package, name)
        for package in (relief, relief.stats)
        for name in package.__all__
    }


def commands(command=cli, name="relief"):
    yield (
        f"command {name}",
        [word for option in command.params for word in (*option.opts, *option.secondary_opts)],
    )
    if isinstance(command, click.Group):
        context = click.Context(command)
        for word in command.list_commands(context):
            yield from commands(command.get_command(context, word), f"{name} {word}")


def json_keys(value, at=""):
    if isinstance(value, list):
        return [key for item in value for key in json_keys(item, at)]
    if isinstance(value, dict):
        return [key for name in value for key in json_keys(value[name], f"{at}{name}.") or [at + name]]
    return []


@pytest.fixture(scope="module")
def surface(run, rows, project, tmp_path_factory):
    found = dict(commands())
    for name, thing in exported().items():
        found[f"python {name}"] = inspect.signature(thing).parameters if inspect.isfunction(thing) else []
    out = tmp_path_factory.mktemp("results")
    run("analyze", project / "sample_images/S1", "--manifest", manifest(out), "--out", out / "results")
    for table in (out / "results").glob("*.csv"):
        found[f"columns {table.name}"] = rows(table)[0]
    found["json run.json"] = json.loads((out / "results/run.json").read_text("utf-8"))
    for method, line in STATS_RUNS.items():
        examples = project / "docs/statistics/examples"
        words = [examples / word if word.endswith(".csv") else word for word in line.split()]
        keys = json_keys(json.loads(run("stats", method, *words, "--json").stdout))
        found[f"json relief stats {method}"] = keys
    return {title: set(names) for title, names in found.items()}


def manifest(folder):
    """One sensor with a stress and one without, which between them fill the optional columns."""
    lines = [
        f"{cycles}/{file},{sensor},{cycles},{stress}"
        for sensor, stress, counts in (("A", 100, (0, 18000)), ("B", "", (54000,)))
        for cycles in counts
        for file in ("field1.png", "field2.png", "heights.tif")
    ]
    path = folder / "manifest.csv"
    path.write_text("\n".join(["file,sensor,cycles,stress", *lines, "36000/heights.tif,B,0,"]))
    return path


def pinned():
    entries = (entry.partition(":") for entry in re.split(r"\n(?! )", PINNED.read_text("utf-8").strip()))
    return {title: set(names.split()) for title, _, names in entries}


def test_the_surface_is_the_pinned_one(surface):
    assert surface == {title: names for title, names in pinned().items() if not title.startswith("type ")}


def reachable(hint, found):
    for part in typing.get_args(hint):
        reachable(part, found)
    if dataclasses.is_dataclass(hint) and hint not in found:
        found.add(hint)
        methods = [m for name, m in vars(hint).items() if inspect.isfunction(m) and not name.startswith("_")]
        for owner in (hint, *methods):
            for inner in typing.get_type_hints(owner).values():
                reachable(inner, found)


def test_every_type_of_a_public_call_has_its_fields_documented_or_pinned(project):
    types = set()
    for thing in exported().values():
        for hint in typing.get_type_hints(thing).values() if inspect.isfunction(thing) else [thing]:
            reachable(hint, types)
    page = (project / "docs/python-api.md").read_text("utf-8")
    documented = dict(re.findall(r"^\| `(\w+)` \| (.*?) \|", page, re.M))
    for kind in types:
        listed = set(re.findall(r"`(\w+)`", documented.get(kind.__name__, "")))
        listed |= {
            field.name for base in kind.__bases__ if base in types for field in dataclasses.fields(base)
        }
        listed |= pinned().get(f"type {kind.__name__}", set())
        fields = {field.name for field in dataclasses.fields(kind)}
        assert (
            fields - INTERNAL_FIELDS - INTERNAL_OF.get(kind.__name__, set())
            <= listed
            <= fields | set(dir(kind))
        ), kind.__name__
