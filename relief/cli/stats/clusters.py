"""`relief stats clusters`."""

from dataclasses import asdict
from pathlib import Path
from typing import Any

import click

from relief.cli.stats._method import method
from relief.cli.stats._output import Listing, Output
from relief.report.plots.clusters import plot_clusters
from relief.stats.cracks.clusters import CONCENTRATIONS, LATTICES, compare_clusters


@method
@click.option("--neighbours", default=4, help="Of a cell: 3, 4 or 6.")
@click.option(
    "--concentration", "concentrations", multiple=True, default=CONCENTRATIONS, help="Of relief; repeatable."
)
@click.option("--side", "side_cells", default=256, help="Of a simulated lattice, in cells.")
@click.option("--seed", default=0, help="Of the simulation.")
@click.option("--confidence", default=0.9, help="Two-sided, of the simulated mass in the JSON and the plot.")
def command(plot: Path | None, **given: Any) -> Output:
    """The cluster model of saturation, beside a simulation of random cells on a lattice."""
    found, side, seed = compare_clusters(**given), given["side_cells"], given["seed"]
    if plot:
        plot_clusters(plot, found)
    means = [(p.spacing, p.simulated_spacing, p.mass, p.fitted_mass, p.simulated_mass) for p in found.points]
    counts = [
        [n for size in range(3) for n in (p.counts[size], p.simulated_counts[size])] for p in found.points
    ]

    def rows(values: list[Any]) -> list[list[Any]]:
        return [
            [point.concentration, *(None if value is None else f"{value:.4g}" for value in row)]
            for point, row in zip(found.points, values, strict=True)
        ]

    parts: list[Listing | str] = [
        f"{found.neighbours} neighbours; {LATTICES} lattices of {side} x {side} cells, seed {seed}\n",
        Listing(
            "Mean spacing and mass of clusters, in cells",
            rows(means),
            ("x", "Spacing", "simulated", "Mass", "fitted", "simulated"),
        ),
        Listing(
            "Clusters per cell",
            rows(counts),
            ("x", "Of 1", "simulated", "Of 2", "simulated", "Of 3", "simulated"),
        ),
        f"Clusters merge at x = {found.merge_concentration:.4f} in the model, "
        f"and at {found.simulated_merge_concentration:.3f} in the simulation.",
    ]
    return Output(asdict(found) | {name: given[name] for name in ("side_cells", "seed", "confidence")}, parts)
