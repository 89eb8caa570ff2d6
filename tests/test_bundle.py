"""The parts of the package's build that need no network. `.ci/windows-package` tries the whole."""

import re
import runpy
import shutil
import sys
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[1]


def test_every_link_of_the_html_manual_leads_somewhere(tmp_path):
    runpy.run_path(str(ROOT / "bundle/manual.py"))["write_manual"](ROOT.resolve(), tmp_path)
    pages = list(tmp_path.rglob("*.html"))
    assert len(pages) == len(list(ROOT.glob("docs/**/*.md"))) + 1
    assert "<table>" in (tmp_path / "index.html").read_text("utf-8")
    for page in pages:
        for file, anchor in re.findall(r'(?:href|src)="([^":#]*)#?([^":]*)"', page.read_text("utf-8")):
            target = page.parent / file if file else page
            assert target.exists(), (page, file)
            assert not anchor or f'id="{anchor}"' in target.read_text("utf-8"), (page, anchor)


def test_a_missing_tool_is_named(tmp_path, monkeypatch):
    monkeypatch.setattr(shutil, "which", lambda *_, **__: None)
    monkeypatch.setattr(sys, "argv", ["build.py", "--out", str(tmp_path / "relief.zip")])
    with pytest.raises(SystemExit, match="micromamba was not found"):
        runpy.run_path(str(ROOT / "bundle/build.py"), run_name="__main__")
    assert not list(tmp_path.iterdir())
