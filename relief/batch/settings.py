"""Every setting of a run, declared once, for its option, its Python keyword and its key in the study file."""

import math
import os
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from typing import Annotated, Any, get_args

from relief.batch.find.discover import DEFAULT_OUTPUT
from relief.errors import InputError
from relief.inputs.dates import DateLike, as_date
from relief.inputs.records import CountUnit
from relief.library import DEFAULT_MODEL
from relief.life.models.model import LifeModel, normal_z
from relief.recipe import LengthUnit, Recipe

PathLike = str | os.PathLike[str]
FileName = Annotated[PathLike, "kept as it was typed, since the recipe is saved"]
Positive = Annotated[float, "above zero"]
Check = Callable[[Any], object]


@dataclass(frozen=True)
class Setting:
    """One thing that a user may say about a run. Its key in the table is its Python name.

    `usage` is the option, and the word that stands for its value. `to` is "place.key", where the place is a
    table of the recipe, "conditions", "life" (`LifeSettings`) or "run" (`Options`). `check` raises
    InputError. A key of the recipe has its default there, and none here.
    """

    usage: str
    type: Any
    to: str
    help: str
    check: Check | None = None
    default: Any = None

    @property
    def option(self) -> str:
        return self.usage.partition(" ")[0]

    @property
    def is_path(self) -> bool:
        """Whether the value is a path, or may be one."""
        return self.usage.endswith(("FILE", "DIR"))

    def accept(self, value: Any) -> Any:
        """Check a value that was given, and return it as a run holds it."""
        if check := self.check or _CHECKS.get(self.type):
            check(value)
        return _FORMS[self.type](value) if self.type in _FORMS else value

    def described(self) -> str:
        """The help, with the default if that is a number."""
        place, key = self.to.split(".")
        default = getattr(getattr(Recipe(), place), key) if place in Recipe.model_fields else self.default
        return f"{self.help}  [default: {default}]" if isinstance(default, float) else self.help


def _rule(allows: Callable[[Any], bool], refusal: str) -> Check:
    def check(value: Any) -> None:
        if not allows(value):
            raise InputError(refusal.format(value))

    return check


_pixel = _rule(
    lambda um: 1e-6 <= um <= 1e6, "A pixel size of {:g} µm is impossible. Give a number above 0, such as 0.4."
)
_length = _rule(lambda um: 1e-6 <= um <= 1e6, "A length of {:g} µm is impossible. Give a number above 0.")
_unit = _rule(lambda unit: unit in get_args(LengthUnit), 'The unit is "{}". Give m, mm, um or nm.')
_count_unit = _rule(
    lambda unit: unit in get_args(CountUnit), 'The unit is "{}". Give cycles, flights or hours.'
)
_factor = _rule(
    lambda n: 1e-6 <= n <= 1e9, "A conversion of {:g} cycles is impossible. Give a number above 0."
)
_jobs = _rule(lambda jobs: jobs >= 1, "jobs is {}. Give 1 or more.")
_horizon = _rule(lambda n: 0 <= n < math.inf, "A horizon of {:g} cycles is impossible. Give 0 or more.")
_present = _rule(lambda n: 0 <= n <= 1e12, "A present count of {:g} is impossible. Give 0 or more.")
_use = _rule(lambda n: 1e-6 <= n <= 1e9, "A use of {:g} per day is impossible. Give a number above 0.")
_risk = _rule(
    lambda p: 1e-6 <= p < 0.5, "A risk of {:g} is not allowed. Give a share below 0.5, such as 0.01 for 1 %."
)
# What follows from a setting's type: a check, and the form in which a run holds the value.
_CHECKS: dict[Any, Check] = {Positive: _length, LengthUnit: _unit}
_FORMS: dict[Any, Any] = {PathLike: Path, FileName: os.fspath, bool: bool, DateLike: as_date}

