"""The amplification of a witness against its waist."""

from pathlib import Path

import numpy as np

from relief.life.witness.sizing import PUBLISHED_K, amplification
from relief.report.plots import panels


def plot_witness(path: Path, length: float, allowed: tuple[float, float] | None) -> None:
    """`allowed` is the range of K to shade."""
    waists = np.linspace(0.05, 1, 60).tolist()
    with panels(path) as (axes,):
        axes.plot(waists, [amplification(waist, length) for waist in waists], label="Compliance formula")
        axes.plot(list(PUBLISHED_K), list(PUBLISHED_K.values()), "o", color="black", label="Published")
        axes.set(xlabel="Waist over width", ylabel="K", ylim=(0.9, None))
        if allowed:
            axes.axhspan(*allowed, color="C2", alpha=0.15, label="Forms relief, and does not yield")
        axes.legend()
