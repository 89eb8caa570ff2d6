"""The rows and columns of the result tables."""

import hashlib
import json
from collections.abc import Callable, Iterable, Mapping, Sequence
from functools import partial
from typing import TypeVar

from relief.grouping import group
from relief.inputs.records import SEEN
from relief.io.tables.csv_out import csv_line, table_text
from relief.life.records import Estimate, StructureResult
from relief.micrograph.records import ClusterStatistics, Measurement
from relief.recipe import VerdictLimits
from relief.results import ImageResult, SensorResult, Study, SurfaceResult

Row = dict[str, object]
Item = TypeVar("Item")

_DIMENSIONS = ("Dp", "Ds", "Dps", "Dp_r2", "Ds_r2", "Dps_r2")
_AREAS = ("area_mean", "area_p10", "area_median", "area_p90", "area_max")
_LENGTHS = ("perimeter", "spacing")
_LIFE = ("life_used", "life_used_low", "life_used_high")
_RESIDUAL = ("residual_cycles", "residual_cycles_low", "residual_cycles_high")

IMAGE_COLUMNS = (
    *("file", "sensor", "cycles", "status", "D", "D_dark", "D_definition"),
    *("D_automatic", "edited", "D_uncertainty"),
    *(*_DIMENSIONS, "grey_dimension", "D_grid"),
    *("threshold", "excluded_fraction", "pixel_size_um", "width_px", "height_px", "cluster_count"),
    *(f"cluster_{name}_px" for name in (*_AREAS, *_LENGTHS)),
    *(f"cluster_{name}_um2" for name in _AREAS),
    *(f"cluster_{name}_um" for name in _LENGTHS),
    *("mask", "flags", "message"),
)
SURFACE_COLUMNS = (
    *("file", "sensor", "cycles", "status", "Ra_um", "Sa_um", "Sq_um", "Sdr_percent", "missing_fraction"),
    *("Ra_x_um", "Ra_y_um", "Sz_um", "Ssk", "Sku", "Sdq", "delta_Ra_um", "delta_Ra_rel", "strain"),
    *(
        "cladding_damage",
        "nx",
        "ny",
        "step_x_um",
        "step_y_um",
        "delta_Ra_rel_uncertainty",
        "strain_uncertainty",
        "flags",
        "message",
    ),
)
STRUCTURE_COLUMNS = (
    *("structure", "sensors", "verdict", "next_inspection_in", "crack_probability", "worst_sensor"),
    *("cycles", "unit", "next_inspection_at", "due_date", "overdue", "risk", "horizon_cycles", "sites"),
    *("sensor_names", "without_estimate", "neighbours", "message"),
)
_STRESS = ("stress_estimate_mpa", "stress_estimate_low_mpa", "stress_estimate_high_mpa")
_STRUCTURE = tuple(
    f"structure_{name}{end}" for name in ("life", "residual_cycles") for end in ("", "_low", "_high")
)
_DECISION_COLUMNS = (
    *("life_of", "next_inspection_in", "risk", "crack_probability", "horizon_cycles"),
    *("growth_stage", "bend_cycles", "witness_k", *_STRUCTURE, "next_inspection_at", "due_reason"),
)
_LEADING_COLUMNS = ("sensor", "cycles", "D", "model", *_LIFE, *_RESIDUAL, "verdict", "unit", "confidence")
_FEATURE_COLUMNS = (
    *("interval", "D_definition", "D_uncertainty", "D_worst", "worst_field", "Dp", "Ds", "Dps"),
    *("pixel_size_um", "stress_mpa", "R"),
)


