"""The distribution of one element beside that of the weakest of several."""

from pathlib import Path

import numpy as np

from relief.report.plots import panels
from relief.stats.lives.weakest import WeakestLink, _element


def plot_weakest(path: Path, result: WeakestLink, parameters: dict[str, float | None]) -> None:
    """`parameters` are the element's mean, deviation, shape and scale."""
    element = _element(result.distribution, **parameters)
    shares = np.linspace(0.002, 0.995, 400)
    with panels(path) as (axes,):
        for count, label in ((1.0, "One element"), (result.elements, f"Weakest of {result.elements:g}")):
            axes.plot(element.ppf(-np.expm1(np.log1p(-shares) / count)), shares, label=label)
        axes.plot(result.median, 0.5, "o", color="C1", label=f"Median, {result.median:.5g}")
        axes.set(xlabel="Life or strength", ylabel="Probability of failure", ylim=(0, 1))
        axes.legend(loc="lower right")
