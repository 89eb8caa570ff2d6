"""The cluster model as lines, and the simulation as points."""

from pathlib import Path

import numpy as np

from relief.report.plots import panels
from relief.stats.cracks.clusters import ClusterComparison


def plot_clusters(path: Path, found: ClusterComparison) -> None:
    def column(name: str) -> np.ndarray:
        return np.array([getattr(point, name) for point in found.points], float)

    x, mass = column("concentration"), column("simulated_mass")
    # The mass runs away at high concentrations, and would flatten the crossing with the spacing.
    top = 1.5 * max(column("spacing").max(), column("simulated_spacing").max())
    with panels(path, 2) as (means, counts):
        means.plot(x, column("spacing"), "C0.-", label="spacing (2.13)")
        means.plot(x, column("simulated_spacing"), "C0o", fillstyle="none", label="spacing, simulated")
        means.plot(x, column("mass"), "C1.-", label="mass (2.15)")
        means.plot(x, column("fitted_mass"), "C1.--", label="fitted mass (2.17)")
        means.plot(x, mass, "C1o", fillstyle="none", label="mass, simulated")
        means.vlines(x, column("simulated_mass_low"), column("simulated_mass_high"), "C1")
        means.axvline(found.merge_concentration, color="grey", label="merging (2.18)")
        means.axvline(found.simulated_merge_concentration, color="grey", ls=":", label="merging, simulated")
        means.set(title=f"{found.neighbours} neighbours", ylabel="Cells", ylim=(0, top))
        for size in range(3):
            counts.plot(x, column("counts")[:, size], f"C{size}.-", label=f"mass {size + 1}")
            counts.plot(x, column("simulated_counts")[:, size], f"C{size}o", fillstyle="none")
        counts.set(title="Lines: (2.6); circles: simulated", ylabel="Clusters per cell")
        for axes in (means, counts):
            axes.set_xlabel("Concentration of relief")
            axes.legend(fontsize="small")
