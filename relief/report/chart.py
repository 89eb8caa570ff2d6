"""Small inline SVG charts: lines, bands and points on linear or logarithmic axes."""

from collections.abc import Collection, Iterable, Iterator, Sequence
from dataclasses import dataclass
from typing import Literal

from markupsafe import Markup, escape

from relief.report.axes import Axis
from relief.report.numbers import plain

WIDTH, HEIGHT = 440, 270
LEFT, RIGHT, TOP, BOTTOM = 62, 412, 32, 228
# A generous mean glyph width of the 11 px labels: SVG cannot measure text for us.
GLYPH_WIDTH = 6
# Told apart with any common colour blindness.
INK, BLUE, ORANGE = "#1f2933", "#2563a8", "#c25700"


@dataclass(frozen=True)
class Line:
    """A line through the points. Only a labelled series enters the legend."""

    x: Sequence[float]
    y: Sequence[float]
    label: str = ""
    colour: str = BLUE
    dashed: bool = False


@dataclass(frozen=True)
class Band:
    """The area between two curves."""

    x: Sequence[float]
    low: Sequence[float]
    high: Sequence[float]
    label: str = ""
    colour: str = BLUE


@dataclass(frozen=True)
class Points:
    """Markers, with error bars reaching `errors` above and below them."""

    x: Sequence[float]
    y: Sequence[float]
    label: str = ""
    colour: str = INK
    errors: Sequence[float] = ()
    marker: Literal["dot", "square"] = "dot"


@dataclass(frozen=True)
class Names:
    """Names of points, shown under the mouse. Those at the places in `written` are written out, in
    that order, where there is room.
    """

    x: Sequence[float]
    y: Sequence[float]
    names: Sequence[str]
    written: Sequence[int]
    marked: Collection[str] = ()


Series = Line | Band | Points


def chart(
    title: str, x_axis: Axis, y_axis: Axis, series: Sequence[Series], names: Names | None = None
) -> Markup:
    """Draw the series in order. Values that an axis cannot show, such as NaN, are left out."""
    data = [(x, y) for one in series for x, y in _extent(one, y_axis) if x_axis.shows(x) and y_axis.shows(y)]
    frame = _Frame(x_axis, y_axis, x_axis.ticks(x for x, _ in data), y_axis.ticks(y for _, y in data))
    parts = [*frame.grid(), *(_draw(one, frame) for one in series), *_legend(series)]
    parts += _names(names, frame) if names else ()
    return Markup(
        f'<svg class="chart" viewBox="0 0 {WIDTH} {HEIGHT}" role="img" aria-label="{escape(title)}" '
        f'font-size="11" fill="#52606d">{"".join(parts)}</svg>'
    )


@dataclass(frozen=True)
class _Frame:
    x_axis: Axis
    y_axis: Axis
    x_ticks: list[float]
    y_ticks: list[float]

    def across(self, x: float) -> float:
        return LEFT + (RIGHT - LEFT) * self.x_axis.share(x, self.x_ticks)

    def down(self, y: float) -> float:
        return BOTTOM - (BOTTOM - TOP) * self.y_axis.share(y, self.y_ticks)

    def place(self, xs: Iterable[float], ys: Iterable[float]) -> list[str]:
        return [
            f"{self.across(x):.1f},{self.down(y):.1f}"
            for x, y in zip(xs, ys, strict=True)
            if self.x_axis.shows(x) and self.y_axis.shows(y)
        ]

    def grid(self) -> Iterator[str]:
        rules = [f"M{self.across(x):.1f},{TOP}V{BOTTOM}" for x in self.x_ticks]
        rules += [f"M{LEFT},{self.down(y):.1f}H{RIGHT}" for y in self.y_ticks]
        yield f'<path d="{"".join(rules)}" stroke="#e4e8ec"/>'
        yield f'<path d="M{LEFT},{TOP}V{BOTTOM}H{RIGHT}" stroke="#8a96a3" fill="none"/>'
        # Labels of a million and more would touch, so every second one is left out.
        for x in self.x_ticks[:: 2 if self.x_ticks[-1] >= 1e6 and len(self.x_ticks) > 5 else 1]:
            yield _text(self.across(x), BOTTOM + 15, plain(x))
        for y in self.y_ticks:
            yield _text(LEFT - 6, self.down(y) + 4, plain(y), "end")
        yield _text((LEFT + RIGHT) / 2, HEIGHT - 7, self.x_axis.label)
        yield f'<g transform="rotate(-90)">{_text(-(TOP + BOTTOM) / 2, 11, self.y_axis.label)}</g>'


