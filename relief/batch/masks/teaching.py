"""Teaches a recipe from a lab's masks, and tries it on what was held out of the fit."""

import math
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np
import tomlkit
from threadpoolctl import threadpool_limits

from relief.batch.masks.labelled import Labelled, read_labelled
from relief.batch.measure.jobs import LoadedRecipe
from relief.batch.measure.reference_images import context_of
from relief.batch.options import choose_recipe
from relief.batch.settings import PathLike
from relief.errors import DataError, InputError, SettingsError
from relief.io.atomic import make_folder, write_text
from relief.library import is_shipped, load_recipe
from relief.micrograph.measure import measure
from relief.micrograph.records import Mask
from relief.micrograph.segment.dark_area import segment
from relief.micrograph.segment.taught import specimen_of
from relief.micrograph.segment.taught_features import CELL_PX, reduce_picture
from relief.micrograph.segment.taught_fit import Lesson, fit, lesson_of
from relief.recipe import Recipe, ThresholdSettings

USUAL_SIDE_PX = 1000  # a larger picture is reduced to about this
METAL_QUANTILE = 0.8  # of the brightness, where the metal is the brighter; it holds up to about this D
STROKES = 0.5  # a mask that judges less of its picture is strokes
FEWEST_CELLS = 12  # of each class
MOST_FOLDS, STRIPS = 8, 3
MISTAKEN = 0.02  # of a picture's marks; a rule that leaves out more has taken the specimen for something else
BLANK = 0.01  # D
LEAST_UNCERTAINTY = 0.005  # an outline is not drawn more exactly
UNTRIED_UNCERTAINTY = 0.02  # added where outlines, or whole pictures, could not be tried
LARGE_ERROR = 0.03  # a tenth of a life
WORSE = 0.001
_RULES = {"edges": "holes and edges", "bars": "scale bars"}

# On a busy computer, the threads of these small matrix products mostly wait for each other.
_ONE_THREAD = threadpool_limits.wrap(limits=1)


@dataclass(frozen=True)
class TaughtPicture:
    """D over the judged part of one picture: by its mask, by the earlier recipe, and held out of teaching."""

    name: str
    D_mask: float
    D_before: float
    D_after: float


@dataclass(frozen=True)
class Teaching:
    """A taught recipe, with the mean absolute error of D on held-out pictures before and after teaching."""

    recipe: Recipe
    error_before: float
    error_after: float
    warnings: tuple[str, ...]
    pictures: tuple[TaughtPicture, ...]


@dataclass(frozen=True)
class _Course:
    """The lessons of all pictures, and the settings with which they were read."""

    examples: list[Labelled]
    lessons: list[Lesson]
    plain: Recipe
    reduction: int
    metal_quantile: float

    def recipe(self, lessons: Sequence[Lesson], uncertainty: float = UNTRIED_UNCERTAINTY) -> Recipe:
        taught = fit(lessons, self.reduction, self.metal_quantile, uncertainty)
        return self.plain.model_copy(update={"format_version": 3, "taught": taught})


def teach(
    images: PathLike,
    masks: PathLike,
    out: PathLike | None = None,
    *,
    pipeline: PathLike | Recipe = "default",
    white_relief: bool = False,
) -> Teaching:
    """Teach a recipe what relief looks like, from your own masks.

    Parameters
    ----------
    images, masks : str or path
        Two folders, or two files. A mask is named as its picture. Black is relief, white is metal, and
        grey is not judged.
    out : str or path, optional
        The TOML file to write. It may replace only an earlier taught recipe.
    pipeline : str, path or Recipe, optional
        The recipe to compare with. Its other settings are kept.
    white_relief : bool, optional
        White is relief, and black is metal.

    Returns
    -------
    Teaching
        Its `recipe` serves as a `pipeline`. `error_before` and `error_after` are mean absolute errors of D
        on held-out pictures, `pictures` has the D of each, and `warnings` says what to improve.

    Raises
    ------
    InputError
        If no picture has a mask, a mask is of another size or seems inverted, or `out` is another file.
    SettingsError
        If the recipe is missing or invalid.
    DataError
        If relief or metal is not marked, or a picture cannot be measured.
    """
    base, target = choose_recipe(pipeline), None if out is None else Path(out)
    if target and target.exists() and not _is_taught(target):
        raise InputError(f"{target}: exists, and is not a taught recipe. Choose another name for the recipe.")
    examples, messages = read_labelled(Path(images), Path(masks), white_relief)
    name = target.stem if target else "taught"
    try:
        # Results name their recipe, so this one must not pass for a shipped one.
        teaching = teach_recipe(examples, base, f"{name}-taught" if is_shipped(name) else name)
    except DataError as error:
        raise DataError(f"{masks}: {error}") from error
    if target:
        make_folder(target.parent)
        write_text(target, recipe_text(teaching.recipe))
    return replace(teaching, warnings=(*messages, *teaching.warnings))


