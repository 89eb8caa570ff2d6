"""The trade between the number of articles and the length of a test without failures."""

from contextlib import suppress
from pathlib import Path

import numpy as np

from relief.errors import DataError
from relief.report.plots import panels
from relief.report.plots._ticks import plain_log_ticks
from relief.stats.lives.demonstrate import Demonstration, demonstrate_life

LEAST_ARTICLES_SHOWN = 30


def plot_demonstration(path: Path, result: Demonstration) -> None:
    """Each curve holds the tests that show the same as its plan."""
    most = max(LEAST_ARTICLES_SHOWN, 2 * result.confidence_plan.articles)
    curves = (
        (f"{100 * result.confidence:g}% confidence", result.confidence_plan, "at_confidence"),
        ("Mean rank", result.mean_rank_plan, "by_mean_rank"),
    )
    with panels(path) as (axes,):
        for name, plan, answer in curves:
            cycles = {}
            for count in np.unique(np.geomspace(1, most, 40).round()):
                with suppress(DataError):  # normal life has no answer beyond some count
                    other = demonstrate_life(
                        articles=int(count),
                        service_cycles=plan.service_cycles,
                        probability=plan.probability,
                        distribution=result.distribution,
                        variation=result.variation,
                        shape=result.shape,
                        confidence=result.confidence,
                    )
                    cycles[count] = getattr(other, answer)
            label = f"{name}: {plan.probability:.3g} fail by {plan.service_cycles:.5g}"
            (line,) = axes.plot(list(cycles), list(cycles.values()), label=label)
            axes.plot(plan.articles, plan.test_cycles, "o", color=line.get_color())
        axes.set(xscale="log", xlabel="Articles, all surviving", ylabel="Test cycles")
        axes.set_ylim(bottom=0)
        plain_log_ticks(axes.xaxis)
        axes.legend()