def _extent(series: Series, y_axis: Axis) -> Iterator[tuple[float, float]]:
    if isinstance(series, Band):
        yield from zip((*series.x, *series.x), (*series.low, *series.high), strict=True)
        return
    yield from zip(series.x, series.y, strict=True)
    if isinstance(series, Points):
        for x, y, error in zip(series.x, series.y, series.errors, strict=False):
            yield from ((x, max(y - error, y_axis.floor)), (x, y + error))


def _draw(series: Series, frame: _Frame) -> str:
    if isinstance(series, Band):
        return _shape(series, frame.place(series.x, series.low) + frame.place(series.x, series.high)[::-1])
    shape = _shape(series, frame.place(series.x, series.y))
    return _error_bars(series, frame) + shape if isinstance(series, Points) else shape


def _error_bars(points: Points, frame: _Frame) -> str:
    bars = zip(points.x, points.y, points.errors, strict=False)
    floor = frame.y_axis.floor
    ends = [frame.place((x, x), (max(y - error, floor), y + error)) for x, y, error in bars if error > 0]
    path = "".join("M{0}m-4,0h8M{0}L{1}m-4,0h8".format(*pair) for pair in ends if len(pair) == 2)
    return f'<path d="{path}" stroke="{escape(points.colour)}" fill="none"/>' if path else ""


def _shape(series: Series, places: list[str]) -> str:
    colour, outline = escape(series.colour), " ".join(places)
    if isinstance(series, Band):
        return f'<polygon points="{outline}" fill="{colour}" fill-opacity=".16"/>'
    if isinstance(series, Line):
        dashes = ' stroke-dasharray="5 4"' if series.dashed else ""
        return f'<polyline points="{outline}" fill="none" stroke="{colour}" stroke-width="1.5"{dashes}/>'
    marker = "m-3,0a3,3 0 1 0 6,0a3,3 0 1 0 -6,0" if series.marker == "dot" else "m-2.5,-2.5h5v5h-5z"
    return f'<path d="{"".join(f"M{place}{marker}" for place in places)}" fill="{colour}"/>'


def _names(names: Names, frame: _Frame) -> Iterator[str]:
    places = {
        at: (frame.across(x), frame.down(y))
        for at, (x, y) in enumerate(zip(names.x, names.y, strict=True))
        if frame.x_axis.shows(x) and frame.y_axis.shows(y)
    }
    taken: list[tuple[float, float, float]] = []
    for at in (at for at in names.written if at in places):
        (x, y), name = places[at], names.names[at]
        half = GLYPH_WIDTH * len(name) / 2
        for across, down in ((x + half + 4, y + 3), (x - half - 4, y + 3), (x, y - 6), (x, y + 12)):
            is_free = all(abs(across - a) > half + h or abs(down - d) > 9 for a, d, h in taken)
            if is_free and LEFT + half <= across <= WIDTH - half:
                taken.append((across, down, half))
                colour = ORANGE if name in names.marked else INK
                yield f'<g font-size="9" fill="{colour}">{_text(across, down, name)}</g>'
                break
    for at, (x, y) in places.items():
        ring = f' stroke="{ORANGE}"' if names.names[at] in names.marked else ""
        title = f"<title>{escape(names.names[at])}</title>"
        yield f'<circle cx="{x:.1f}" cy="{y:.1f}" r="4" fill-opacity="0"{ring}>{title}</circle>'


def _legend(series: Sequence[Series]) -> Iterator[str]:
    x = LEFT
    for one in (one for one in series if one.label):
        if isinstance(one, Band):
            yield _shape(one, [f"{x},9", f"{x + 16},9", f"{x + 16},19", f"{x},19"])
        else:
            yield _shape(one, [f"{x},14", f"{x + 16},14"] if isinstance(one, Line) else [f"{x + 10},14"])
        yield _text(x + 20, 18, one.label, "start")
        x += 36 + GLYPH_WIDTH * len(one.label)


def _text(x: float, y: float, words: str, anchor: str = "middle") -> str:
    return f'<text x="{x:.1f}" y="{y:.1f}" text-anchor="{anchor}">{escape(words)}</text>'
