"""A campaign's figures as plain data. Equal data give an equal picture, so none is drawn twice."""

from dataclasses import dataclass, field
from typing import Literal

Mark = Literal["history", "reading", "bar", "crack", "bracket", "runout", "bound", "curve", "dashed", "band"]
Point = tuple[float, float]


@dataclass(frozen=True)
class Layer:
    """Points drawn in one way. Those of a band are its outline. `name` is written at the last point."""

    mark: Mark
    points: tuple[Point, ...]
    stress_mpa: float | None = None
    label: str = ""  # in the legend
    name: str = ""


@dataclass(frozen=True)
class Drawing:
    """All that decides a picture. `row_names` stand at y = 0, 1, 2 and so on."""

    x_label: str
    y_label: str
    layers: tuple[Layer, ...]
    stresses: tuple[float, ...]  # of the whole campaign, so that a stress has one colour in all figures
    scale: Literal["linear", "log", "equal log"] = "linear"
    row_names: tuple[str, ...] = ()


@dataclass(frozen=True)
class Plot:
    """One figure with its numbers. `name` is that of its files and its sheet."""

    name: str
    title: str
    caption: str
    drawing: Drawing
    rows: tuple[dict[str, object], ...]
    svg: bytes = field(default=b"", repr=False)
    png: bytes = field(default=b"", repr=False)

    @property
    def columns(self) -> tuple[str, ...]:
        return tuple(dict.fromkeys(name for row in self.rows for name in row))


@dataclass(frozen=True)
class Campaign:
    """The figures, a sentence on the specimens in them, and a paragraph for a paper."""

    summary: str
    plots: tuple[Plot, ...]
    method: str
