"""The numbers measured on one height map."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Roughness:
    """`Ra_um` is along the recipe's direction; x runs along a row of the map, and y down a column.

    The profile is one levelled line through the middle of the map, for showing; None marks a gap.
    """

    Ra_um: float | None
    Ra_x_um: float | None
    Ra_y_um: float | None
    Sa_um: float
    Sq_um: float
    Sz_um: float
    Ssk: float | None
    Sku: float | None
    Sdq: float | None
    Sdr_percent: float | None
    missing_fraction: float
    nx: int
    ny: int
    step_x_um: float
    step_y_um: float
    profile_step_um: float
    profile_um: tuple[float | None, ...]
    colour_limit_um: float  # the map's picture runs from minus this to plus this


@dataclass(frozen=True)
class Texture:
    """Ra and the excess area (Sdr as a share) as fatigue made them, and what was allowed for in them."""

    Ra_um: float
    excess: float
    noise_um: float
    noise_excess: float  # taken off
    spikes: int
    spike_excess: float  # taken off
    lost_share: float  # of the points, if those that are missing lay on steep flanks
    lost_excess: float  # added
    lost_Ra_um: float  # added
