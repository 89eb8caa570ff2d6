"""How every method shows its result."""

import json
import math
from collections.abc import Iterable, Sequence
from dataclasses import asdict, dataclass, is_dataclass
from typing import Any, NamedTuple

import click
import numpy as np
from pydantic_core import to_json
from rich import box
from rich.table import Table

from relief.cli._screen import console

JSON_FORMAT_VERSION = 1
DIGITS = 5
MOST_INDENTED = 10_000

Cell = str | float | None
BOUNDED = ("", "Estimate", "Low", "High")  # the columns of estimates with their bounds


@dataclass(frozen=True)
class Listing:
    """A table to read. Without `columns`, each row is a name and its value."""

    title: str
    rows: Iterable[Sequence[Cell]]
    columns: Sequence[str] = ()


@dataclass(frozen=True)
class Records:
    """Rows of finite numbers, which become a list of objects only if JSON is asked for."""

    columns: Sequence[str]
    values: np.ndarray

    def rows(self) -> list[dict[str, float]]:
        return [dict(zip(self.columns, row, strict=True)) for row in self.values.tolist()]


class Output(NamedTuple):
    """A result twice over: a dataclass or a dict with any `warnings`, and its tables and sentences."""

    values: Any
    parts: Sequence[Listing | str]


def show(output: Output, as_json: bool, notes: Sequence[str] = ()) -> None:
    """Print the values as JSON; or else the tables and sentences, then the warnings and `notes`."""
    values = output.values if isinstance(output.values, dict) else asdict(output.values)
    if notes:
        values = {**values, "warnings": [*notes, *values.get("warnings", ())]}
    if as_json:
        table = {"format_version": JSON_FORMAT_VERSION, **values}
        # Indenting is several times slower, and nobody reads so long a list.
        if any(isinstance(one, Records) and len(one.values) > MOST_INDENTED for one in values.values()):
            click.echo(
                b"{%s}" % b",".join(b'"%s":%s' % (key.encode(), _compact(one)) for key, one in table.items())
            )
        else:
            # Escaped to ASCII, so that no code page can damage it.
            click.echo(json.dumps(plain(table), indent=1))
        return
    screen = console()
    for part in output.parts:
        screen.print(part if isinstance(part, str) else part.title, soft_wrap=True)
        if isinstance(part, Listing):
            screen.print(_table(part))
            screen.print()
    for warning in values.get("warnings", ()):
        screen.print(f"Warning: {warning}", style="yellow", soft_wrap=True)


def _compact(value: Any) -> bytes:
    """As JSON. Long lists of numbers go through pydantic's writer, which is several times as fast."""
    if isinstance(value, Records):
        row = b"{%s}," % b",".join(b'"%s":%%s' % name.encode() for name in value.columns)
        numbers = to_json(value.values.ravel().tolist(), inf_nan_mode="null")[1:-1].split(b",")
        return b"[%s]" % (row * len(value.values) % tuple(numbers))[:-1] if len(value.values) else b"[]"
    return to_json(plain(value)) if isinstance(value, np.ndarray) else json.dumps(plain(value)).encode()


def plain(value: Any) -> Any:
    """The value in JSON's own types. A number that is not finite becomes null."""
    if isinstance(value, Records):
        return value.rows()
    if isinstance(value, np.ndarray) and value.dtype.kind == "f" and np.isfinite(value).all():
        return value.tolist()
    if is_dataclass(value) and not isinstance(value, type):
        value = asdict(value)
    if isinstance(value, np.ndarray | np.generic):
        value = value.tolist()
    if isinstance(value, dict):
        return {key: plain(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [plain(item) for item in value]
    return None if isinstance(value, float) and not math.isfinite(value) else value


def text(value: Cell) -> str:
    """Five significant digits, and whole counts of cycles in full."""
    if value is None or isinstance(value, str):
        return value or "-"
    return f"{value:.0f}" if 10 ** (DIGITS - 1) <= abs(value) < 1e9 else f"{value:.{DIGITS}g}"


def bounds_note(bounds: str, confidence: float, loglik: float) -> str:
    """The sentence below a likelihood fit."""
    return f"Bounds: {bounds}, two-sided {100 * confidence:g}%. Log-likelihood: {loglik:.3f}."


def _table(listing: Listing) -> Table:
    table = Table(box=box.SIMPLE_HEAD, show_header=bool(listing.columns), show_edge=False)
    for index, name in enumerate(listing.columns or ("", "")):
        # A number that is cut short would still look like a number.
        table.add_column(name, justify="right" if index else "left", overflow="fold")
    for row in listing.rows:
        table.add_row(*map(text, row))
    return table
