"""The recipe: every setting that decides how files are measured and judged."""

import hashlib
import re
import warnings
from typing import Annotated, Any, Literal, Self

from pydantic import BaseModel, ConfigDict, Field, field_validator, model_serializer, model_validator

Pixels = Annotated[int, Field(ge=0, strict=True)]
# TOML gives lists, and a recipe must be hashable. No fit gives a weight near the limit.
Numbers = Annotated[tuple[Annotated[float, Field(gt=-1e9, lt=1e9)], ...], Field(strict=False)]
Rows = Annotated[tuple[Numbers, ...], Field(strict=False, min_length=1, max_length=64)]
TAUGHT_RESPONSES, TAUGHT_TRAITS = 24, 4  # of version 1 of the features


class Section(BaseModel):
    """A table of settings that refuses unknown keys and values of the wrong type."""

    model_config = ConfigDict(extra="forbid", frozen=True, strict=True, allow_inf_nan=False)


class ImageSettings(Section):
    """What the images show."""

    pixel_size_um: float | None = Field(default=None, gt=0)
    dark_field: bool = False
    region_px: tuple[Pixels, Pixels, Pixels, Pixels] | None = Field(default=None, strict=False)

    @field_validator("region_px")
    @classmethod
    def _has_area(cls, region: tuple[int, ...] | None) -> tuple[int, ...] | None:
        if region is not None and 0 in region[2:]:
            raise ValueError("give [left, top, width, height] with a width and height above 0")
        return region


class LightingSettings(Section):
    """How brightness is evened out before thresholding."""

    correct: bool = True
    flat_field: str | None = None
    stretch_percent: float | None = Field(default=None, ge=0, lt=50)


class ThresholdSettings(Section):
    """How relief is told from clear metal."""

    method: Literal["footprint", "auto", "fixed", "otsu", "local"] = "footprint"
    level: float | None = Field(default=None, gt=0, lt=1)
    window_px: int = Field(default=101, ge=3, le=2001)
    sauvola_k: float = Field(default=0.2, gt=0, lt=1)

    @model_validator(mode="after")
    def _level_goes_with_fixed(self) -> Self:
        if (self.method == "fixed") != (self.level is not None):
            raise ValueError('method = "fixed" needs a level, and level is used by no other method')
        return self


class ExcludeSettings(Section):
    """What counts as neither relief nor inspected area."""

    edges: bool = True
    bars: bool = True
    scratches: bool = True
    scratch_length: float = Field(default=0.35, ge=0.05, le=1)
    baseline_marks: bool = True
    mask: str | None = None


class ClusterSettings(Section):
    """How relief pixels form clusters."""

    grouping_px: int = Field(default=0, ge=0, le=100)
    min_area_px: int = Field(default=4, ge=1)
    grid_cell_px: int = Field(default=10, ge=1, le=1000)


LengthUnit = Literal["m", "mm", "um", "nm"]


class SurfaceSettings(Section):
    """How height maps are read and measured. `height_unit` and `step_um` serve files that state none."""

    height_unit: LengthUnit | None = None
    step_um: float | None = Field(default=None, gt=0)
    step_y_um: float | None = Field(default=None, gt=0)
    xy_unit: LengthUnit | None = None
    missing_value: float | None = None
    level_degree: int = Field(default=1, ge=0, le=6)
    highpass_um: float | None = Field(default=None, gt=0)
    lowpass_um: float | None = Field(default=None, gt=0)
    remove_spikes: bool = False
    ra_direction: Literal["short", "long", "x", "y"] = "short"
    cladding_um: float | None = Field(default=None, gt=0)

    @model_validator(mode="after")
    def _leaves_a_band(self) -> Self:
        if self.highpass_um and self.lowpass_um and self.lowpass_um >= self.highpass_um:
            raise ValueError("lowpass_um must be below highpass_um, or nothing is left to measure")
        return self


class NameSettings(Section):
    """How a file's path tells its sensor and cycle count."""

    pattern: str | None = None

    @field_validator("pattern")
    @classmethod
    def _names_the_sensor(cls, pattern: str | None) -> str | None:
        if pattern is None:
            return None
        try:
            # Python only warns of a set such as [[:alpha:]], and then matches something else.
            with warnings.catch_warnings(action="error"):
                groups = set(re.compile(pattern).groupindex)
        except (re.error, OverflowError, RecursionError, Warning) as error:
            raise ValueError(f"not a regular expression: {error}") from error
        if "sensor" not in groups or groups - {"sensor", "cycles", "field"}:
            raise ValueError("it needs a group (?P<sensor>...), and may have groups named cycles and field")
        return pattern


class VerdictLimits(Section):
    """Shares of life that the interval's unfavourable end must stay below, and the questions to answer."""

    watch_at: float = Field(default=0.5, gt=0, le=1)
    limit_at: float = Field(default=0.8, gt=0, le=1)
    risk: float = Field(default=0.05, ge=1e-6, lt=0.5)
    horizon_cycles: float | None = Field(default=None, ge=0)

    @model_validator(mode="after")
    def _in_order(self) -> Self:
        if self.watch_at > self.limit_at:
            raise ValueError(f"watch_at ({self.watch_at}) must not be above limit_at ({self.limit_at})")
        return self


