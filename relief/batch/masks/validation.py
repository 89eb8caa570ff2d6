"""Checks a recipe against a lab's own masks."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from pathlib import Path

import numpy as np

from relief.agreement import NOTABLE_ERROR, ComparedImage, Repeatability, Validation
from relief.batch.find.discover import REPEATABILITY_REPORT, VALIDATION_REPORT
from relief.batch.masks.labelled import Labelled, has_masks, read_labelled
from relief.batch.masks.repeats import check_repeats
from relief.batch.measure.jobs import LoadedRecipe
from relief.batch.measure.reference_images import context_of
from relief.batch.options import open_study
from relief.batch.settings import PathLike
from relief.batch.store.validations import recipe_folder, recipe_key, record_validation
from relief.errors import DataError, OutputError, SettingsError
from relief.io.atomic import write_together
from relief.messages import Message, about
from relief.micrograph.measure import measure
from relief.micrograph.prepare.eight_bits import to_grey
from relief.notes import INFORMS, effect_of
from relief.recipe import Recipe
from relief.report.overlay import differences_jpeg
from relief.report.validation import render_validation

NOTABLE_BIAS = 0.02
FEWEST_IMAGES = 5  # with fewer, one picture decides the result


def validate(
    images: PathLike,
    masks: PathLike | None = None,
    *,
    pipeline: PathLike | Recipe | None = None,
    white_relief: bool = False,
    out: PathLike | None = None,
) -> Validation | Repeatability:
    """Check a recipe on a lab's own pictures, and write a report and a record of the result.

    Parameters
    ----------
    images : str or path
        A folder of micrographs, or one file.
    masks : str or path, optional
        The folder of their masks. Without it, masks that lie among the images are used.
        If there are none, repeatability and drift are measured.
    pipeline : str, path or Recipe, optional
        The recipe; by default the one that `analyze` would use for this folder.
        A recipe's file gets a record of the validation beside it.
    white_relief : bool, optional
        Whether relief is white in the masks. Grey is never judged.
    out : str or path, optional
        The folder for the report and the record; by default that of the study's results.

    Returns
    -------
    Validation or Repeatability
        With masks: `images`, `mean_error`, `worst_error`, `bias`, `overlap`, `coverage` and `compared`.
        Without: `images`, `deviation`, `limit`, `repeats` and `drifts`. Both have `messages`.

    Raises
    ------
    InputError
        If no picture has a mask, or a mask is of another size or seems inverted.
    DataError
        If nothing can be measured, or without masks no picture is repeated.
    SettingsError
        If the recipe is missing or invalid.
    OutputError
        If `out` cannot be written.
    """
    return run_validation(Path(images), masks, pipeline, white_relief, out)[0]


def run_validation(
    images: Path,
    masks: PathLike | None,
    pipeline: PathLike | Recipe | None,
    white_relief: bool,
    out: PathLike | None,
) -> tuple[Validation | Repeatability, Path | None]:
    """As `validate`. Also returns the report's file, if it could be written."""
    options = open_study(images.parent if images.is_file() else images, out, {"pipeline": pipeline})
    recipe = options.recipe_for(options.life_settings.model)
    found: Validation | Repeatability
    if masks is None and not has_masks(images):
        found, report = check_repeats(images, recipe), options.out / REPEATABILITY_REPORT
    else:
        examples, messages = read_labelled(images, Path(masks or images), white_relief)
        found, report = validate_recipe(examples, recipe), options.out / VALIDATION_REPORT
        found = replace(found, messages=(*found.messages, *messages))
    # The pictures or the recipe may lie where nothing can be written, and the result is still of use.
    unsaved, written = [], None
    try:
        write_together({report: render_validation(found).encode()})
        written = report
    except OutputError as error:
        if out is not None:
            raise
        unsaved.append(f"{error} Give another folder with --out to get the report.")
    if isinstance(found, Validation):
        for folder in filter(None, (written and options.out, recipe_folder(options))):
            try:
                record_validation(folder, found)
            except (OutputError, SettingsError) as error:
                unsaved.append(f"The validation was not recorded in {folder}. {error}")
    return replace(found, messages=(*found.messages, *unsaved)), written


def validate_recipe(examples: Sequence[Labelled], recipe: Recipe) -> Validation:
    """Measure each picture without edits, and compare. Raises DataError if none can be measured."""
    loaded, compared, messages = LoadedRecipe.of(recipe), [], []
    for example in examples:
        try:
            compared.append(_compare(example, loaded))
        except DataError as error:
            messages.append(about(example.name, f"not compared, because {error}"))
    if not compared:
        raise DataError(" ".join(["There is no picture to compare with its mask.", *messages[:1]]))
    found = Validation(recipe, recipe_key(loaded), tuple(compared))
    return replace(found, messages=(*_findings(found), *messages))


def _compare(example: Labelled, loaded: LoadedRecipe) -> ComparedImage:
    picture, judged = example.picture, example.judged
    if not judged.any():
        raise DataError("its mask judges no part of it.")
    measured, masks = measure(picture.grey, picture.white, loaded.recipe, context_of(picture, loaded))
    ours, theirs = masks.relief & judged, example.relief & judged
    # Each D is a share of its own area, so that relief which the recipe leaves out counts as an error.
    inspected = judged if masks.inspected is None else judged & masks.inspected
    shown = to_grey(picture.grey, picture.white)
    return ComparedImage(
        example.name,
        D=int(np.count_nonzero(ours)) / max(int(np.count_nonzero(inspected)), 1),
        D_mask=int(np.count_nonzero(theirs)) / int(np.count_nonzero(judged)),
        D_uncertainty=float(measured.D_uncertainty),
        judged_fraction=float(judged.mean()),
        both_px=int(np.count_nonzero(ours & theirs)),
        either_px=int(np.count_nonzero(ours | theirs)),
        flags=tuple(flag for flag in measured.flags if effect_of(flag) > INFORMS),
        differences=differences_jpeg(shown, ours, theirs, judged, inspected),
    )


def _findings(found: Validation) -> Iterator[str]:
    if found.is_taught:
        yield "A taught recipe reads the pictures that it was taught on too well. Use only others here."
    if found.bias < -NOTABLE_BIAS:
        text = f"D reads low by {-found.bias:.3f} on average, so lives would come out too long."
        yield Message(f"{text} Teach a recipe with `relief teach`.", f"{text} Use Teach to correct this.")
    elif found.bias > NOTABLE_BIAS:
        yield f"D reads high by {found.bias:.3f} on average, so lives would come out too short."
    if silent := sum(abs(one.error) > NOTABLE_ERROR and not one.flags for one in found.compared):
        yield f"In {silent} of {found.images} pictures, D is off by over {NOTABLE_ERROR} with no warning."
    if found.images < FEWEST_IMAGES:
        yield f"To rely on this, compare at least {FEWEST_IMAGES} pictures, from clear metal to heavy relief."
