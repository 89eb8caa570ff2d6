"""What `relief-study.toml` may say of sensors and files. Its settings come from `batch/settings.py`."""

import datetime
import unicodedata
from collections.abc import Iterable
from typing import Annotated, Any, Literal

from pydantic import AliasChoices, AliasGenerator, BeforeValidator, ConfigDict, Field, model_validator

from relief.errors import InputError
from relief.grouping import group
from relief.inputs.dates import as_date
from relief.inputs.records import WITNESS_K
from relief.recipe import Section

STUDY_FILE = "relief-study.toml"
MOST_SITES = 10**6
# The other name of a key, wherever in the file that key is allowed.
SHORT_FORMS = {
    "pipeline": "recipe",
    "stress_mpa": "stress",
    "stress_ratio": "R",
    "pixel_size_um": "pixel_size",
    "horizon_cycles": "horizon",
    "height_step_um": "height_step",
    "cladding_um": "cladding",
    "witness_k": "K",
}


def spellings(key: str) -> tuple[str, ...]:
    """Every name of the key that has this one, the full name first."""
    return next((pair for pair in SHORT_FORMS.items() if key in pair), (key,))


def with_slashes(path: str) -> str:
    """A typed path as the program writes it."""
    return path.replace("\\", "/").removeprefix("./")


def file_key(path: str) -> str:
    """Equal for paths that Windows takes for one file."""
    return unicodedata.normalize("NFC", with_slashes(path)).casefold()


def fingerprint(sha256: str) -> str:
    """As much of a file's hash as tells it from the other files of a study."""
    return sha256[:12]


def _as_text(value: object) -> object:
    """Sensors and parts are often numbered, and a number is typed without quotes."""
    return str(value) if type(value) is int else value.strip() if isinstance(value, str) else value


def _as_day(value: object) -> datetime.date:
    try:
        return as_date(value)
    except InputError as error:
        raise ValueError(str(error)) from error


Day = Annotated[datetime.date, BeforeValidator(_as_day)]
Loading = Literal["tension", "random", "bending"]  # those of the published models
Text = Annotated[str, BeforeValidator(_as_text)]
Name = Annotated[str, Field(min_length=1), BeforeValidator(_as_text)]
Count = Annotated[float, Field(ge=0, le=1e12)]  # beyond any fatigue test
Fingerprint = Annotated[str, Field(pattern="^[0-9a-f]{12}$")]
Point = Annotated[list[Annotated[float, Field(ge=-1e6, le=1e6)]], Field(min_length=2, max_length=2)]


class _Table(Section):
    model_config = ConfigDict(
        alias_generator=AliasGenerator(validation_alias=lambda key: AliasChoices(*spellings(key)))
    )

    @model_validator(mode="before")
    @classmethod
    def _says_each_thing_once(cls, table: Any) -> Any:
        if isinstance(table, dict):
            _refuse_twins(group(table, spellings).values())
        return table


def _refuse_twins(groups: Iterable[list[str]]) -> None:
    for names in groups:
        if len(names) > 1:
            raise ValueError(f"{' and '.join(names)} are the same thing. Keep one")


class LoadChange(_Table):
    """The load from the count `after` on."""

    after: Count
    stress_mpa: float | None = Field(default=None, gt=0)
    stress_ratio: float | None = None

    @model_validator(mode="after")
    def _changes_something(self) -> "LoadChange":
        if not self.conditions:
            raise ValueError("give the new stress or R")
        return self

    @property
    def conditions(self) -> dict[str, float]:
        """The loading, by the names that readings use."""
        known = {"stress_mpa": self.stress_mpa, "R": self.stress_ratio}
        return {name: value for name, value in known.items() if value is not None}


class Region(_Table):
    """The polygon to measure in a sensor's images of this `size` in pixels, unless one has its own."""

    size: list[int] = Field(min_length=2, max_length=2)
    points: list[Point] = Field(min_length=3, max_length=10_000)
    not_for: list[Fingerprint] = Field(default_factory=list)


class SensorFacts(_Table):
    """What is known of one sensor. `crack_at` is the count at which a crack was seen."""

    part: Text = ""
    stress_mpa: float | None = Field(default=None, gt=0)
    stress_ratio: float | None = None
    witness_k: float | None = Field(default=None, gt=0)
    model: Name | None = None
    pixel_size_um: float | None = Field(default=None, gt=0)
    crack_at: Count | None = None
    note: Text = ""
    load_changes: list[LoadChange] = Field(default_factory=list)  # `stress` and `R` are the load before them
    structure: Text = ""
    position: Point | None = None  # on the structure
    region: Region | None = None
    fingerprints: list[Fingerprint] | None = None  # of its files, when the page last wrote this table
    filed_as: list[Name] = Field(default_factory=list)  # the names that paths or the manifest give it
    former_name: Name | None = None  # if a sensor of that name appears, it may be this one

    @property
    def bears_on_verdict(self) -> bool:
        """Whether a verdict could be too calm without these facts, or with them on the wrong sensor."""
        others = (self.conditions, self.model, self.pixel_size_um, self.load_changes, self.region)
        return self.crack_at is not None or any(others)

    @model_validator(mode="after")
    def _has_one_load_at_a_time(self) -> "SensorFacts":
        if len({change.after for change in self.load_changes}) < len(self.load_changes):
            raise ValueError("two load_changes have the same count. Keep one")
        return self

    @property
    def conditions(self) -> dict[str, float]:
        """The loading, by the names that readings use."""
        known = {"stress_mpa": self.stress_mpa, "R": self.stress_ratio, WITNESS_K: self.witness_k}
        return {name: value for name, value in known.items() if value is not None}


class StructureFacts(_Table):
    """What is known of one structure. `sites` counts its like sites, with and without a sensor."""

    sites: int | None = Field(default=None, ge=1, le=MOST_SITES)
    present_cycles: Count | None = None
    present_date: Day | None = None
    cycles_per_day: float | None = Field(default=None, ge=1e-6, le=1e9)


class FileFacts(_Table):
    """Where one file belongs, whatever its path or the manifest says."""

    sensor: Name | None = None
    cycles: Count | None = None
    date: Day | None = None
    fingerprint: Fingerprint | None = None


class StudyFacts(_Table):
    """`files` is keyed by path, relative to the study's folder."""

    format_version: Literal[1, 2] = 1
    lab: Text = ""
    operator: Text = ""
    loading: Loading | None = None
    sensors: dict[str, SensorFacts] = Field(default_factory=dict)
    structures: dict[str, StructureFacts] = Field(default_factory=dict)
    files: dict[str, FileFacts] = Field(default_factory=dict)

    @model_validator(mode="after")
    def _names_each_file_once(self) -> "StudyFacts":
        _refuse_twins(group(self.files, with_slashes).values())
        return self
