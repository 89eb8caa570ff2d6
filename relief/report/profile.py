"""A height map's profile as a small inline SVG."""

from collections.abc import Iterator, Sequence
from itertools import groupby

from markupsafe import Markup

from relief.report.chart import BLUE
from relief.report.numbers import is_number, rounded

WIDTH, HEIGHT = 250, 84
TOP, BOTTOM = 15, 69
MOST_STRETCHES = 250  # about one for each screen pixel


def profile_svg(heights_um: Sequence[float | None], step_um: float) -> Markup | None:
    """The line about zero height, broken at gaps. None if no point was measured."""
    known = [abs(height) for height in heights_um if is_number(height)]
    if not known:
        return None
    reach_um, last = max(known), max(len(heights_um) - 1, 1)
    middle = (TOP + BOTTOM) / 2
    path = ""
    for run in _runs(heights_um):
        places = [
            f"{WIDTH * i / last:.1f},{middle - (middle - TOP) * z / (reach_um or 1):.1f}" for i, z in run
        ]
        path += f"M{' '.join(places)}h0"  # the empty stroke shows a lone point as a dot
    return Markup(
        f'<svg class="profile" viewBox="0 0 {WIDTH} {HEIGHT}" role="img" aria-label="Profile" '
        f'font-size="11" fill="#52606d">'
        f'<path d="M0,{TOP}H{WIDTH}M0,{middle}H{WIDTH}M0,{BOTTOM}H{WIDTH}" stroke="#d9dee4"/>'
        f'<path d="{path}" fill="none" stroke="{BLUE}" stroke-linecap="round" stroke-linejoin="round"/>'
        f'<text y="{TOP - 3}">+{rounded(reach_um)} µm</text>'
        f'<text y="{HEIGHT - 3}">−{rounded(reach_um)} µm</text>'
        f'<text x="{WIDTH}" y="{HEIGHT - 3}" text-anchor="end">'
        f"profile, {rounded(len(heights_um) * step_um)} µm long</text></svg>"
    )


def _runs(heights_um: Sequence[float | None]) -> Iterator[list[tuple[int, float]]]:
    """Unbroken runs of (index, height). A long line keeps the lowest and highest point of each stretch."""
    stride = -(-len(heights_um) // MOST_STRETCHES)
    stretches = (
        [(z, i) for i, z in enumerate(heights_um[start : start + stride], start) if is_number(z)]
        for start in range(0, len(heights_um), stride)
    )
    for measured, run in groupby(stretches, bool):
        if measured:
            yield sorted({(i, z) for stretch in run for z, i in (min(stretch), max(stretch))})
