"""Teaches the study under review a recipe, and tries a recipe before the study takes it."""

import os
import threading
from collections.abc import Mapping
from dataclasses import dataclass, replace
from itertools import count
from typing import TYPE_CHECKING

from relief.batch.live.examples import corrected_files, example_of, stroked_files
from relief.batch.live.review import Review
from relief.batch.masks.labelled import Labelled
from relief.batch.masks.polarity import seem_inverted, signs_of_inversion
from relief.batch.options import Options, choose_recipe
from relief.batch.session import Session, plan_files
from relief.batch.study.changes import Change
from relief.batch.study.stroke_file import Strokes, load_strokes
from relief.edits import ImageEdit
from relief.errors import InputError
from relief.recipe import Recipe
from relief.results import Study

if TYPE_CHECKING:  # the functions import it, since SciPy would delay the page's start
    from relief.batch.masks.teaching import Teaching

RECIPE_NAME = "taught"
MOST_TRIED_PX = 20_000_000  # a larger study takes too long to measure only for a look


@dataclass(frozen=True)
class Lesson:
    """All that a taught recipe depends on. `whole` are the corrected images that serve with their masks."""

    base: Recipe
    strokes: Strokes
    edits: dict[str, ImageEdit]  # of each image that serves
    whole: list[str]

    @classmethod
    def of(cls, review: Review, with_corrected: bool) -> "Lesson":
        now, strokes = review.now, load_strokes(review.options.folder)
        whole = corrected_files(now) if with_corrected else []
        files = sorted({*stroked_files(now, strokes), *whole})
        return cls(now.study.recipe, strokes, {file: now.edit_of(file) for file in files}, whole)

    def count(self, is_relief: bool) -> int:
        """How many strokes of this kind serve."""
        strokes = (stroke for edit in self.edits.values() for stroke in self.strokes.on(edit.sha256))
        return sum(stroke.is_relief == is_relief for stroke in strokes)

    @property
    def is_enough(self) -> bool:
        return bool(self.whole or (self.count(True) and self.count(False)))

    def examples(self, review: Review) -> list[Labelled]:
        if not self.is_enough:
            raise InputError("Paint at least one stroke of relief and one of metal.")
        now = review.now
        return [example_of(now, review.previewer, f, self.strokes, f in self.whole) for f in self.edits]


class QuickRecipes:
    """Keeps the last recipe, so that stepping through the images does not teach it again."""

    def __init__(self) -> None:
        self._lock = threading.Lock()
        self._last: tuple[Lesson, Recipe] | None = None

    def of(self, review: Review, lesson: Lesson) -> Recipe:
        from relief.batch.masks.teaching import quick_recipe

        with self._lock:
            if self._last is None or self._last[0] != lesson:
                self._last = lesson, quick_recipe(lesson.examples(review), lesson.base, RECIPE_NAME)
            return self._last[1]


def teaching_of(review: Review, lesson: Lesson) -> tuple["Teaching", Change]:
    """Teach and test a recipe. The change saves it under a free name, and makes the study use it."""
    from relief.batch.masks.teaching import recipe_text, teach_recipe

    names = (f"{RECIPE_NAME}{f'-{number}' if number > 1 else ''}" for number in count(1))
    name = next(name for name in names if not os.path.lexists(review.options.folder / f"{name}.toml"))
    examples = lesson.examples(review)
    found = teach_recipe(examples, lesson.base, name)
    # Swapped strokes are learnt as well as right ones, so the held-out error does not show them.
    if swapped := seem_inverted(
        [signs_of_inversion(one.picture, one.relief, one.judged) for one in examples]
    ):
        files = ", ".join(examples[at].name for at in swapped)
        warning = f"Relief and metal seem swapped in {files}. Check that the red strokes lie on relief."
        found = replace(found, warnings=(warning, *found.warnings))
    found = replace(found, recipe=_without_study_settings(review, found.recipe))
    return found, replace(
        review.setting({("pipeline",): f"{name}.toml"}),
        what=f"Taught the recipe {name}.toml on {', '.join(lesson.edits)}, and applied it",
        files={f"{name}.toml": recipe_text(found.recipe).encode("utf-8", "replace")},
    )


def _without_study_settings(review: Review, recipe: Recipe) -> Recipe:
    """A scale or a limit that was saved in the recipe could no longer be taken out of the study's setup."""
    plain = choose_recipe(review.options.settings.get("pipeline"))
    return recipe.model_copy(
        update={
            "verdict": plain.verdict,
            "surface": plain.surface,
            "image": recipe.image.model_copy(update={"pixel_size_um": plain.image.pixel_size_um}),
            "lighting": recipe.lighting.model_copy(update={"flat_field": plain.lighting.flat_field}),
            "exclude": recipe.exclude.model_copy(update={"mask": plain.exclude.mask}),
        }
    )


def study_by(review: Review, recipe: Recipe | None) -> Study | None:
    """The study measured by this recipe, or by the default, with nothing saved. None if it is too large."""
    return study_under(review, options_with(review.options, {"pipeline": recipe}))


def options_with(options: Options, values: Mapping[str, object]) -> Options:
    """The options as they would be with these settings. None takes a setting away."""
    settings = {name: value for name, value in options.stored.settings.items() if name not in values}
    given = {**options.given, **values, "jobs": 1, "force": None}
    return replace(options, given=given).with_study_file(replace(options.stored, settings=settings))


def study_under(review: Review, options: Options) -> Study | None:
    """The study measured under these options, with nothing saved. None if it is too large."""
    now = review.now
    measured = (image.measurement for image in now.study.images if image.measurement)
    if sum(one.width_px * one.height_px for one in measured) > MOST_TRIED_PX:
        return None
    session = Session(options)
    session.accept_choices()
    session.measure(plan_files(session.options, list(now.entries))[0], {}, save=False)
    return session.study()
