"""A table of composite specimens, parted into series that may each be fitted."""

from dataclasses import dataclass, field
from pathlib import Path

from relief.cli.stats._input import answer, require_rows
from relief.errors import InputError
from relief.io.tables import Row, read_table

_NAMES = {
    "stress_mpa": ("stress_max_mpa", "stress_max", "max stress", "peak stress", "напряжение"),
    "cycles": ("life", "циклы", "число циклов", "долговечность"),
    "residual_strength_mpa": ("residual", "residual_mpa", "остаточная прочность"),
    "failed": ("status", "разрушен"),
    "runout": ("run-out", "censored", "suspended"),
    "stress_ratio": ("R", "коэффициент асимметрии"),
    "series": ("серия",),
}
ALIASES = {alias: column for column, names in _NAMES.items() for alias in names}


@dataclass(frozen=True)
class Series:
    """The specimens of one name and one stress ratio. `residual_mpa` is None where none was measured."""

    name: str
    ratio: float | None
    stress_mpa: list[float] = field(default_factory=list)
    cycles: list[float] = field(default_factory=list)
    residual_mpa: list[float | None] = field(default_factory=list)
    failed: list[bool] = field(default_factory=list)

    @property
    def label(self) -> str:
        ratio = "" if self.ratio is None else f"R = {self.ratio:g}"
        return ", ".join(filter(None, (self.name, ratio))) or "All specimens"


def read_series(file: Path, chosen: dict[str, str | None]) -> tuple[list[Series], list[str]]:
    """The series, and warnings. `chosen` holds the names that the user gave for columns."""
    names = {column: chosen.get(column) or column for column in _NAMES}
    required = [
        name for column, name in names.items() if chosen.get(column) or column in ("stress_mpa", "cycles")
    ]
    table = read_table(file, required, ALIASES)
    require_rows(table)
    marks = [column for column in ("failed", "runout") if table.has(names[column])]
    if len(marks) > 1:
        raise InputError(f"{table.name}: has columns for both failures and run-outs. Keep one.")
    keys = [(row.optional_text(names["series"]), row.number(names["stress_ratio"])) for row in table.rows]
    specimens = [_specimen(row, names, marks) for row in table.rows]
    cycled = dict.fromkeys(key for key, specimen in zip(keys, specimens, strict=True) if specimen[1] > 1)
    # A static test may leave its name or ratio out, as long as only one series can be meant.
    full = [key for key in cycled or keys if not any(key != other and _fits(key, other) for other in cycled)]
    found = {key: Series(*key) for key in full}
    for row, own, specimen in zip(table.rows, keys, specimens, strict=True):
        fitting = [key for key in found if _fits(own, key)]
        if len(fitting) != 1 or (specimen[1] > 1 and own not in found):
            raise row.error(
                "it is not clear which fatigue series this belongs to. Check its ratio and series."
            )
        series = found[fitting[0]]
        series.stress_mpa.append(specimen[0])
        series.cycles.append(specimen[1])
        series.residual_mpa.append(specimen[2])
        series.failed.append(specimen[3])
    warnings = []
    if not marks:
        warnings.append(
            "No column 'failed': a specimen counts as failed unless it has a higher residual strength."
        )
    if not table.has(names["stress_ratio"]):
        warnings.append("No column 'stress_ratio': the specimens of a series are taken to share one ratio.")
    if unread := table.others(names.values()):
        warnings.append(f"Columns not read: {', '.join(map(repr, unread))}.")
    return list(found.values()), warnings


def _fits(own: tuple[str, float | None], series: tuple[str, float | None]) -> bool:
    return own[0] in ("", series[0]) and own[1] in (None, series[1])


def _specimen(row: Row, names: dict[str, str], marks: list[str]) -> tuple[float, float, float | None, bool]:
    stress, cycles = row.number(names["stress_mpa"]), row.count(names["cycles"])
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
    if not marks or (static and not row.optional_text(names[marks[0]])):
        return stress, cycles, residual, not stronger
    failed = answer(row, names[marks[0]]) == (marks[0] == "failed")
    if failed and stronger and not static:
        raise row.error("the specimen failed in cycling, yet has a residual strength above its stress.")
    return stress, cycles, residual, failed and not stronger
