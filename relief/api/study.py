"""A folder of images in, a study out."""

from typing import Any

from relief.api._keywords import takes
from relief.batch.options import open_study
from relief.batch.session import run_study
from relief.batch.settings import SETTINGS, PathLike
from relief.results import Study


@takes(SETTINGS)
def analyze(
    folder: PathLike, out: PathLike | None = None, *, remember: bool = False, **settings: Any
) -> Study:
    """Measure a folder, estimate each sensor's life and write the results, as `relief analyze` does.

    Each keyword is the option shown with it, and None means that it was not given. What is not given
    comes from `relief-study.toml` in the folder, if that has it. Without `pipeline`, the default recipe
    measures D by the definition of each sensor's model.

    Parameters
    ----------
    folder : str or path
        Holds the micrographs and height maps.
    out : str or path, optional
        The folder for the results; by default `folder/relief-results`.
    remember : bool, default False
        Store `out` and the settings that are given, except `jobs` and `force`, in the study file.
    **settings

    Returns
    -------
    Study
        Its sensors come worst first. A file that cannot be measured has the status "error".

    Raises
    ------
    InputError
        If the folder has nothing to measure, or a table or a setting cannot be used.
    SettingsError
        If a recipe, a model, the study file or the file of edits is missing or invalid.
    OutputError
        If the results cannot be written, would replace an input, or another run is writing them.
    """
    return run_study(open_study(folder, out, settings), remember=remember)[0]
