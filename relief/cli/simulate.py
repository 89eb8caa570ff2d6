"""`relief simulate`."""

from collections.abc import Iterable, Sequence
from dataclasses import asdict, dataclass, replace
from pathlib import Path
from typing import TYPE_CHECKING

import click

from relief.errors import InputError

if TYPE_CHECKING:
    from relief.simulate.plan import Sensor
    from relief.simulate.study import Picture

DEFAULT_FOLDER = Path("simulated")
SIZE_PX = click.IntRange(64, 6000)  # from about one grain to what a lab PC's memory holds
COUNT = click.IntRange(1, 1000)  # more inspections than this could not all have their own cycle count


@dataclass(frozen=True)
class _Extent:
    sensors: int
    inspections: int
    fields: int
    size: int
    aperture: float | None = None  # without one, relief is painted solid


# The lab's studies have many pictures, so they are small.
EXTENTS = {
    "": _Extent(5, 4, 2, 512),
    "--calibration": _Extent(24, 6, 1, 256),
    "--lab": _Extent(10, 4, 1, 256),
}


def _help(text: str, name: str) -> str:
    usual, *others = (f"{getattr(extent, name)} {flag}".strip() for flag, extent in EXTENTS.items())
    return f"{text}  [default: {usual}; {'; '.join(other.replace(' ', ' with ') for other in others)}]"


@click.command("simulate", context_settings={"show_default": True})
@click.argument("folder", required=False, type=click.Path(path_type=Path))
@click.option("--out", type=click.Path(path_type=Path), metavar="FOLDER", help="Another way to give FOLDER.")
@click.option(
    "--seed",
    type=click.IntRange(min=0),
    default=0,
    metavar="N",
    help="The random seed. The same seed gives the same study.",
)
@click.option(
    "--calibration", is_flag=True, help="Make specimens of an imaginary lab, tested until they crack."
)
@click.option("--lab", is_flag=True, help="Make other, partly used sensors of the same imaginary lab.")
@click.option(
    "--sensors", type=COUNT, metavar="N", help=_help("The number of sensors or specimens.", "sensors")
)
@click.option(
    "--inspections",
    type=COUNT,
    metavar="N",
    help=_help(
        "The number of inspections of a typical sensor, including the one at zero cycles.", "inspections"
    ),
)
@click.option(
    "--fields", type=COUNT, metavar="N", help=_help("The number of pictures at each inspection.", "fields")
)
@click.option(
    "--size", type=SIZE_PX, metavar="PX", help=_help("The side of each picture, in pixels.", "size")
)
@click.option(
    "--aperture",
    type=click.FloatRange(0.1, 0.75),
    default=0.4,
    metavar="NA",
    help="The numerical aperture of the objective. With a wider aperture, relief looks paler.",
)
@click.option(
    "--solid", is_flag=True, help="Paint the relief solid, in place of computing it by wave optics."
)
@click.option("--no-height-maps", is_flag=True, help="Leave out the height maps and the white-light stack.")
def command(
    folder: Path | None,
    out: Path | None,
    seed: int,
    calibration: bool,
    lab: bool,
    aperture: float,
    solid: bool,
    no_height_maps: bool,
    **given: int | None,
) -> None:
    """Make a synthetic study with known true values.

    Writes micrographs, height maps, one white-light stack and tables of the true values
    to FOLDER (default: simulated), which must be new or empty.
    With --calibration or --lab, it writes only micrographs and tables.
    """
    if folder and out and folder != out:
        raise InputError(f"Two folders were given, {folder} and --out {out}. Give only one.")
    if calibration and lab:
        raise InputError("--calibration and --lab make different studies. Give each a folder of its own.")
    folder = folder or out or DEFAULT_FOLDER
    kind = "--calibration" if calibration else "--lab" if lab else ""
    extent = replace(EXTENTS[kind], **{name: value for name, value in given.items() if value is not None})
    words = [
        f"--{name} {value}" for name, value in {"seed": seed, **asdict(extent)}.items() if value is not None
    ]
    words += filter(
        None, ["--solid" if solid else f"--aperture {aperture:g}", kind, "--no-height-maps" * no_height_maps]
    )
    made_by = f"relief simulate FOLDER {' '.join(words)}"
    extent = replace(extent, aperture=None if solid else aperture)
    if kind:
        _lab_study(folder, seed, extent, made_by, calibration)
    else:
        _published_study(folder, seed, extent, made_by, height_maps=not no_height_maps)


def _published_study(folder: Path, seed: int, extent: _Extent, made_by: str, height_maps: bool) -> None:
    from relief.simulate.files import write_study
    from relief.simulate.height_files import write_stack
    from relief.simulate.plan import STRESS_MPA, plan_study

    plan = plan_study(seed, extent.sensors, extent.inspections)
    write_study(folder, _pictures(plan, extent), made_by, height_maps)
    advice = _announce(folder, plan, extent)
    if height_maps:
        write_stack(folder, seed)
        count = extent.sensors * extent.inspections
        click.echo(f"Height maps written: {count}. True values: {folder / 'truth-surfaces.csv'}")
        advice += f" --stress {STRESS_MPA}"
    click.echo(f"Next: {advice}")


def _lab_study(folder: Path, seed: int, extent: _Extent, made_by: str, calibration: bool) -> None:
    from relief.simulate.files import write_lives, write_study
    from relief.simulate.lab import LAW, LIVES, plan_calibration, plan_service

    plan = (plan_calibration if calibration else plan_service)(seed, extent.sensors, extent.inspections)
    write_study(folder, _pictures(plan, extent), made_by, law=LAW + LIVES * calibration)
    advice = _announce(folder, plan, extent)
    if calibration:
        write_lives(folder, plan)
        advice += f'\nThen: relief calibrate "{folder}" --lives "{folder / "lives.csv"}" --out lab.toml'
    elif Path("lab.toml").is_file():
        advice += " --model lab.toml"
    click.echo(f"Next: {advice}")


def _pictures(plan: "Sequence[Sensor]", extent: _Extent) -> "Iterable[Picture]":
    from rich.progress import track

    from relief.cli._screen import console
    from relief.simulate.study import STUDY_OPTICS, photograph
    from relief.simulate.waves import Objective

    optics = replace(STUDY_OPTICS, objective=Objective(extent.aperture) if extent.aperture else None)
    pictures, screen = photograph(plan, extent.fields, extent.size, optics), console(stderr=True)
    total = _count(plan, extent)
    return track(pictures, "Drawing", total, console=screen, transient=True, disable=not screen.is_terminal)


def _announce(folder: Path, plan: "Sequence[Sensor]", extent: _Extent) -> str:
    """Say what was written, and return the command that measures it."""
    from relief.simulate.surface import PIXEL_SIZE_UM

    click.echo(f"Synthetic pictures written: {_count(plan, extent)}. True values: {folder / 'truth.csv'}")
    return f'relief analyze "{folder}" --pixel-size {PIXEL_SIZE_UM}'


def _count(plan: "Sequence[Sensor]", extent: _Extent) -> int:
    return extent.fields * sum(len(sensor.inspections) for sensor in plan)
