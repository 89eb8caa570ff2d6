"""How a surface is lit and photographed, and what is on it besides relief."""

from dataclasses import dataclass, field

from relief.simulate.slip import Slip
from relief.simulate.waves import Objective


@dataclass(frozen=True)
class Optics:
    """The defaults give a clean, evenly lit picture. Shares run from 0 to 1."""

    brightness: float = 200.0  # grey level of clear metal where the light is strongest
    contrast: float = 0.5  # share of the light that relief scatters away
    texture: float = 0.12  # relative deviation of the contrast within relief
    mottle: float = 0.02  # relative deviation of the clear metal's brightness
    blur_px: float = 0.8  # Gaussian sigma
    noise: float = 2.0  # deviation in grey levels
    vignette: float = 0.0  # share of the light lost in the corners
    side_light: float = 0.0  # share of the light lost from one side to the other
    side_light_deg: float = 0.0  # where the bright side is, clockwise from the right
    scratches: int = 0  # straight lines across the frame
    hole: float = 0.0  # share of the frame's width that a rivet hole reaches in from the left
    dust: int = 0  # dark marks that were there before loading
    shift_px: tuple[float, float] = (0.0, 0.0)  # the picture moves right and down by this much
    rotation_deg: float = 0.0  # the picture turns anticlockwise about its centre
    objective: Objective | None = None  # computes relief by wave optics, in place of painting it solid
    slip: Slip = field(default_factory=Slip)  # what the objective looks at
    cracks: int = 0  # jagged black lines that run in from the frame's edge