def _is_taught(path: Path) -> bool:
    try:
        return load_recipe(path.absolute()).taught is not None
    except SettingsError:
        return False


@_ONE_THREAD
def quick_recipe(examples: Sequence[Labelled], base: Recipe, name: str) -> Recipe:
    """The fit alone, for a preview. It finds the same relief as `teach_recipe`, but its error is untried."""
    course = _course(examples, base, name)
    return course.recipe(course.lessons)


@_ONE_THREAD
def teach_recipe(examples: Sequence[Labelled], base: Recipe, name: str) -> Teaching:
    """Teach a recipe that keeps the other settings of `base`. Raises DataError if a class is not marked."""
    course = _course(examples, base, name)
    by_picture = _held_out_pictures(course)
    rows = tuple(
        TaughtPicture(one.name, _share(one.relief, one.judged), _measured(one, base, one.judged), after)
        for one, after in zip(course.examples, by_picture or _held_out_strips(course), strict=True)
    )
    before, after = np.abs([(row.D_before - row.D_mask, row.D_after - row.D_mask) for row in rows]).T
    is_strokes = all(lesson.is_strokes for lesson in course.lessons)
    least = LEAST_UNCERTAINTY if by_picture and not is_strokes else UNTRIED_UNCERTAINTY
    # Few pictures may well have had small errors by luck.
    uncertainty = math.hypot(math.sqrt(np.mean(after**2) * (1 + 2 / len(rows))), least)
    has_blank = any(row.D_mask < BLANK for row in rows)
    checks = {
        "Teaching made the error larger. Keep the earlier recipe, or correct the masks and add pictures.": (
            after.mean() > before.mean() + WORSE
        ),
        f"The error is still above {LARGE_ERROR}. Check the masks, and add pictures.": after.mean()
        > LARGE_ERROR,
        "There is no blank among the pictures, so clear metal may be read as relief. Add a picture of an "
        "unloaded sensor, marked as metal.": not has_blank,
        "No whole picture could be held out, so parts of the pictures were. The error on new pictures may be "
        "larger. Add another picture with relief and metal.": not by_picture,
        "The error was measured on the strokes alone, which leave out the outlines of the relief. The error "
        "of D may be larger. Check the overlays.": is_strokes,
    }
    for rule, what in _RULES.items():
        text = (
            f"Parts that you marked were taken for {what}, so this recipe does not look for {what}. "
            f"If they are {what}, make them grey in the masks and teach again."
        )
        checks[text] = getattr(base.exclude, rule) and not getattr(course.plain.exclude, rule)
    warnings = [text for text, applies in checks.items() if applies]
    used = {one.name for one in course.examples}
    warnings += [
        f"{one.name} was not used: nothing is marked in it." for one in examples if one.name not in used
    ]
    recipe = course.recipe(course.lessons, round(min(uncertainty, 1), 4))
    return Teaching(recipe, float(before.mean()), float(after.mean()), tuple(warnings), rows)


def recipe_text(recipe: Recipe) -> str:
    """The recipe as a TOML file. The files that it names get full paths, as it may be saved anywhere."""
    for section, key in (("lighting", "flat_field"), ("exclude", "mask")):
        if file := getattr(getattr(recipe, section), key):
            recipe = recipe.with_settings(section, **{key: str(Path(file).absolute())})
    tables = recipe.model_dump(mode="json", exclude_none=True)
    document = tomlkit.document()
    document.add(
        tomlkit.comment("Written by relief teach. Do not edit the table [taught]; teach again instead.")
    )
    document.update({key: value for key, value in tables.items() if value != {}})
    for key, value in tables.get("taught", {}).items():
        if isinstance(value, list) and isinstance(value[0], list):
            document["taught"][key].multiline(True)  # type: ignore[index, union-attr]
    return tomlkit.dumps(document)


def _course(examples: Sequence[Labelled], base: Recipe, name: str) -> _Course:
    examples = [one for one in examples if one.judged.any()]
    if not examples:
        raise DataError("Nothing is marked. Mark some relief and some clear metal.")
    changes = {"name": name, "description": "Taught from a lab's masks", "threshold": ThresholdSettings()}
    plain = base.model_copy(update={**changes, "format_version": 2, "taught": None})
    specimens = [_specimen(one, plain) for one in examples]
    if suspect := [
        one for one, area in zip(examples, specimens, strict=True) if _is_mistaken(one, area, None)
    ]:
        for rule in _RULES:
            without = plain.with_settings("exclude", **{rule: False})
            if any(_is_mistaken(one, _specimen(one, plain), _specimen(one, without)) for one in suspect):
                plain = without
        specimens = [_specimen(one, plain) for one in examples]
    side = math.sqrt(np.median([one.relief.size for one in examples]))
    reduction, quantile = max(round(side / USUAL_SIDE_PX), 1), _metal_quantile(examples)
    loaded, lessons = LoadedRecipe.of(plain), []
    for one, area in zip(examples, specimens, strict=True):
        gain = context_of(one.picture, loaded).gain
        picture = reduce_picture(one.picture.grey, one.picture.white, gain, area, reduction, quantile)
        judged = one.judged if area is None else one.judged & area
        lessons.append(
            lesson_of(picture, one.relief, judged, bool(one.judged.mean() < STROKES), len(examples))
        )
    if missing := _missing_class(lessons):
        raise DataError(f"Too little {missing} is marked to learn from. Mark both relief and clear metal.")
    return _Course(examples, lessons, plain, reduction, quantile)


