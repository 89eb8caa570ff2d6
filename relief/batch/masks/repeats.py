"""Checks a recipe without masks: on repeated pictures of one field, and on a specimen over time."""

import re
from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from datetime import date
from pathlib import Path
from statistics import fmean

from numpy.typing import NDArray

from relief.agreement import LEAST_DRIFT, Drift, Repeatability, Repeats
from relief.batch.collect.series import SURELY_ALIKE
from relief.batch.find.plan import plan_entries
from relief.batch.masks.labelled import list_pictures, read_picture
from relief.batch.measure.jobs import LoadedRecipe
from relief.batch.measure.reference_images import context_of
from relief.errors import DataError, InputError
from relief.grouping import group
from relief.messages import about
from relief.micrograph import signature
from relief.micrograph.measure import measure
from relief.micrograph.prepare.eight_bits import to_grey
from relief.recipe import Recipe

LEAST_COUNT = 100  # a smaller number in a name counts the repeats, not load cycles
_DATE = re.compile(
    r"(?<!\d)(?:(?P<year>20\d\d)([._-]?)(?P<month>[01]\d)\2(?P<day>[0-3]\d)"
    r"|(?P<d>[0-3]?\d)([._-])(?P<m>[01]?\d)\6(?P<y>20\d\d))(?:[ _T-]?\d{6})?(?!\d)"
)


@dataclass(frozen=True, eq=False)
class _Shot:
    file: str
    D: float
    pattern: NDArray
    cycles: float | None
    day: date
    is_dated: bool  # by its name, and not only by the file's time


def check_repeats(images: Path, recipe: Recipe) -> Repeatability:
    """Raises DataError if no field was photographed twice at one count of cycles."""
    messages: list[str] = []
    shots = list(_measure(list_pictures(images, messages), LoadedRecipe.of(recipe), messages))
    # Relief grows under load, so pictures at two counts are never compared.
    fields = [one for alike in group(shots, lambda shot: shot.cycles).values() for one in _by_field(alike)]
    visits = [visit for field in fields for visit in _by_day(field).values() if len(visit) > 1]
    repeats = tuple(Repeats(tuple(s.file for s in visit), tuple(s.D for s in visit)) for visit in visits)
    series = [field for field in fields if len(_by_day(field)) > 1]
    # Where no field was found again, the dated pictures of a specimen are taken together.
    followed = {shot for field in series for shot in field}
    dated = group((s for s in shots if s.is_dated and s not in followed), _specimen).values()
    for specimen in (one for one in dated if len(_by_day(one)) > 1):
        series.append(specimen)
        text = "and the pictures of other days show different fields, so a part of their change is not drift."
        messages.append(f"{specimen[0].file} {text}")
    used = {shot for own in (*visits, *series) for shot in own}
    if not used:
        text = "no two pictures show one field at one count of cycles. Give --masks, or repeat a picture."
        raise DataError(about(images, text))
    messages += [
        about(s.file, "not used, because no other picture repeats it.") for s in shots if s not in used
    ]
    if any(not shot.is_dated for own in series for shot in own):
        messages.append("Some days were taken from the files' times. To be sure, put the date in the name.")
    found = Repeatability(recipe, len(used), repeats)
    drifts = tuple(_drift(own, found) for own in series)
    advice = "Check the lamp, the focus, the camera's settings and the specimen."
    drifted = [f"D of {d.name} has drifted by {d.change:+.3f}. {advice}" for d in drifts if d.has_drifted]
    return replace(found, drifts=drifts, messages=(*drifted, *messages))


def _measure(paths: dict[str, Path], loaded: LoadedRecipe, messages: list[str]) -> Iterator[_Shot]:
    counts = {e.file: e.cycles for e in plan_entries(list(paths), loaded.recipe.names.pattern)}
    seen: dict[str, str] = {}
    for file, path in paths.items():
        try:
            picture = read_picture(path)
            found = measure(picture.grey, picture.white, loaded.recipe, context_of(picture, loaded))[0]
        except (InputError, DataError) as error:
            messages.append(about(file, str(error)) if isinstance(error, DataError) else str(error))
            continue
        signed = signature.sign(to_grey(picture.grey, picture.white, True))
        if (first := seen.setdefault(signed.pixels, file)) != file:
            messages.append(about(file, f"not used, because it is a copy of {first}."))
            continue
        named, cycles = _day_in(file), counts[file]
        cycles = None if cycles and cycles < LEAST_COUNT else cycles
        day = named or date.fromtimestamp(path.stat().st_mtime)
        yield _Shot(file, found.D, signature.pattern(signed), cycles, day, named is not None)


def _day_in(file: str) -> date | None:
    for found in reversed(list(_DATE.finditer(file))):
        with suppress(ValueError):
            return date(*(int(found[part] or found[part[0]]) for part in ("year", "month", "day")))
    return None


def _specimen(shot: _Shot) -> tuple[str, float | None]:
    """Its path without the date and without the number of the picture."""
    return re.sub(r"[ _-]\d{1,2}$|(?<=/)\d+$", "", _DATE.sub("", shot.file.rpartition(".")[0])), shot.cycles


def _by_field(shots: Sequence[_Shot]) -> list[list[_Shot]]:
    fields: list[list[_Shot]] = []
    for shot in shots:
        for field in fields:
            if any(
                signature.likeness(shot.pattern, s.pattern) >= SURELY_ALIKE for s in {field[0], field[-1]}
            ):
                field.append(shot)
                break
        else:
            fields.append([shot])
    return fields


def _by_day(shots: Sequence[_Shot]) -> dict[date, list[_Shot]]:
    return group(sorted(shots, key=lambda shot: shot.day), lambda shot: shot.day)


def _drift(shots: Sequence[_Shot], found: Repeatability) -> Drift:
    # Only its own repeats set its limit, or one unsteady field would hide the drift of all.
    files = {shot.file for shot in shots}
    own = replace(found, repeats=tuple(one for one in found.repeats if one.files[0] in files))
    limit = max(own.limit or 0, LEAST_DRIFT)
    days = _by_day(shots)
    means = tuple(fmean(shot.D for shot in visit) for visit in days.values())
    return Drift(days[min(days)][0].file, tuple(days), means, limit)