class Tables:
    """Renders the tables of a study. Called again, it formats only the results that are new objects."""

    def __init__(self) -> None:
        self._layout: object = None
        self._lines: dict[int, tuple[object, str]] = {}  # holding the object keeps its id from being reused

    def render(self, study: Study) -> dict[str, str]:
        """The text of each table, by file name."""
        limits, comma = study.recipe.verdict, study.recipe.output.decimal_comma
        inspections, words = _inspections(study), _words(study)
        columns = _estimate_columns(inspections)
        known = self._lines if self._layout == (columns, words, limits, comma) else {}
        self._layout, self._lines = (columns, words, limits, comma), {}

        def table(names: Sequence[str], items: Sequence[Item], to_row: Callable[[Item], Row]) -> str:
            for item in items:
                line = known.get(id(item)) or self._lines.get(id(item))
                self._lines[id(item)] = line or (item, csv_line(map(to_row(item).get, names), comma))
            return table_text(names, (self._lines[id(item)][1] for item in items), comma)

        estimate_row = partial(_estimate_row, limits=limits)
        tables = {
            "sensors.csv": table((*columns, *words), study.sensors, partial(_sensor_row, limits=limits)),
            "inspections.csv": table(columns, inspections, estimate_row),
        }
        if study.files or not study.sensors:
            tables["images.csv"] = table(IMAGE_COLUMNS, study.images, _image_row)
            tables["surfaces.csv"] = table(SURFACE_COLUMNS, study.surfaces, _surface_row)
        if study.structures:
            rows = (_structure_row(one, limits) for one in study.structures)
            lines = (csv_line(map(row.get, STRUCTURE_COLUMNS), comma) for row in rows)
            tables["structures.csv"] = table_text(STRUCTURE_COLUMNS, lines, comma)
        return tables


def results_id(tables: Mapping[str, str]) -> str:
    """Twelve hexadecimal digits that change with any cell of the tables."""
    text = "\0".join(tables[name] for name in sorted(tables))
    digits = hashlib.sha256(text.encode("utf-8", "replace")).hexdigest().upper()
    return f"{digits[:4]}-{digits[4:8]}-{digits[8:12]}"


def table_values(study: Study) -> dict[str, tuple[Sequence[str], Iterable[Row]]]:
    """The columns and rows of each table that has any, by its name."""
    limits = study.recipe.verdict
    inspections = _inspections(study)
    columns = _estimate_columns(inspections)
    tables: dict[str, tuple[Sequence[str], Iterable[Row]]] = {
        "sensors": ((*columns, *_words(study)), (_sensor_row(one, limits) for one in study.sensors)),
        "inspections": (columns, (_estimate_row(one, limits) for one in inspections)),
    }
    if study.structures:
        tables["structures"] = STRUCTURE_COLUMNS, (_structure_row(one, limits) for one in study.structures)
    if study.images:
        tables["images"] = IMAGE_COLUMNS, map(_image_row, study.images)
    if study.surfaces:
        tables["surfaces"] = SURFACE_COLUMNS, map(_surface_row, study.surfaces)
    return tables


def _inspections(study: Study) -> list[Estimate]:
    return [e for sensor in sorted(study.sensors, key=lambda s: s.name) for e in sensor.history]


def _words(study: Study) -> tuple[str, ...]:
    """The columns that only the table of sensors has."""
    words = tuple(name for name in ("part", "note") if any(getattr(s, name) for s in study.sensors))
    return words + ("due_date", "overdue") * any(s.due_date or s.is_overdue for s in study.sensors)


def _estimate_columns(estimates: Iterable[Estimate]) -> tuple[str, ...]:
    """The fixed columns, with any further ones that these estimates fill."""
    own = sorted({name for estimate in estimates for name in _optional_cells(estimate)})
    return tuple(
        dict.fromkeys((*_LEADING_COLUMNS, *_FEATURE_COLUMNS, *_DECISION_COLUMNS, *own, "flags", "message"))
    )


def _optional_cells(estimate: Estimate) -> Row:
    cells: Row = dict(estimate.reading.features)
    for name, value in estimate.reading.uncertainties.items():
        cells[f"{name}_uncertainty"] = value
    for name in SEEN:
        if (seen := getattr(estimate.reading, name)) is not None:
            cells[name] = ("yes" if seen else "no") if isinstance(seen, bool) else seen
    for name in ("structure", "sites", "date"):
        if given := getattr(estimate.reading, name):
            cells[name] = given
    if estimate.reading.position:
        cells["x"], cells["y"] = estimate.reading.position
    fields = estimate.reading.fields
    if len(fields) > 1 or any(field.place for field in fields):
        rounded = [(name, place, *(round(x, 6) for x in numbers)) for name, place, *numbers in fields]
        cells["D_by_field"] = json.dumps(rounded, ensure_ascii=False)
    for flag, files in group(estimate.crack_files, lambda pair: pair[0]).items():
        cells[f"{flag}_in"] = " | ".join(file for _, file in files)
    if estimate.verdict_automatic:
        cells["verdict_automatic"] = str(estimate.verdict_automatic)
    if estimate.unread_cycles:
        cells["unread_cycles"] = estimate.unread_cycles
    if estimate.stress_estimate_mpa is not None:
        cells |= {name: getattr(estimate, name) for name in _STRESS}
    for other in estimate.second_opinions:
        cells |= {f"{other.model.partition('-')[0]}_{name}": getattr(other, name) for name in _LIFE}
    return cells