class OutputSettings(Section):
    """How results are written."""

    decimal_comma: bool = False


class Taught(Section):
    """What `relief teach` has learnt: a small classifier of filter responses, which needs no network."""

    features: int  # the version of the filters, which never change once released
    pictures: int = Field(ge=1)
    uncertainty: float = Field(gt=0, le=1)  # standard, of D
    reduction: int = Field(ge=1, le=32)  # brings large pictures to about 1000 pixels a side
    metal_quantile: float = Field(gt=0, lt=1)  # the share of a picture that is darker than its metal
    hidden: Rows  # the classifier's weights; each row starts with its constant
    output: Numbers
    metal: Rows  # this and the rest: what the taught pictures looked like, for `unlike_taught`
    relief: Rows
    kinds: Rows
    reach: float = Field(gt=0)

    @field_validator("features")
    @classmethod
    def _is_known(cls, version: int) -> int:
        if version != 1:
            raise ValueError("this version of relief knows only version 1. Update relief to use this file")
        return version

    @model_validator(mode="after")
    def _is_whole(self) -> Self:
        if (
            {len(row) for row in self.hidden} != {TAUGHT_RESPONSES + 1}
            or {len(row) for row in (*self.metal, *self.relief, *self.kinds)} != {TAUGHT_TRAITS}
            or (len(self.output), len(self.metal), len(self.relief)) != (len(self.hidden) + 1, 2, 2)
        ):
            raise ValueError("some numbers are missing or too many. Restore the file, or teach again")
        return self

    def digest(self) -> str:
        """Equal for two recipes that find the same relief. Life models store it, so it must not change."""
        rows = ((self.features, self.reduction, self.metal_quantile), *self.hidden, self.output)
        text = " ".join(float(number).hex() for row in rows for number in row)
        return hashlib.sha256(text.encode()).hexdigest()[:12]


class Recipe(Section):
    """A validated recipe. The defaults are those of `pipelines/default.toml`.

    `load_recipe` reads one from a file, and `docs/recipes.md` explains the keys and their units.

    Parameters
    ----------
    format_version : {1, 2, 3}, optional
        Unless a method is named, format 1 measures the dark area and format 2 the footprint.
        Format 3 is that of taught recipes.
    name, description : str, optional
        Saved with the results.
    image, lighting, threshold, exclude, clusters, surface, names, verdict, output, taught : dict, optional
        The keys of the file's table of that name.

    Raises
    ------
    pydantic.ValidationError
        If a key is unknown, or a value is of the wrong type or out of range.
    """

    format_version: Literal[1, 2, 3] = 2
    name: str = "default"
    description: str = ""
    image: ImageSettings = ImageSettings()
    lighting: LightingSettings = LightingSettings()
    threshold: ThresholdSettings = ThresholdSettings()
    exclude: ExcludeSettings = ExcludeSettings()
    clusters: ClusterSettings = ClusterSettings()
    surface: SurfaceSettings = SurfaceSettings()
    names: NameSettings = NameSettings()
    verdict: VerdictLimits = VerdictLimits()
    output: OutputSettings = OutputSettings()
    taught: Taught | None = None

    @model_validator(mode="after")
    def _format_3_is_taught(self) -> Self:
        if (self.format_version == 3) != (self.taught is not None):
            raise ValueError(
                "format_version = 3 needs the table [taught], and no other format has it. "
                "Restore the file, or teach again. For a recipe that was not taught, write format_version = 2"
            )
        if self.taught and self.threshold.method != "footprint":
            raise ValueError('a taught recipe needs threshold.method = "footprint"')
        return self

    @model_serializer(mode="wrap")
    def _without_untaught(self, dump: Any) -> Any:
        """Earlier releases refuse a key that they do not know, even an empty one."""
        return {key: value for key, value in dump(self).items() if key != "taught" or value is not None}

    @model_validator(mode="before")
    @classmethod
    def _format_1_measures_the_dark_area(cls, table: object) -> object:
        """Format 1 had "auto" as its default, and a stored recipe must go on measuring as it did."""
        if not isinstance(table, dict) or table.get("format_version") != 1:
            return table
        threshold = table.get("threshold", {})
        if isinstance(threshold, ThresholdSettings):
            threshold = threshold.model_dump(exclude_unset=True)
        return (
            {**table, "threshold": {"method": "auto", **threshold}} if isinstance(threshold, dict) else table
        )

    def measuring(self) -> dict[str, dict[str, bool | int | float | str]]:
        """The settings that change what a patch measures; not those that only describe a rig's files."""
        of_the_rig = {"flat_field", "mask", "height_unit", "step_um", "step_y_um", "xy_unit", "missing_value"}
        sections = ("lighting", "threshold", "exclude", "clusters", "surface")
        settings = {
            name: getattr(self, name).model_dump(exclude=of_the_rig, exclude_none=True) for name in sections
        }
        if self.taught:
            settings["threshold"]["taught"] = self.taught.digest()
        return settings

    def with_settings(self, section: str, **values: object) -> Self:
        """A copy with some keys of one section replaced. A value of None leaves its key alone."""
        changes = {key: value for key, value in values.items() if value is not None}
        return self.model_copy(update={section: getattr(self, section).model_copy(update=changes)})
