"""The tests, Sendeckyj curve and fatigue threshold of each series."""

from collections.abc import Sequence
from pathlib import Path

import numpy as np

from relief.report.plots import literal, panels
from relief.stats._float_range import in_range
from relief.stats.composites.sendeckyj import SendeckyjFit
from relief.stats.composites.sendeckyj_threshold import CompositeThreshold


@in_range
def draw(path: Path, results: Sequence[tuple[str, SendeckyjFit, CompositeThreshold]]) -> None:
    with panels(path, len(results)) as every:
        for axes, (label, fit, limit) in zip(every, results, strict=True):
            static = [(1.0, s.equivalent_strength_mpa) for s in fit.specimens if s.cycles == 1]
            failed = [(s.cycles, s.stress_mpa) for s in fit.specimens if s.failed]
            survived = [(s.cycles, s.stress_mpa) for s in fit.specimens if s.cycles > 1 and not s.failed]
            safe = [(level.n95_95_cycles, level.stress_mpa) for level in limit.levels]
            for points, style, name in (
                (static, "ks", "Static"),
                (failed, "C0o", "Failed"),
                (survived, "C2>", "Run-out"),
                (safe, "C1x", "N95/95"),
            ):
                if points:
                    axes.semilogx(*zip(*points, strict=True), style, label=name, markersize=5)
            end = limit.threshold_cycles
            cycles = np.geomspace(1, max(end, *(s.cycles for s in fit.specimens)), 200)
            median = np.array([fit.stress(count) for count in cycles.tolist()])
            axes.plot(cycles, median, "C0", label="Median curve")
            axes.plot(
                cycles, median * limit.curve_threshold_mpa / fit.stress(end), "C0:", label="95/95 curve"
            )
            cycles = np.geomspace(min(end, *(life for life, _ in safe)), end, 50)
            line = limit.line_threshold_mpa * (cycles / end) ** limit.line_slope
            axes.plot(cycles, line, "C1--", label="95/95 line")
            axes.plot(end, limit.threshold_mpa, "C3D", label=f"Threshold {limit.threshold_mpa:.4g} MPa")
            axes.set(xlabel="Cycles", ylabel="Peak stress, MPa", title=literal(label))
            axes.legend(loc="lower left", fontsize="small")
