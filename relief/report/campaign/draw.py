"""Draws a campaign's figure as SVG and PNG, at the width of a journal's page."""

import io
import math
import warnings
from typing import Any

import matplotlib as mpl
import numpy as np
from matplotlib.axes import Axes
from matplotlib.cm import ScalarMappable
from matplotlib.colors import ListedColormap, Normalize
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.patches import Patch, Polygon
from matplotlib.text import Text
from matplotlib.ticker import FuncFormatter, NullFormatter
from matplotlib.transforms import Bbox

from relief.grouping import group
from relief.report.campaign.records import Drawing, Layer
from relief.report.plots._ticks import plain_log_ticks

WIDTH_IN, HEIGHT_IN, ROW_IN, DPI = 6.5, 4.6, 0.135, 300
MOST_ROWS = 120  # with a name each; more would not fit on any page
MOST_LEVELS = 6  # of stress in a legend; more get a colour bar
LONGEST_NAME = 28
INK, NO_STRESS = "#222222", "#777777"
_COLOURS = ListedColormap(mpl.colormaps["plasma"](np.linspace(0, 0.8, 256)))  # its yellow is too pale
_STYLE: dict[Any, Any] = {
    "font.size": 9,
    "text.parse_math": False,
    "axes.grid": True,
    "axes.axisbelow": True,
    "grid.color": "#e6e6e6",
    "svg.hashsalt": "relief",
}
_END = {"linestyle": "", "markersize": 6, "zorder": 5}
_MARKS: dict[str, dict[str, Any]] = {
    "history": {"marker": ".", "markersize": 3.5, "linewidth": 0.8, "alpha": 0.75},
    "reading": {"marker": "o", "markersize": 3, "linestyle": "", "alpha": 0.7, "markeredgewidth": 0},
    "bar": {"linewidth": 1.0, "alpha": 0.8},
    "crack": _END | {"marker": "X", "markersize": 7.5, "markeredgecolor": "white", "markeredgewidth": 0.4},
    "bracket": _END | {"marker": "D", "markersize": 4.5, "markerfacecolor": "white"},
    "runout": _END | {"marker": ">", "markerfacecolor": "white"},
    "bound": _END | {"marker": "o", "markersize": 5, "markerfacecolor": "white"},
    "curve": {"linewidth": 1.3, "zorder": 3},
    "dashed": {"linewidth": 1.0, "linestyle": "--", "zorder": 3},
}
_BAND: dict[str, Any] = {"color": "#8899aa", "alpha": 0.25, "linewidth": 0}


def draw(drawing: Drawing) -> tuple[bytes, bytes]:
    """The SVG and the PNG."""
    rows = min(len(drawing.row_names), MOST_ROWS)
    height = max(3.0, 1.6 + ROW_IN * rows) if rows else HEIGHT_IN
    svg, png = io.BytesIO(), io.BytesIO()
    with mpl.rc_context(_STYLE), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing")  # the table has the whole name
        figure = Figure((WIDTH_IN, height), layout="constrained")
        axes = figure.add_subplot(xlabel=drawing.x_label, ylabel=drawing.y_label)
        _layers(axes, drawing)
        _scales(axes, drawing)
        _legend(figure, axes, drawing)
        figure.draw_without_rendering()
        figure.set_layout_engine("none")
        _names(axes, drawing)
        figure.savefig(svg, format="svg", metadata={"Date": None, "Creator": "relief"})
        figure.savefig(png, format="png", dpi=DPI, pil_kwargs={"compress_level": 3})
    return svg.getvalue(), png.getvalue()


def _colour(stress: float | None, stresses: tuple[float, ...]) -> Any:
    if stress is None:
        return NO_STRESS if stresses else _COLOURS(0.0)
    if len(stresses) > MOST_LEVELS:
        return _COLOURS((stress - stresses[0]) / (stresses[-1] - stresses[0]))
    return _COLOURS(stresses.index(stress) / max(len(stresses) - 1, 1))


def _layers(axes: Axes, drawing: Drawing) -> None:
    """Layers that look alike are one line with gaps, so that a thousand specimens cost little."""
    for (mark, stress), alike in group(drawing.layers, lambda one: (one.mark, one.stress_mpa)).items():
        if mark == "band":
            for layer in alike:
                axes.add_patch(Polygon(np.clip(layer.points, -1e15, 1e15), **_BAND))
            continue
        points = np.array([point for layer in alike for point in (*layer.points, (math.nan, math.nan))])
        if drawing.scale != "linear":
            points = np.clip(points, 1e-9, 1e15)  # an open end runs out of the frame
        colour = INK if mark in ("curve", "dashed") else _colour(stress, drawing.stresses)
        axes.plot(*points.T, color=colour, **_MARKS[mark])


