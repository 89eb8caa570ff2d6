"""From a stack of interferograms on disk to a height map."""

import math
from os import PathLike
from pathlib import Path

from relief.errors import DataError, InputError
from relief.io.atomic import write_bytes
from relief.io.heights import HeightMap, encode_height_tiff
from relief.io.stacks.frames import read_stack
from relief.surface.phase_shifting import phase_shifting_heights
from relief.surface.white_light import white_light_heights

WAVELENGTH_RANGE_NM = (150, 12_000)  # deep ultraviolet to a CO2 laser; outside it the unit is mistaken


def reconstruct(
    stack: str | PathLike[str],
    out: str | PathLike[str] | None = None,
    *,
    wavelength_nm: float,
    step_nm: float | None = None,
    phase_step_deg: float | None = None,
    pixel_size_um: float,
    reverse: bool = False,
) -> HeightMap:
    """Turn a stack of interferograms into a height map, as `relief reconstruct` does.

    Parameters
    ----------
    stack : str or path
        A folder of frames, a multi-page TIFF or an AVI.
    out : str or path, optional
        A TIFF file for the heights. Without it, nothing is written.
    wavelength_nm : float
        Of the light, in nm.
    step_nm : float, optional
        For a white-light scan: the step between frames, in nm.
    phase_step_deg : float, optional
        For phase shifting: the step between frames, in degrees. Give exactly one of the two steps.
    pixel_size_um : float
        On the specimen, in µm.
    reverse : bool, optional
        Turn the map upside down. Otherwise height grows with the scan position.

    Returns
    -------
    HeightMap
        Heights in µm, with NaN where there is none. Doubts are in its `notes`.

    Raises
    ------
    InputError
        If the stack cannot be read, a number is impossible, or `out` is no TIFF or is part of the stack.
    DataError
        If the frames cannot give heights.
    OutputError
        If `out` cannot be written.
    """
    _check_numbers(wavelength_nm, step_nm, phase_step_deg, pixel_size_um)
    if out is not None and Path(out).suffix.lower() not in (".tif", ".tiff"):
        raise InputError(f"{out}: the height map is a TIFF. Give a file name that ends in .tif.")
    source = read_stack(Path(stack))
    if out is not None and Path(out).exists() and any(map(Path(out).samefile, source.files)):
        raise InputError(f"{out}: is part of the stack and would be overwritten. Give another name.")
    try:
        if step_nm is not None:
            found = white_light_heights(source.frames, wavelength_nm, step_nm)
        else:
            found = phase_shifting_heights(source.frames, wavelength_nm, phase_step_deg or 0.0)
    except DataError as error:
        raise DataError(f"{stack}: {error}") from error
    z_um = -found.z_um if reverse else found.z_um
    notes = source.notes + found.notes
    if out is not None:
        write_bytes(Path(out), encode_height_tiff(z_um, pixel_size_um, pixel_size_um, notes))
    return HeightMap(z_um, pixel_size_um, pixel_size_um, notes)


def _check_numbers(
    wavelength_nm: float, step_nm: float | None, phase_step_deg: float | None, pixel_size_um: float
) -> None:
    if (step_nm is None) == (phase_step_deg is None):
        raise InputError(
            "Give exactly one of --step-nm (a white-light scan) and --phase-step-deg (phase shifting)."
        )
    low, high = WAVELENGTH_RANGE_NM
    if not low <= wavelength_nm <= high:
        raise InputError(f"A wavelength of {wavelength_nm:g} nm is not light. Give it in nm, such as 580.")
    for name, value in (("step", step_nm), ("pixel size", pixel_size_um)):
        if value is not None and not 0 < value < math.inf:
            raise InputError(f"The {name} is {value:g}. Give a number above zero.")
    if phase_step_deg is not None and not math.isfinite(phase_step_deg):
        raise InputError(f"The phase step is {phase_step_deg:g}. Give it in degrees, such as 90.")
