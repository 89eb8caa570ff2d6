"""Plots of the supporting statistics, one module a method."""

import io
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING

from relief.errors import InputError
from relief.io.atomic import write_bytes

if TYPE_CHECKING:
    from matplotlib.axes import Axes

FORMATS = ("png", "svg", "pdf")
PANEL_INCHES = (6.0, 4.4)
_STYLE = {"axes.grid": True, "grid.alpha": 0.3, "axes.formatter.useoffset": False}


@contextmanager
def panels(path: Path, count: int = 1) -> Iterator[list["Axes"]]:
    """Yield `count` axes, two to a row, and then save them in the format that the name ends with."""
    kind = path.suffix[1:].lower()
    if kind not in FORMATS:
        raise InputError(f"{path}: a plot's name must end with .png, .svg or .pdf.")
    import matplotlib
    from matplotlib.figure import Figure

    columns, rows = min(count, 2), (count + 1) // 2
    content = io.BytesIO()
    with matplotlib.rc_context(_STYLE):  # type: ignore[arg-type]
        figure = Figure((PANEL_INCHES[0] * columns, PANEL_INCHES[1] * rows), layout="constrained")
        yield [figure.add_subplot(rows, columns, index + 1) for index in range(count)]
        figure.savefig(content, format=kind, dpi=150)
    write_bytes(path, content.getvalue())


def literal(text: str) -> str:
    """A user's text for a label, where a dollar sign would start a formula."""
    return text.replace("$", r"\$")
