"""A structure's sensors side by side: a map where they have positions, and otherwise a strip."""

import math
from collections.abc import Iterable, Sequence
from typing import NamedTuple

import numpy as np
from markupsafe import Markup

from relief.life.plan.structure import in_natural_order
from relief.life.records import StructureResult, Verdict
from relief.report.numbers import is_number
from relief.report.templating import render
from relief.results import SensorResult

WIDTH, MAP_HEIGHT, MARGIN = 800, 380, 40
LARGEST_RADIUS, SMALLEST_RADIUS = 20, 4
LETTER_WIDTH = 7  # of a name under its site
LONGEST_NAME = 16
MOST_NAMED = 60  # in a strip; more names would fill a page
# From no life used to all of it. It darkens steadily, so it survives a grey printer.
SCALE = ((255, 247, 214), (254, 204, 92), (240, 110, 50), (140, 10, 30))


class _Site(NamedTuple):
    sensor: SensorResult
    x: float
    y: float
    radius: float
    label: str


def structure_picture(structure: StructureResult, sensors: Iterable[SensorResult]) -> Markup:
    """Inline SVG, in which each site has `data-sensor`. Sensors of other structures are left out."""
    given = {one.name: one for one in sensors}
    own = [given[name] for name in in_natural_order(structure.sensors) if name in given]
    placed = [one for one in own if one.position]
    rest = [one for one in own if not one.position]
    sites, bottom = _map(placed) if placed else ([], 0.0)
    note_at = bottom + 14 if placed and rest else None
    if rest:
        strip, bottom = _strip(rest, note_at or 0)
        sites += strip
    by_name = {site.sensor.name: site for site in sites}
    pairs = [(by_name[a], by_name[b]) for a, b in structure.neighbours if a in by_name and b in by_name]
    values = {"sites": sites, "pairs": pairs, "note_at": note_at, "bottom": round(bottom), "width": WIDTH}
    return Markup(render("structure.svg", structure=structure, colour=_colour, mark=_mark, **values))


def _short(name: str) -> str:
    return name if len(name) <= LONGEST_NAME else f"…{name[1 - LONGEST_NAME :]}"


def _strip(sensors: Sequence[SensorResult], top: float) -> tuple[list[_Site], float]:
    labels = [_short(one.name) if len(sensors) <= MOST_NAMED else "" for one in sensors]
    radius = LARGEST_RADIUS if labels[0] else LARGEST_RADIUS / 2
    step = max(2 * radius + 6, LETTER_WIDTH * max(map(len, labels)) + 6)
    rise, in_row = 2 * radius + (26 if labels[0] else 6), int(WIDTH // step)
    sites = [
        _Site(one, (at % in_row + 0.5) * step, top + 6 + radius + at // in_row * rise, radius, labels[at])
        for at, one in enumerate(sensors)
    ]
    return sites, sites[-1].y - radius + rise


def _map(sensors: Sequence[SensorResult]) -> tuple[list[_Site], float]:
    """Both axes have one scale, and y runs upward."""
    points = np.array([one.position for one in sensors], float) * (1, -1)
    points -= points.min(axis=0)
    points /= (points.max(axis=0) / (WIDTH - 3 * MARGIN, MAP_HEIGHT)).max() or 1
    points += (1.5 * MARGIN, MARGIN * 0.7)
    gaps = [min(np.delete(np.hypot(*(points - p).T), at), default=math.inf) for at, p in enumerate(points)]
    usual = float(np.median(gaps))
    sites = []
    for one, (x, y), gap in zip(sensors, points, gaps, strict=True):
        radius, label = max(min(0.42 * min(gap, usual), LARGEST_RADIUS), SMALLEST_RADIUS), _short(one.name)
        fits = gap >= max(LETTER_WIDTH * len(label), 2 * radius + 18)
        sites.append(_Site(one, x, y, radius, label if fits else ""))
    # The worst is drawn last, so that nothing hides it.
    sites.sort(key=lambda site: -list(Verdict).index(site.sensor.latest.verdict))
    return sites, points[:, 1].max() + MARGIN


def _colour(life_used: float | None) -> str:
    if not is_number(life_used):
        return "#ffffff"
    stops = np.linspace(0, 1, len(SCALE))
    return "#" + "".join(f"{round(np.interp(life_used, stops, one)):02x}" for one in zip(*SCALE, strict=True))


def _mark(verdict: Verdict) -> str:
    """The sign of a verdict that needs attention, as on its chip."""
    signs = {Verdict.CRACKED: "✕", Verdict.CRACK: "■", Verdict.NEAR_LIMIT: "▲", Verdict.UNKNOWN: "?"}
    return (signs | {Verdict.WATCH: "◆"}).get(verdict, "")