def _estimate_row(estimate: Estimate, limits: VerdictLimits) -> Row:
    reading = estimate.reading
    counts = {
        name: getattr(estimate, name)
        for name in (*_RESIDUAL, *_STRUCTURE, "next_inspection_in", "next_inspection_at", "bend_cycles")
    }
    return {
        **_optional_cells(estimate),
        **{name: getattr(estimate, name) for name in (*_LIFE, "model", "unit", "confidence", "interval")},
        **{name: None if value is None else round(value) for name, value in counts.items()},
        **{name: getattr(estimate, name) for name in ("life_of", "crack_probability", "growth_stage")},
        "due_reason": estimate.due_reason,
        "risk": limits.risk,
        "horizon_cycles": limits.horizon_cycles,
        "sensor": reading.sensor,
        "cycles": reading.cycles,
        **{name: getattr(reading, name) for name in ("D_definition", "D_worst", "worst_field")},
        "verdict": str(estimate.verdict),
        "flags": " ".join(estimate.flags),
        "message": " ".join(estimate.messages),
    }


def _sensor_row(sensor: SensorResult, limits: VerdictLimits) -> Row:
    return {"part": sensor.part, "note": sensor.note, **_due(sensor), **_estimate_row(sensor.latest, limits)}


def _due(one: SensorResult | StructureResult) -> Row:
    # Without a date, nothing may be known of the present count, so "no" would be a guess.
    return {"due_date": one.due_date, "overdue": "yes" if one.is_overdue else "no" if one.due_date else None}


def _structure_row(one: StructureResult, limits: VerdictLimits) -> Row:
    counts = {name: getattr(one, name) for name in ("next_inspection_in", "next_inspection_at")}
    return {
        **vars(one),
        **_due(one),
        **{name: None if value is None else round(value) for name, value in counts.items()},
        "structure": one.name,
        "sensors": len(one.sensors),
        "verdict": str(one.verdict),
        "risk": limits.risk,
        "horizon_cycles": limits.horizon_cycles,
        "sensor_names": " | ".join(one.sensors),
        "without_estimate": " | ".join(one.without_estimate),
        "neighbours": " | ".join(map(" + ".join, one.neighbours)),
        "message": " ".join(one.messages),
    }


def _image_row(image: ImageResult) -> Row:
    plain = ("file", "sensor", "cycles", "status", "pixel_size_um", "mask", "D_automatic")
    return {
        **(_measured(image.measurement, image.pixel_size_um) if image.measurement else {}),
        **{name: getattr(image, name) for name in plain},
        "edited": " ".join(image.edited),
        "flags": " ".join(image.flags),
        "message": " ".join(image.messages),
    }


def _surface_row(surface: SurfaceResult) -> Row:
    notes = {"flags": " ".join(surface.flags), "message": " ".join(surface.messages)}
    return {**(vars(surface.roughness) if surface.roughness else {}), **vars(surface), **notes}


def _measured(found: Measurement, pixel_size_um: float | None) -> Row:
    dimensions = {name: getattr(found.boxes, name) for name in _DIMENSIONS} if found.boxes else {}
    return {**vars(found), **dimensions, **_clusters(found.clusters, pixel_size_um)}


def _clusters(clusters: ClusterStatistics, pixel_size_um: float | None) -> Row:
    row: Row = {"cluster_count": clusters.count}
    for names, unit, power in ((_AREAS, "um2", 2), (_LENGTHS, "um", 1)):
        for name in names:
            value = row[f"cluster_{name}_px"] = getattr(clusters, f"{name}_px")
            if pixel_size_um and value is not None:
                row[f"cluster_{name}_{unit}"] = value * pixel_size_um**power
    return row
