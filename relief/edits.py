"""An operator's corrections to the automatic measurement. Coordinates are pixels from the top left."""

from typing import Annotated, Literal, Self

from pydantic import BaseModel, ConfigDict, Field, field_validator, model_validator

# No quantity of a study lies outside these, and arithmetic on one that did could overflow.
SMALLEST, LARGEST = 1e-12, 1e12
Coordinate = Annotated[float, Field(ge=-1e6, le=1e6, strict=True)]
Point = tuple[Coordinate, Coordinate]
Cell = Annotated[int, Field(ge=0, le=1_000_000, strict=True)]


class _Record(BaseModel):
    model_config = ConfigDict(extra="forbid", frozen=True, allow_inf_nan=False)


class Shape(_Record):
    """A filled polygon or, with `width_px`, a brush stroke through the points."""

    points: tuple[Point, ...] = Field(min_length=1, max_length=10_000)
    width_px: float | None = Field(default=None, ge=1, le=10_000, strict=True)

    @model_validator(mode="after")
    def _has_area(self) -> Self:
        if self.width_px is None and len(self.points) < 3:
            raise ValueError("a polygon needs three points or more")
        return self


class Stroke(Shape):
    """A shape that makes its area relief, or clear metal."""

    is_relief: bool = True


class GridCount(_Record):
    """The (column, row) of each cell that the operator marked as relief."""

    cell_px: int = Field(ge=2, le=1000)
    cells: tuple[tuple[Cell, Cell], ...] = ()
    use_as_D: bool = False


class MaskFile(_Record):
    """A person's mask, which stands in for the automatic one. `file` is relative to the study."""

    file: str = Field(min_length=1)
    sha256: str = ""
    white_relief: bool = False

    @field_validator("file")
    @classmethod
    def _lies_in_the_study(cls, file: str) -> str:
        path = file.replace("\\", "/")
        if path.startswith("/") or path[1:2] == ":" or ".." in path.split("/"):
            raise ValueError("give a path inside the study's folder, such as S1/20000/mask.png")
        return path


class ImageEdit(_Record):
    """`sha256` is of the image that was edited. `threshold` is a share of the clear metal's brightness."""

    sha256: str = ""
    threshold: float | None = Field(default=None, gt=0, lt=1, strict=True)
    region: Shape | None = None
    exclusions: tuple[Shape, ...] = ()
    mask: MaskFile | None = None
    painted: tuple[Stroke, ...] = ()  # in order
    no_crack: bool = False  # a person has dismissed its possible crack
    grid: GridCount | None = None
    pixel_size_um: float | None = Field(default=None, ge=SMALLEST, le=LARGEST, strict=True)
    rejected: str | None = Field(default=None, min_length=1, max_length=2000, pattern=r"\S")

    @property
    def kinds(self) -> tuple[str, ...]:
        """The names of what was changed."""
        return tuple(name for name, value in self if value and name != "sha256")

    def of_the_mask(self) -> "ImageEdit | None":
        """The part that calls for measuring again, if any."""
        part = self.model_copy(update={"sha256": "", "pixel_size_um": None, "rejected": None})
        return part if part.kinds else None


class Edits(_Record):
    """All edits of one study. `images` is keyed by path, relative to the study's folder."""

    format_version: Literal[1, 2, 3] = 1
    model: str | None = None
    images: dict[str, ImageEdit] = Field(default_factory=dict)
