"""Writes `flags.md` from the catalogue in `relief/notes.py`.

python docs/make_flags.py
"""

import ast
import inspect
from itertools import pairwise
from pathlib import Path

from relief.notes import Effect, Flag, Subject

PAGE = Path(__file__).with_name("flags.md")
HEAD = """\
# Flags

A flag is a fixed word in the column `flags`; its message says what was found. Clean input raises none.
A file's warnings are repeated beside its sensor's estimate.

`python docs/make_flags.py` writes this page from the catalogue in `relief/notes.py`.
"""


def remarks(catalogue: type) -> dict[str, str]:
    """The docstring under each member that has one."""
    body = ast.parse(inspect.getsource(catalogue)).body[0].body
    return {
        member.targets[0].id: " ".join(after.value.value.split())
        for member, after in pairwise(body)
        if isinstance(member, ast.Assign) and isinstance(after, ast.Expr)
    }


def page() -> str:
    lines = [HEAD, "| Effect | Meaning |", "|---|---|"]
    lines += [f"| {name.lower()} | {text} |" for name, text in remarks(Effect).items()]
    meanings = remarks(Flag)
    for subject in Subject:
        lines += [f"\n## {subject}\n", "| Flag | Effect | What it means, and what to do |", "|---|---|---|"]
        for flag in (flag for flag in Flag if flag.subject is subject):
            text = f"{meanings.get(flag.name, '')} {flag.advice}".strip().replace("<", "\\<")
            lines.append(f"| `{flag}` | {flag.effect.name.lower()} | {text} |")
    return "\n".join(lines) + "\n"


if __name__ == "__main__":
    PAGE.write_text(page(), "utf-8")
