"""`relief stats witness`."""

from pathlib import Path
from typing import Any

import click

from relief.cli.stats._method import choice_option, method
from relief.cli.stats._output import Listing, Output
from relief.errors import DataError, InputError
from relief.inputs.sensors.study_file import Loading
from relief.life.witness.sizing import (
    PUBLISHED_K,
    WAIST_LENGTH,
    amplification,
    amplification_range,
    waist_for,
)
from relief.life.witness.stress import NO_RELIEF_MPA, PEAK_OVER_MEAN, YIELD_MPA
from relief.report.plots.witness import plot_witness

CAUTIONS = (
    "The published values cannot be reproduced from the source, which gives neither the waist's length nor "
    "its fillet.",
    "The fillet's stress concentration is left out, and the bolts are taken as rigid.",
    "K must be confirmed with a strain gauge.",
)


@method
@click.option(
    "--stress",
    "stresses",
    type=float,
    multiple=True,
    metavar="MPA",
    help="The structure's: the peak of a cycle, or the mean of a spectrum. May be repeated.",
)
@choice_option("--loading", Loading, "tension", "Random is TWIST or MiniTWIST.")
@click.option("--waist", type=float, metavar="SHARE", help="Give K for a waist of this share of the width.")
@click.option("--k", type=float, help="Give the waist for this K.")
@click.option("--waist-length", "length", default=WAIST_LENGTH, help="Share of the length between the bolts.")
def command(
    stresses: tuple[float, ...],
    loading: str,
    waist: float | None,
    k: float | None,
    length: float,
    plot: Path | None,
) -> Output:
    """Size a witness sensor: the K that forms relief without yielding, and the waist that gives it."""
    if waist is not None and k is not None:
        raise InputError("Give either --waist or --k; each follows from the other.")
    if waist is not None:
        k = amplification(waist, length)
    elif k is not None and (waist := waist_for(k, length)) is None:
        raise DataError(f"no waist gives K = {k:g}: at this length K lies from 1 to below {1 / length:.3g}.")
    published = [
        {"waist": r, "published_k": K, "k": amplification(r, length)} for r, K in PUBLISHED_K.items()
    ]
    result: dict[str, Any] = {"stress_mpa": stresses, "loading": loading, "waist_length": length}
    result |= {"waist": waist, "k": k, "k_low": None, "k_high": None, "published": published}
    parts: list[Listing | str] = []
    warnings, allowed = list[str](), None
    if stresses:
        low, high = amplification_range(stresses, loading)
        allowed = (low, high) if low < high else None
        result |= {"k_low": low, "k_high": high} if allowed else {}
        parts, warnings = _range(low, high, loading, length)
        if k is not None and not low < k <= high:
            warnings.append(
                f"With K = {k:.3g} the witness would {'yield' if k > high else 'form no relief'}."
            )
    if k is not None:
        parts.append(f"A waist of {waist:.3g} of the width gives K = {k:.3g}.")
    if plot:
        plot_witness(plot, length, allowed)
    rows = [(row["waist"], row["published_k"], round(row["k"], 2)) for row in published]
    title = f"K by 1/(length + (1 - length) * waist), with a length of {length:g}"
    parts.append(Listing(title, rows, ("Waist over width", "Published", "Ours")))
    return Output(result | {"warnings": [*warnings, *CAUTIONS]}, parts)


def _range(low: float, high: float, loading: str, length: float) -> tuple[list[Listing | str], list[str]]:
    peak = PEAK_OVER_MEAN.get(loading, 1.0)
    lines: list[Listing | str] = [
        f"Relief forms only above {NO_RELIEF_MPA:g} MPa, which needs K above {low:.3g}.",
        f"The witness yields above {YIELD_MPA:g} MPa, which allows K up to {high:.3g}"
        + (f", since the peaks are {peak:g} times the mean." if peak > 1 else "."),
    ]
    if low >= high:
        return lines, ["No one K serves all these stresses. Fit a witness for each part of their range."]
    widest = waist_for(max(low, 1.0), length)
    if high < 1 or widest is None:
        return lines, [
            "No waist of this length gives such a K. Change the length, or polish the part itself."
        ]
    lines.append(f"The waist may be {waist_for(high, length) or 0:.3g} to {widest:.3g} of the width.")
    return lines, []
