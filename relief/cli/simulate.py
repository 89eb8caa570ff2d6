"""`relief simulate`."""

from pathlib import Path

import click

from relief.errors import InputError

DEFAULT_FOLDER = Path("simulated")
SIZE_PX = click.IntRange(64, 6000)  # from about one grain to what a lab PC's memory holds
COUNT = click.IntRange(1, 1000)  # more inspections than this could not all have their own cycle count


@click.command("simulate", context_settings={"show_default": True})
@click.argument("folder", required=False, type=click.Path(path_type=Path))
@click.option("--out", type=click.Path(path_type=Path), metavar="FOLDER", help="Another way to give FOLDER.")
@click.option("--seed", type=click.IntRange(min=0), default=0, metavar="N", help="Same seed, same study.")
@click.option("--sensors", type=COUNT, default=5, metavar="N", help="Sensors, each at its own stage of life.")
@click.option(
    "--inspections",
    type=COUNT,
    default=4,
    metavar="N",
    help="For each sensor, counting the one at zero cycles.",
)
@click.option("--fields", type=COUNT, default=2, metavar="N", help="Pictures at each inspection.")
@click.option("--size", type=SIZE_PX, default=512, metavar="PX", help="Side of each picture.")
@click.option("--no-height-maps", is_flag=True, help="Leave out the height maps and the white-light stack.")
def command(
    folder: Path | None,
    out: Path | None,
    seed: int,
    sensors: int,
    inspections: int,
    fields: int,
    size: int,
    no_height_maps: bool,
) -> None:
    """Make a synthetic study with known true values.

    Writes micrographs, height maps, one white-light stack and tables of the true values
    to FOLDER (default: simulated), which must be new or empty.
    """
    if folder and out and folder != out:
        raise InputError(f"Two folders were given, {folder} and --out {out}. Give only one.")
    folder = folder or out or DEFAULT_FOLDER

    from rich.console import Console
    from rich.progress import track

    from relief.simulate.files import require_empty, write_study
    from relief.simulate.height_files import write_stack
    from relief.simulate.plan import STRESS_MPA, plan_study
    from relief.simulate.study import PIXEL_SIZE_UM, photograph

    require_empty(folder)
    total = sensors * inspections * fields
    pictures = photograph(plan_study(seed, sensors, inspections), fields, size)
    console = Console(stderr=True)
    shown = track(
        pictures, "Drawing", total, console=console, transient=True, disable=not console.is_terminal
    )
    options = f"--seed {seed} --sensors {sensors} --inspections {inspections} --fields {fields} --size {size}"
    options += " --no-height-maps" if no_height_maps else ""
    write_study(folder, shown, f"relief simulate FOLDER {options}", height_maps=not no_height_maps)
    click.echo(f"Synthetic pictures written: {total}. True values: {folder / 'truth.csv'}")
    advice = f"--pixel-size {PIXEL_SIZE_UM}"
    if not no_height_maps:
        write_stack(folder, seed)
        click.echo(
            f"Height maps written: {sensors * inspections}. True values: {folder / 'truth-surfaces.csv'}"
        )
        advice += f" --stress {STRESS_MPA}"
    click.echo(f'Next: relief analyze "{folder}" {advice}')
