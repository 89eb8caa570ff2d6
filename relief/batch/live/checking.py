"""Checks the study's recipe against the images that were corrected on the page."""

from dataclasses import replace

from relief.agreement import Validation
from relief.batch.live.examples import corrected_files, example_of
from relief.batch.live.review import Review
from relief.batch.masks.validation import validate_recipe
from relief.batch.store.validations import record_validation
from relief.batch.study.change_log import log_change
from relief.batch.study.stroke_file import Strokes
from relief.batch.study.transaction import Transaction, locked
from relief.errors import InputError

FLATTERS = (
    "The recipe looks better than it is. Each correction with Paint started from the recipe's own mask, "
    "so every part that was not corrected counts as right."
)


def check_corrected(review: Review) -> Validation:
    """Compare the automatic masks with the corrected ones."""
    now = review.now
    if not (files := corrected_files(now)):
        raise InputError("No image has been corrected. Use Paint to make the masks of a few images right.")
    examples = [example_of(now, review.previewer, file, Strokes(), is_whole=True) for file in files]
    found = validate_recipe(examples, now.study.recipe)
    is_fair = all(now.edit_of(file).mask for file in files)
    return found if is_fair else replace(found, messages=(FLATTERS, *found.messages), from_corrections=True)


def record_check(review: Review, found: Validation) -> None:
    """Keep the result for the test record, and log what its masks were. Undo does not take it back."""
    folder, files = review.options.folder, ", ".join(one.file for one in found.compared)
    what = f"Validated the recipe {found.recipe.name} against the corrected masks of {files}."
    what += f" {FLATTERS}" if found.from_corrections else ""
    with locked(folder):
        writes = Transaction(folder)
        log_change(writes, folder, review.options.stored.operator, what, [])
        record_validation(folder, found)
        writes.commit()
    review.poll()
