"""What the page says of a sensor's height maps."""

from markupsafe import Markup

from relief.report.axes import Axis
from relief.report.chart import Line, Points, chart
from relief.report.figures import Figure
from relief.report.numbers import is_number
from relief.report.profile import profile_svg
from relief.results import SensorResult, SurfaceResult

MapView = tuple[SurfaceResult, Markup | None]
# Feature, factor to the unit shown, axis label, caption.
_CHARTS = (
    ("Ra_um", 1, "Ra, µm", "Roughness Ra at each inspection."),
    ("strain", 100, "ε, %", "Surface strain ε: the gain in area since zero cycles."),
)


def surface_figures(sensor: SensorResult) -> list[Figure]:
    """Ra and ε against cycles, where there are at least two inspections to join."""
    figures = []
    for feature, factor, label, caption in _CHARTS:
        pairs = [(one.reading.cycles, one.reading.features.get(feature)) for one in sensor.history]
        known = [
            (cycles, factor * value) for cycles, value in pairs if is_number(cycles) and is_number(value)
        ]
        if len(known) > 1:
            x, y = zip(*known, strict=True)
            axes = Axis(sensor.latest.unit.capitalize(), include=(0,)), Axis(label, include=(0,))
            figures.append(Figure(chart(caption, *axes, [Line(x, y), Points(x, y, "measured")]), caption))
    return figures


def map_views(sensor: SensorResult, every_profile: bool) -> tuple[MapView, ...]:
    """Each height map with its profile; without `every_profile`, only the latest measured map has one."""
    measured = [surface for surface in sensor.surfaces if surface.roughness]
    latest = max(measured, key=lambda one: -1 if one.cycles is None else one.cycles, default=None)
    return tuple(
        (surface, _profile(surface) if every_profile or surface is latest else None)
        for surface in sensor.surfaces
    )


def surface_values(surface: SurfaceResult) -> list[tuple[str, float, str]]:
    """The (name, value, unit) of each known number but Ra. A baseline has not grown, so shows no growth."""
    if (found := surface.roughness) is None:
        return []
    values: list[tuple[str, float | None, str]] = [
        ("Sa", found.Sa_um, " µm"),
        ("Sq", found.Sq_um, " µm"),
        ("Sz", found.Sz_um, " µm"),
        ("Sdr", found.Sdr_percent, " %"),
    ]
    if surface.cycles != 0:
        values += [
            ("ΔRa", surface.delta_Ra_um, " µm"),
            ("ΔRa/Ra0", surface.delta_Ra_rel, ""),
            ("ε", None if surface.strain is None else 100 * surface.strain, " %"),
            ("ω", surface.cladding_damage, ""),
        ]
    return [(name, value, unit) for name, value, unit in values if is_number(value)]


def _profile(surface: SurfaceResult) -> Markup | None:
    found = surface.roughness
    return profile_svg(found.profile_um, found.profile_step_um) if found else None
