"""Runs the `console` blocks of the statistics pages. Every line shown there must be printed, in order."""

import json
import re
import shlex
import shutil
from pathlib import Path

import pytest

from relief.cli.stats import METHODS

PAGES = Path(__file__).parents[2] / "docs" / "statistics"
BLOCKS = {
    f"{page.stem}-{number}": block
    for page in sorted(PAGES.glob("*.md"))
    for number, block in enumerate(re.findall(r"```console\n(.*?)```", page.read_text("utf-8"), re.S), 1)
}


def _words(text):
    """Each line that says something, without its padding."""
    return [" ".join(line.split()) for line in text.splitlines() if re.search(r"\w", line)]


def _no_constant(name):
    raise AssertionError(f"{name} is not JSON")


@pytest.mark.parametrize("name", BLOCKS)
def test_the_example_prints_what_the_page_shows(name, run, tmp_path, monkeypatch):
    shutil.copytree(PAGES / "examples", tmp_path, dirs_exist_ok=True)
    monkeypatch.chdir(tmp_path)
    for step in re.split(r"^\$ relief ", BLOCKS[name].replace("\\\n", " "), flags=re.M)[1:]:
        line, _, shown = step.partition("\n")
        typed, _, saved = line.partition(" > ")
        words = shlex.split(typed)
        result = run(*words)
        assert result.exit_code == 0, result.output
        printed = iter(_words(result.output))
        assert [line for line in _words(shown) if line not in printed] == [], result.output
        if saved:
            Path(saved).write_text(result.stdout, "utf-8")
        if "--plot" in words:
            assert Path(words[words.index("--plot") + 1]).stat().st_size > 5000
        if words[0] == "stats":
            assert len(json.loads(run(*words, "--json").stdout, parse_constant=_no_constant)) > 1


@pytest.mark.parametrize("method", METHODS)
def test_every_method_has_an_example(method):
    assert any(re.search(rf"^\$ relief stats {method}\b", block, re.M) for block in BLOCKS.values())