def _scales(axes: Axes, drawing: Drawing) -> None:
    if names := drawing.row_names:
        axes.set_ylim(len(names) - 0.4, -0.6)
        shown = range(len(names) if len(names) <= MOST_ROWS else 0)
        axes.set_yticks(shown, [_short(names[at]) for at in shown], fontsize=7 if len(names) > 12 else 9)
        return
    if drawing.scale == "linear":
        axes.set(xlim=(0, None), ylim=(min(0, axes.dataLim.y0), None))
    else:
        # Only the marks set the frame: a wide interval must not squeeze them into a corner.
        marks = (one for one in drawing.layers if one.mark not in ("bar", "band"))
        x, y = np.transpose([point for layer in marks for point in layer.points])
        axes.set(xscale="log", yscale="log")
        if drawing.scale == "equal log":
            ends = (min(*x, *y) / 1.4, max(*x, *y) * 1.4)
            axes.plot(ends, ends, color=INK, **_MARKS["dashed"])
            axes.set(xlim=ends, ylim=ends)
        else:
            axes.set(xlim=(min(x) / 1.6, max(x) * 1.6), ylim=(min(y) / 1.06, max(y) * 1.06))
    for axis in (axes.xaxis, axes.yaxis):
        if drawing.scale != "linear":
            plain_log_ticks(axis)
            axis.set_minor_formatter(NullFormatter())
        axis.set_major_formatter(FuncFormatter(lambda value, _: f"{value:,.10g}".replace(",", "\u202f")))


def _legend(figure: Figure, axes: Axes, drawing: Drawing) -> None:
    """Under the axes, where it hides nothing."""
    labelled = {layer.label: layer.mark for layer in drawing.layers if layer.label and layer.points}
    if drawing.scale == "equal log":
        labelled["Exact prediction"] = "dashed"
    keys: dict[str, Any] = {
        label: Patch(**_BAND) if mark == "band" else Line2D([], [], color=INK, **_MARKS[mark])
        for label, mark in labelled.items()
    }
    stresses = drawing.stresses
    used = {one.stress_mpa for one in drawing.layers if one.mark not in ("band", "curve", "dashed")}
    if len(stresses) > MOST_LEVELS:
        colours = ScalarMappable(Normalize(stresses[0], stresses[-1]), _COLOURS)
        figure.colorbar(colours, ax=axes, label="Stress, MPa", aspect=35)
    else:
        keys |= {f"{s:g} MPa": Patch(color=_colour(s, stresses)) for s in stresses if s in used}
    if stresses and None in used:
        keys["Stress unknown or changed"] = Patch(color=NO_STRESS)
    labels = [_short(label, 36) for label in keys]
    figure.legend(keys.values(), labels, loc="outside lower center", ncols=3, frameon=False, fontsize=8)


def _names(axes: Axes, drawing: Drawing) -> None:
    """Each name goes to the nearest place in the frame that is free of names and marks."""
    named = [layer for layer in drawing.layers if layer.name]
    taken = [Bbox([at - 4, at + 4]) for at in (axes.transData.transform(one.points[-1]) for one in named)]
    for layer in named:
        _name(axes, layer, taken)


def _name(axes: Axes, layer: Layer, taken: list[Bbox]) -> None:
    for rise in (7, -7, 16, -16, 25, -25, 34, -34, 43, -43):
        for side in (1, -1):
            text = axes.annotate(
                _short(layer.name),
                layer.points[-1],
                (5 * side, rise),
                textcoords="offset points",
                ha="left" if side > 0 else "right",
                va="center",
                fontsize=7,
                zorder=6,
                bbox={"facecolor": "white", "alpha": 0.7, "pad": 0.5, "linewidth": 0},
                arrowprops={"arrowstyle": "-", "linewidth": 0.4, "relpos": (side < 0, 0.5), "shrinkA": 0},
            )
            text.get_window_extent()  # this places it
            box = Text.get_window_extent(text)  # without its pointer
            if not box.count_overlaps(taken) and all(axes.bbox.contains(*c) for c in box.corners()):
                taken.append(box.padded(3))
                return
            text.remove()


def _short(name: str, most: int = LONGEST_NAME) -> str:
    """Names often differ only at their ends, so the middle is cut."""
    text = "".join(letter if letter.isprintable() else " " for letter in name)
    return text if len(text) <= most else f"{text[: most // 2]}…{text[1 - most // 2 :]}"
