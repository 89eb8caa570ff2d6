"""`relief stats`: the supporting fatigue statistics."""

import click

from relief.cli._lazy import LazyGroup

METHODS = {
    "fit": "Fit a life distribution, with run-outs, bounds and B-lives.",
    "sn": "Fit S-N and P-S-N curves, straight or curved, with run-outs.",
    "witness": "Size a witness sensor: its amplification K, and its waist.",
    "msd": "Life and reliability of a rivet row with multiple-site damage.",
    "pod": "Probability of detection, and the cracks that were missed.",
    "spectrum": "Make a TWIST or MiniTWIST load sequence.",
    "rainflow": "Count cycles; equivalent stress and Miner's sum.",
    "composite": "S-N curve and strength of a composite, from static tests.",
    "sendeckyj": "Equivalent static strength and life scatter of a composite.",
    "lef": "Life factor and load enhancement factor.",
    "blocks": "Residual strength and life under programme loading.",
    "demonstrate": "Plan or judge a test without failures.",
    "weakest": "Size effect: the weakest of several elements.",
    "clusters": "The cluster model of saturation, beside a simulation.",
}


@click.group(cls=LazyGroup, package=__name__, summaries=METHODS)
def command() -> None:
    """Supporting fatigue statistics. Each method prints a table, or JSON with --json."""