def _specimen(one: Labelled, recipe: Recipe) -> Mask | None:
    recipe = recipe.with_settings("exclude", scratches=False)
    with _naming(one):
        context = context_of(one.picture, LoadedRecipe.of(recipe))
        masks = segment(one.picture.grey, one.picture.white, recipe, context)
        if masks.levels is None:
            raise DataError("it is black and white, like a mask. Give the micrographs as the images.")
    return specimen_of(masks)


def _is_mistaken(one: Labelled, area: Mask | None, wider: Mask | None) -> bool:
    """Whether marked relief lies outside `area`, yet within `wider`."""
    if area is None:
        return False
    lost = one.relief & one.judged & ~area
    return bool(np.count_nonzero(lost if wider is None else lost & wider) > MISTAKEN * one.judged.sum())


def _metal_quantile(examples: Sequence[Labelled]) -> float:
    """Where the metal lies among a picture's grey levels: high if the relief is darker, and else low."""
    darker = 0.0
    for one in examples:
        relief, metal = (one.picture.grey[own & one.judged] for own in (one.relief, ~one.relief))
        if relief.size and metal.size:
            darker += (metal.mean(dtype=float) - relief.mean(dtype=float)) / one.picture.white
    return METAL_QUANTILE if darker >= 0 else round(1 - METAL_QUANTILE, 6)


def _missing_class(lessons: Sequence[Lesson]) -> str | None:
    relief = sum(np.count_nonzero(lesson.is_relief) for lesson in lessons)
    metal = sum(lesson.is_relief.size for lesson in lessons) - relief
    return "relief" if relief < FEWEST_CELLS else "clear metal" if metal < FEWEST_CELLS else None


def _held_out_pictures(course: _Course) -> list[float] | None:
    """Each picture's D by a fit without it; None if such a fit would lack a class."""
    folds = min(len(course.lessons), MOST_FOLDS)
    rests = [[one for at, one in enumerate(course.lessons) if at % folds != fold] for fold in range(folds)]
    if any(map(_missing_class, rests)):
        return None
    recipes = [course.recipe(rest) for rest in rests]
    return [_measured(one, recipes[at % folds], one.judged) for at, one in enumerate(course.examples)]


def _held_out_strips(course: _Course) -> list[float]:
    """Each picture's D, where each third of its relief and of its metal is read by a fit without it."""
    cuts = [[_cuts(lesson.columns[lesson.is_relief == kind]) for kind in (0, 1)] for lesson in course.lessons]
    found = np.zeros(len(cuts))
    for strip in range(STRIPS):
        rest = [
            lesson.only(_strips(lesson.columns, lesson.is_relief, own) != strip)
            for lesson, own in zip(course.lessons, cuts, strict=True)
        ]
        if missing := _missing_class(rest):
            raise DataError(f"Too little {missing} is marked to try the recipe. Mark it in more places.")
        recipe = course.recipe(rest)
        for at, one in enumerate(course.examples):
            columns = np.arange(one.relief.shape[1]) // (CELL_PX * course.reduction)
            if (part := one.judged & (_strips(columns, one.relief, cuts[at]) == strip)).any():
                found[at] += _measured(one, recipe, part) * _share(part, one.judged)
    return found.tolist()


def _cuts(columns: np.ndarray) -> np.ndarray:
    return np.quantile(columns, np.arange(1, STRIPS) / STRIPS) if columns.size else np.empty(0)


def _strips(columns: np.ndarray, is_relief: Mask, cuts: list[np.ndarray]) -> np.ndarray:
    metal, relief = (np.searchsorted(own, columns).astype(np.uint8) for own in cuts)
    return np.where(is_relief, relief, metal)


def _measured(one: Labelled, recipe: Recipe, part: Mask) -> float:
    """D over a part of the picture, just as a study would measure it."""
    with _naming(one):
        context = context_of(one.picture, LoadedRecipe.of(recipe))
        masks = measure(one.picture.grey, one.picture.white, recipe, context)[1]
    return _share(masks.relief, part if masks.inspected is None else part & masks.inspected)


def _share(mask: Mask, part: Mask) -> float:
    return float(np.count_nonzero(mask & part) / max(int(np.count_nonzero(part)), 1))


@contextmanager
def _naming(one: Labelled) -> Iterator[None]:
    try:
        yield
    except DataError as error:
        raise DataError(f"{one.name}: {error}") from error
