"""The results of a study: what `batch` produces, and what tables and reports show."""

import datetime
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, Literal

from relief.agreement import ValidationRecord
from relief.edits import MaskFile
from relief.inputs.records import HeldDefinition
from relief.life.models.definitions import common_definition
from relief.life.models.model import LifeModel
from relief.life.records import Estimate, StructureResult
from relief.micrograph.records import Measurement
from relief.recipe import Recipe
from relief.surface.records import Roughness

Status = Literal["ok", "warning", "error"]


@dataclass(frozen=True)
class ImageResult:
    """One micrograph. `file` is relative to the study; `mask` and `overlay` to the output folder."""

    file: str
    sensor: str
    cycles: float | None
    status: Status
    measurement: Measurement | None = None
    pixel_size_um: float | None = None
    flags: tuple[str, ...] = ()
    messages: tuple[str, ...] = ()
    sha256: str | None = None
    mask: str | None = None
    overlay: str | None = None
    edited: tuple[str, ...] = ()  # what was changed in review
    D_automatic: float | None = None  # of an edited image: D without the edits
    offered_mask: MaskFile | None = None  # one that lies beside it; as an edit's `mask`, it is accepted


@dataclass(frozen=True)
class SurfaceResult:
    """One height map. The growth values compare it with the sensor's zero-cycle maps."""

    file: str
    sensor: str
    cycles: float | None
    status: Status
    roughness: Roughness | None = None
    delta_Ra_um: float | None = None
    delta_Ra_rel: float | None = None
    strain: float | None = None
    cladding_damage: float | None = None
    flags: tuple[str, ...] = ()
    messages: tuple[str, ...] = ()
    sha256: str | None = None
    overlay: str | None = None
    delta_Ra_rel_uncertainty: float | None = None
    strain_uncertainty: float | None = None


@dataclass(frozen=True)
class SensorResult:
    """One sensor: an estimate for each inspection, oldest first, and the images behind them."""

    name: str
    history: tuple[Estimate, ...]
    images: tuple[ImageResult, ...] = ()
    surfaces: tuple[SurfaceResult, ...] = ()
    part: str = ""  # this and the note are the user's words, from the study file
    note: str = ""
    structure: str = ""
    position: tuple[float, float] | None = None  # on its structure
    due_date: datetime.date | None = None
    is_overdue: bool = False

    @property
    def latest(self) -> Estimate:
        """The estimate at the last inspection."""
        return self.history[-1]


@dataclass(frozen=True)
class ChangedValue:
    """One value before and after a change, as its file holds it. None means that it was not set."""

    key: tuple[str, ...]
    before: Any
    after: Any


@dataclass(frozen=True)
class LoggedChange:
    """One change to what people entered. `at` is local time, in ISO form with its offset."""

    at: str
    by: str
    what: str
    values: tuple[ChangedValue, ...] = ()  # none in a log of format 1


@dataclass(frozen=True)
class Study:
    """A whole run. Sensors come worst first; `models` holds each model that an estimate names."""

    name: str
    recipe: Recipe
    models: Mapping[str, LifeModel]
    sensors: tuple[SensorResult, ...]
    images: tuple[ImageResult, ...]
    messages: tuple[str, ...] = ()
    surfaces: tuple[SurfaceResult, ...] = ()
    passed_over: tuple[str, ...] = ()  # files of the folder that were not measured
    lab: str = ""
    operator: str = ""
    changes: tuple[LoggedChange, ...] = ()
    validations: tuple[ValidationRecord, ...] = ()  # of this recipe, oldest first
    structures: tuple[StructureResult, ...] = ()  # worst first

    @property
    def files(self) -> tuple[ImageResult | SurfaceResult, ...]:
        """Every input file's result."""
        return (*self.images, *self.surfaces)

    @property
    def D_definition(self) -> HeldDefinition | None:
        """What D is in the inspections, or "mixed". Images that did not count tell only if none did."""
        measured = (image.measurement.D_definition for image in self.images if image.measurement)
        read = (estimate.reading.D_definition for sensor in self.sensors for estimate in sensor.history)
        return common_definition(read) or common_definition(measured)
