"""`relief stats lef`."""

from pathlib import Path
from typing import Any

import click

from relief.cli.stats._method import method
from relief.cli.stats._output import Cell, Listing, Output, plain
from relief.report.plots.lef import draw
from relief.stats.composites.lef import LIFE_SHAPE, LIFETIMES, STRENGTH_SHAPE, load_enhancement


@method
@click.option("--life-shape", default=LIFE_SHAPE, help="Weibull shape of fatigue life.")
@click.option("--strength-shape", default=STRENGTH_SHAPE, help="Weibull shape of strength.")
@click.option("--articles", default=1, type=click.IntRange(1, 10**6), help="Articles tested.")
@click.option("--lifetimes", type=float, multiple=True, help="Test length; repeat.  [default: 1, 1.5, 2, 3]")
@click.option("--lef", "lefs", type=float, multiple=True, help="Find the test length for this factor.")
@click.option("--reliability", default=0.9, help="0.9 for the B-basis, 0.99 for the A-basis.")
@click.option("--confidence", default=0.95, help="One-sided, as in the B-basis.")
def command(lifetimes: tuple[float, ...], plot: Path | None, **given: Any) -> Output:
    """Life factor and load enhancement factor for the fatigue test of a composite structure."""
    result = load_enhancement(lifetimes=lifetimes or (() if given["lefs"] else LIFETIMES), **given)
    if plot:
        draw(plot, result)
    factors: list[tuple[str, Cell]] = [
        ("Life shape", result.life_shape),
        ("Strength shape", result.strength_shape),
        ("Articles", result.articles),
        ("Reliability", str(result.reliability)),
        ("Confidence, one-sided", str(result.confidence)),
        ("Reliability factor SR", result.reliability_factor),
        ("Confidence factor SC", result.confidence_factor),
        ("Life factor", result.life_factor),
    ]
    tests = [(test.lifetimes, test.lef) for test in result.tests]
    raised = Listing("Tests at a raised load", tests, ("Lifetimes", "Load enhancement factor"))
    return Output(
        plain(result) | plain(result.tests[0]), [Listing("Test at the design load", factors), raised]
    )
