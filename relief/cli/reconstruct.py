"""`relief reconstruct`."""

from pathlib import Path
from typing import Any

import click

PATH = click.Path(path_type=Path)


@click.command("reconstruct")
@click.argument("stack", type=PATH)
@click.option(
    "--wavelength-nm", type=float, required=True, metavar="W", help="The mean wavelength of the light, in nm."
)
@click.option(
    "--step-nm", type=float, metavar="S", help="The distance between frames of a white-light scan, in nm."
)
@click.option(
    "--phase-step-deg",
    type=float,
    metavar="P",
    help="The phase shift between phase-shifted frames, in degrees.",
)
@click.option(
    "--pixel-size", "pixel_size_um", type=float, required=True, metavar="UM", help="The pixel size, in µm."
)
@click.option("--out", type=PATH, required=True, metavar="HEIGHTS.tif", help="The height map to write.")
@click.option(
    "--reverse", is_flag=True, help="Swap hills and pits. Use this if the height falls during the scan."
)
def command(stack: Path, out: Path, **settings: Any) -> None:
    """Turn a stack of interferograms into a height map.

    STACK is a folder of frames, a multi-page TIFF or an AVI. Give either --step-nm or --phase-step-deg.
    """
    import numpy as np

    from relief.batch.reconstruction import reconstruct

    heights = reconstruct(stack, out, **settings)
    rows, columns = heights.z_um.shape
    measured = heights.z_um[np.isfinite(heights.z_um)]
    click.echo(
        f"{columns} x {rows} points, {measured.size / heights.z_um.size:.1%} measured, "
        f"height range {np.ptp(measured):.3f} um. Written: {out}"
    )
    for _, text in heights.notes:
        click.echo(f"Warning: {text}", err=True)