# These also apply to a table of readings.
LIFE_SETTINGS = {
    "model": Setting(
        "--model NAME|FILE",
        PathLike | LifeModel,
        "life.model",
        f"The life model to use.  [default: {DEFAULT_MODEL}]",
    ),
    "pipeline": Setting(
        "--pipeline NAME|FILE",
        PathLike | Recipe,
        "run.recipe",
        "The recipe for measuring the images.  [default: default, or dark-area for a model made with it]",
    ),
    "confidence": Setting(
        "--confidence", float, "life.confidence", "The confidence level of the life interval.", normal_z, 0.9
    ),
    "stress_mpa": Setting(
        "--stress MPA", float, "conditions.stress_mpa", "The stress in MPa, if no table gives it."
    ),
    "stress_ratio": Setting(
        "--stress-ratio R", float, "conditions.R", "The stress ratio, if no table gives it."
    ),
    # These two are checked together, once the recipe has supplied whichever was not given.
    "watch_at": Setting(
        "--watch-at SHARE",
        float,
        "verdict.watch_at",
        'The share of life used at which the verdict becomes "watch".',
    ),
    "limit_at": Setting(
        "--limit-at SHARE",
        float,
        "verdict.limit_at",
        'The share of life used at which the verdict becomes "near the limit".',
    ),
    "risk": Setting(
        "--risk SHARE",
        float,
        "verdict.risk",
        "The accepted risk of a crack before the next inspection.",
        _risk,
    ),
    "horizon_cycles": Setting(
        "--horizon CYCLES",
        float,
        "verdict.horizon_cycles",
        "Give the chance of a crack within this many more cycles, flights or hours.",
        _horizon,
    ),
    "unit": Setting(
        "--unit",
        CountUnit,
        "life.unit",
        "The unit of the counts.  [default: as the inputs say, or the model's]",
        _count_unit,
    ),
    "cycles_per_flight": Setting(
        "--cycles-per-flight N",
        float,
        "life.cycles_per_flight",
        "The cycles in one flight, if the model uses another unit.",
        _factor,
    ),
    "cycles_per_hour": Setting(
        "--cycles-per-hour N",
        float,
        "life.cycles_per_hour",
        "The cycles in one hour, for a study that counts in hours.",
        _factor,
    ),
    "present_cycles": Setting(
        "--present-cycles N", float, "life.present_cycles", "The count that has been reached now.", _present
    ),
    "present_date": Setting(
        "--present-date DATE",
        DateLike,
        "life.present_date",
        "The date of the present count, such as 2026-12-24.",
    ),
    "cycles_per_day": Setting(
        "--cycles-per-day N",
        float,
        "life.cycles_per_day",
        "The cycles, flights or hours per day, used to give due dates.",
        _use,
    ),
    "witness_pairs": Setting(
        "--witness-pairs FILE",
        PathLike,
        "life.pairs",
        "A table with the columns sensor_life and structure_life.",
    ),
    "decimal_comma": Setting(
        "--decimal-comma", bool, "output.decimal_comma", "Write tables with semicolons and decimal commas."
    ),
}

SETTINGS = {
    "manifest": Setting(
        "--manifest FILE", PathLike, "run.manifest", "A table with the columns file, sensor and cycles."
    ),
    "readings": Setting(
        "--readings FILE", PathLike, "run.readings", "A table of past readings to add to the study."
    ),
    "pixel_size_um": Setting(
        "--pixel-size UM", float, "image.pixel_size_um", "The pixel size of the micrographs, in µm.", _pixel
    ),
    "dark_field": Setting("--dark-field", bool, "image.dark_field", "The relief is bright on dark metal."),
    "flat_field": Setting(
        "--flat-field FILE",
        FileName,
        "lighting.flat_field",
        "An image of a blank surface, used to correct uneven lighting.",
    ),
    "exclude_mask": Setting(
        "--exclude-mask FILE",
        FileName,
        "exclude.mask",
        "An image in which white marks the areas to leave out.",
    ),
    "height_unit": Setting(
        "--height-unit",
        LengthUnit,
        "surface.height_unit",
        "The unit of the heights, if a height map does not state it.",
    ),
    "height_step_um": Setting(
        "--height-step UM",
        Positive,
        "surface.step_um",
        "The point spacing in µm, if a height map does not state it.",
    ),
    "xy_unit": Setting(
        "--xy-unit",
        LengthUnit,
        "surface.xy_unit",
        "The unit of x and y in XYZ files.  [default: the height unit]",
    ),
    "cladding_um": Setting(
        "--cladding UM",
        Positive,
        "surface.cladding_um",
        "The cladding thickness in µm, used to calculate the cladding damage.",
    ),
    **LIFE_SETTINGS,
    "jobs": Setting(
        "--jobs N",
        int,
        "run.jobs",
        "How many files to measure at the same time.  [default: every core]",
        _jobs,
    ),
    "force": Setting("--force", bool, "run.force", "Measure every file again.", default=False),
}

OUT = Setting(
    "--out DIR", PathLike, "run.out", f"The folder for the results.  [default: FOLDER/{DEFAULT_OUTPUT}]"
)
# What a study file may hold. The other two are about one run on one machine.
REMEMBERED = {name: one for name, one in SETTINGS.items() if name not in ("jobs", "force")} | {"out": OUT}
