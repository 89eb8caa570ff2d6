"""Reads tests of composites: static strengths, and specimens in groups that may each be fitted."""

from collections.abc import Mapping
from pathlib import Path
from typing import NamedTuple

from relief.errors import InputError
from relief.inputs.cells import column_numbers, life_in
from relief.inputs.groups import count_column, repeated
from relief.inputs.runouts import FailureColumn, lettered, tied_longest
from relief.inputs.tidy import read_filled
from relief.inputs.vocabulary import VOCABULARY, aliases
from relief.io.tables import Row, quoted

_GroupKey = tuple[str, float | None]  # the name of a series, and its stress ratio


class CompositeSpecimen(NamedTuple):
    """One test; a static one has one cycle. `residual_mpa` is None if it was not measured."""

    stress_mpa: float
    cycles: float
    residual_mpa: float | None
    failed: bool


class SpecimenGroup(NamedTuple):
    """The specimens with one `name` in the column `series`, and one stress ratio."""

    name: str
    ratio: float | None
    specimens: list[CompositeSpecimen]

    @property
    def label(self) -> str:
        ratio = "" if self.ratio is None else f"R = {self.ratio:g}"
        return ", ".join(filter(None, (self.name, ratio))) or "All specimens"


def read_strengths(file: Path, column: str) -> list[float]:
    """The static strength of each specimen, in MPa."""
    table = read_filled(file, (column,), aliases("strengths"))
    return repeated(column_numbers(table, column), table.rows, count_column(table, [column]))


def read_groups(file: Path, chosen: Mapping[str, str | None]) -> tuple[list[SpecimenGroup], list[str]]:
    """The groups, and warnings. `chosen` holds the names that the user gave for columns."""
    names = {column: chosen.get(column) or column for column in VOCABULARY["composites"]}
    required = [name for key, name in names.items() if chosen.get(key) or key in ("stress_mpa", "cycles")]
    table = read_filled(file, required, aliases("composites"))
    marks = [
        lettered(table, names[key]) or FailureColumn(names[key], key == "runout")
        for key in ("failed", "runout")
        if table.has(names[key])
    ]
    if len(marks) > 1:
        raise InputError(f"{table.name}: has columns for both failures and run-outs. Keep one.")
    keys = [(row.optional_text(names["series"]), row.number(names["stress_ratio"])) for row in table.rows]
    specimens = [_specimen(row, names, *marks) for row in table.rows]
    cycled = dict.fromkeys(key for key, specimen in zip(keys, specimens, strict=True) if specimen.cycles > 1)
    # A static test may leave its name or ratio out, as long as only one group can be meant.
    full = [key for key in cycled or keys if not any(key != other and _fits(key, other) for other in cycled)]
    found = {key: SpecimenGroup(*key, []) for key in full}
    counts = count_column(table, names.values())
    for row, own, specimen in repeated(
        list(zip(table.rows, keys, specimens, strict=True)), table.rows, counts
    ):
        fitting = [key for key in found if _fits(own, key)]
        if len(fitting) != 1 or (specimen.cycles > 1 and own not in found):
            raise row.error(
                "it is not clear which fatigue series this belongs to. Check its ratio and series."
            )
        found[fitting[0]].specimens.append(specimen)
    warnings = []
    if not marks:
        warnings.append(
            "No column 'failed': a specimen counts as failed unless it has a higher residual strength."
        )
        warnings += tied_longest(
            [one.cycles if one.failed and one.cycles > 1 else 0 for one in specimens], table.rows, counts
        )
    if not table.has(names["stress_ratio"]):
        warnings.append("No column 'stress_ratio': the specimens of a series are taken to share one ratio.")
    if unread := table.others([*names.values(), counts or ""]):
        warnings.append(f"Columns not read: {quoted(unread)}.")
    return list(found.values()), warnings


def _fits(own: _GroupKey, group: _GroupKey) -> bool:
    return own[0] in ("", group[0]) and own[1] in (None, group[1])


def _specimen(row: Row, names: dict[str, str], marks: FailureColumn | None = None) -> CompositeSpecimen:
    stress, (cycles, ran_out) = row.number(names["stress_mpa"]), life_in(row, names["cycles"])
    residual = row.number(names["residual_strength_mpa"])
    if cycles is None:
        raise row.error(f"'{names['cycles']}' has no number. For a static test, type 1.")
    static = cycles <= 1
    if static and stress is None:
        stress = residual
    if stress is None or stress <= 0:
        raise row.error(
            f"'{names['stress_mpa']}' must be above zero. In compression, type the peak's magnitude."
        )
    if residual is not None and residual < stress:
        raise row.error("the residual strength is below the stress that the specimen carried. Correct it.")
    stronger = residual is not None and residual > stress
    if not marks or ((static or ran_out) and not row.optional_text(marks.name)):
        return CompositeSpecimen(stress, cycles, residual, not (stronger or ran_out))
    failed = marks.failed(row)
    if failed and ran_out:
        raise row.error(f"'{names['cycles']}' marks a run-out, but '{marks.name}' a failure. Correct one.")
    if failed and stronger and not static:
        raise row.error("the specimen failed in cycling, yet has a residual strength above its stress.")
    return CompositeSpecimen(stress, cycles, residual, failed and not stronger)
