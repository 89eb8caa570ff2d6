"""A POD curve with its trials and bound, and the cracks that were missed."""

from collections.abc import Sequence
from pathlib import Path

import numpy as np

from relief.report.plots import literal, panels
from relief.stats.cracks.pod import PodFit
from relief.stats.cracks.pod_curve import PodCurve
from relief.stats.cracks.pod_inverse import MissedCracks


def plot_pod(
    path: Path,
    curve: PodCurve,
    fit: PodFit | None,
    trials: tuple[Sequence[float], Sequence[bool]] | None,
    missed: MissedCracks | None,
    label: str,
) -> None:
    """`trials` are the sizes and hits that `fit` came from."""
    reach = 1.05 * max(trials[0]) if trials else 1.5 * abs(curve.size(0.9)) or 1.0
    sizes = np.linspace(reach / 1000, reach, 400)
    with panels(path, 2 if missed else 1) as axes:
        left = axes[0]
        left.set(
            xlim=(0, reach), ylim=(-0.04, 1.04), xlabel=literal(label), ylabel="Probability of detection"
        )
        left.plot(sizes, curve.pod(sizes), label=f"{curve.model} curve")
        left.plot(curve.size(0.9), 0.9, "o", color="C0", label=f"a90 = {curve.size(0.9):.4g}")
        if fit and trials:
            pods, uppers = np.array(fit.band).T
            left.plot(uppers, pods, "--", color="C3", label=f"95% bound ({fit.bounds})")
            if fit.a90_95:
                left.plot(fit.a90_95, 0.9, "D", color="C3", label=f"a90/95 = {fit.a90_95:.4g}")
            left.plot(*np.array(trials, float), "|", color="black", alpha=0.6, label="Hits and misses")
        left.legend(loc="center right")
        if missed:
            right = axes[1]
            size, present, unseen = np.array(missed.exceedance).T
            right.plot(size, present, label="Present")
            right.plot(size, present - unseen, label="Found")
            right.plot(size, unseen, color="C3", label="Missed")
            if missed.above <= size[-1]:
                text = f"Missed above {missed.above:.4g}: {missed.missed_share_above:.3g}"
                right.plot(missed.above, missed.missed_share_above, "D", color="C3", label=text)
            right.set(xlabel=literal(label), ylabel="Longer cracks, as a share of all present")
            right.legend()
