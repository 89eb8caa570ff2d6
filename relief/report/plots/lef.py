"""Load enhancement against the length of the test."""

from pathlib import Path

import numpy as np

from relief.report.plots import panels
from relief.stats._float_range import in_range
from relief.stats.composites.lef import LoadEnhancement, load_enhancement


@in_range
def draw(path: Path, result: LoadEnhancement) -> None:
    lengths = [test.lifetimes for test in result.tests]
    ends = [1.0, result.life_factor, *lengths]
    curve = load_enhancement(
        life_shape=result.life_shape,
        strength_shape=result.strength_shape,
        articles=result.articles,
        lifetimes=tuple(np.geomspace(min(ends), max(ends), 200)),
        reliability=result.reliability,
        confidence=result.confidence,
    ).tests
    with panels(path) as (axes,):
        axes.plot([test.lifetimes for test in curve], [test.lef for test in curve])
        axes.plot(lengths, [test.lef for test in result.tests], "o", label="Tests listed")
        axes.plot(result.life_factor, 1, "s", label=f"Life factor {result.life_factor:.4g}")
        axes.set(xlabel="Test length, design lifetimes", ylabel="Load enhancement factor")
        axes.set_title(f"Life shape {result.life_shape:g}, strength shape {result.strength_shape:g}")
        axes.legend()
