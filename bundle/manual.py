"""The manual as HTML pages that open from a disk."""

import html
import re
import shutil
from itertools import pairwise
from pathlib import Path

from markdown_it import MarkdownIt

PAGE = """<!doctype html>
<html lang="en"><meta charset="utf-8"><title>{title}</title>
<style>
body {{ font: 16px/1.5 system-ui, sans-serif; max-width: 60rem; margin: 2rem auto; padding: 0 1rem }}
table {{ border-collapse: collapse }}
td, th {{ border: 1px solid #ccc; padding: .3rem .6rem; text-align: left; vertical-align: top }}
pre {{ background: #f4f4f4; padding: .7rem; overflow-x: auto }}
img {{ max-width: 100% }}
</style>
<nav><a href="{home}">Contents</a></nav>
{body}</html>
"""


def write_manual(checkout: Path, folder: Path) -> None:
    """Write the README as index.html, with the docs and the files that they link to."""
    sources = [checkout / "README.md", *sorted((checkout / "docs").rglob("*.md"))]
    for source in sources:
        name = source.relative_to(checkout)
        target = folder / ("index.html" if source == sources[0] else name.with_suffix(".html"))
        target.parent.mkdir(parents=True, exist_ok=True)
        text = source.read_text("utf-8")
        title = html.escape(text.partition("\n")[0].lstrip("# "))
        home = "../" * (len(name.parts) - 1) + "index.html"
        body = _render(text, source.parent, checkout, folder, home)
        target.write_text(PAGE.format(title=title, home=home, body=body), "utf-8")


def _render(text: str, here: Path, checkout: Path, folder: Path, home: str) -> str:
    def relink(link: re.Match[str]) -> str:
        linked = (here / link[2]).resolve()
        if linked == checkout / "README.md":
            return link[1] + home
        if linked.suffix == ".md" and linked.is_relative_to(checkout / "docs"):
            return link[1] + link[2].removesuffix(".md") + ".html"
        copy = folder / linked.relative_to(checkout)
        copy.parent.mkdir(parents=True, exist_ok=True)
        if linked.is_dir():
            shutil.copytree(linked, copy, dirs_exist_ok=True)
        else:
            shutil.copyfile(linked, copy)
        return link[0]

    markdown = MarkdownIt("commonmark").enable("table")
    tokens = markdown.parse(text)
    for token, following in pairwise(tokens):
        if token.type == "heading_open":
            token.attrSet("id", re.sub(r"[^\w -]", "", following.content).lower().replace(" ", "-"))
    body = markdown.renderer.render(tokens, markdown.options, {})
    return re.sub(r'(<a href="|<img src=")([\w./-]+)(?=["#])', relink, body)
