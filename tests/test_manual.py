"""The manual's links lead somewhere, its options exist, and its Python examples print what it shows."""

import doctest
import re
import shutil
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[1]
PAGES = {page.relative_to(ROOT).as_posix(): page.read_text("utf-8") for page in ROOT.glob("docs/**/*.md")}
# Of pip, and of every command.
OTHER_OPTIONS = {"--help"}


def anchors(page):
    titles = re.findall(r"^#+ (.*)", page.read_text("utf-8"), re.M)
    return {re.sub(r"[^\w -]", "", title).lower().replace(" ", "-") for title in titles}


@pytest.mark.parametrize("name", [*sorted(PAGES), "README.md"])
def test_links_lead_somewhere(name):
    page = ROOT / name
    for file, anchor in re.findall(r"\]\(([\w./-]*)(?:#([\w-]+))?\)", page.read_text("utf-8")):
        target = page.parent / file if file else page
        assert target.exists() and (not anchor or anchor in anchors(target)), f"{file}#{anchor}"


def test_the_options_that_it_names_exist():
    known = (ROOT / "tests/public_surface.txt").read_text("utf-8").split()
    # The page of figures gives the options of the benchmarks.
    text = " ".join(text for name, text in PAGES.items() if name != "docs/figures.md")
    assert set(re.findall(r"(?<![\w-])--[a-z][a-z-]*", text)) - {*known, *OTHER_OPTIONS} == set()


@pytest.mark.parametrize("name", sorted(name for name, text in PAGES.items() if "```pycon" in text))
def test_python_examples(name, tmp_path, monkeypatch):
    shutil.copytree(ROOT / "sample_images", tmp_path / "sample_images")
    monkeypatch.chdir(tmp_path)
    session = "\n".join(re.findall(r"```pycon\n(.*?)```", PAGES[name], re.S))
    result = doctest.DocTestRunner().run(doctest.DocTestParser().get_doctest(session, {}, name, name, 0))
    assert result.attempted and not result.failed
