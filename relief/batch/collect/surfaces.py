"""Sets a sensor's height maps against its zero-cycle maps and its micrographs."""

from collections.abc import Mapping, Sequence
from dataclasses import replace

from relief.batch.collect.sensors import failure, unreadable
from relief.batch.find.plan import Entry
from relief.batch.measure.jobs import MeasuredFile, overlay_path
from relief.inputs.records import MAP_STEP, Field
from relief.life.models.model import LifeModel
from relief.notes import HOLDS, INFORMS, WITHHOLDS, Flag, Note, effect_of, worst_effect
from relief.results import ImageResult, SurfaceResult
from relief.surface.growth import cladding_damage, comparable, growth
from relief.surface.records import Roughness

GROWTH = ("delta_Ra_um", "delta_Ra_rel", "strain", "cladding_damage")


def surface_results(
    entries: Sequence[Entry],
    outcomes: Mapping[str, MeasuredFile],
    images: Sequence[ImageResult],
    cladding_um: float | None,
    models: Sequence[LifeModel],
) -> list[SurfaceResult]:
    """`entries` and `images` are those of one sensor, and `models` all that will judge it."""
    unloaded = [
        (entry.field_name, outcome.roughness, outcome.texture)
        for entry in entries
        if entry.cycles == 0 and not entry.copy_of
        if (outcome := outcomes[entry.file]).roughness and outcome.texture
    ]
    # A fault in the zero-cycle map makes all later growth read wrong.
    doubts_at_zero = dict(
        Flag(flag).note(f"The zero-cycle map {entry.file} has the flag {flag}.")
        for entry in entries
        if entry.cycles == 0 and not entry.copy_of
        for flag, _ in outcomes[entry.file].notes
        if effect_of(flag) >= HOLDS
    )
    results = []
    for entry in entries:
        outcome, known = outcomes[entry.file], (entry.file, entry.sensor, entry.cycles)
        if outcome.roughness is None:
            results.append(SurfaceResult(*known, "error", **failure(entry, outcome)))
            continue
        result = SurfaceResult(*known, "ok", outcome.roughness, sha256=outcome.sha256)
        notes = dict((*entry.notes, *outcome.notes))
        alike = [(name, texture) for name, then, texture in unloaded if comparable(then, outcome.roughness)]
        if not alike:
            notes.update([(Flag.OTHER_SAMPLING if unloaded else Flag.NO_BASELINE).note()])
        elif outcome.texture:
            baselines = [t for name, t in alike if name == entry.field_name] or [t for _, t in alike]
            grown, doubts = growth(outcome.texture, baselines)
            result = replace(result, **vars(grown))
            notes = doubts_at_zero | notes if entry.cycles else notes
            notes.update([*doubts, *_unlike_models(outcome.roughness, models)])
        thickness_um = entry.conditions.get("cladding_um", cladding_um)
        if thickness_um and thickness_um > 0 and result.strain is not None and entry.cycles:
            result = replace(result, cladding_damage=_damage(result, result.strain, images, thickness_um))
            if result.cladding_damage is None:
                notes.update([Flag.NO_CLADDING_DAMAGE.note()])
        results.append(
            replace(
                result,
                status="warning" if worst_effect(notes) > INFORMS else "ok",
                flags=tuple(notes),
                messages=tuple(notes.values()),
                overlay=None if Flag.NO_PICTURES in notes else overlay_path(entry.file),
            )
        )
    return results


def surface_field(entry: Entry, surface: SurfaceResult) -> Field:
    """What a height map adds to its inspection."""
    if surface.roughness is None:
        return unreadable(entry)
    values = {name: getattr(surface.roughness, name) for name in ("Ra_um", "Sa_um", "Sdr_percent")}
    values |= {name: getattr(surface, name) for name in GROWTH}
    values[MAP_STEP] = _step_um(surface.roughness)
    doubts = {
        name: u for name in ("delta_Ra_rel", "strain") if (u := getattr(surface, f"{name}_uncertainty"))
    }
    notes = tuple(map(Note, surface.flags, surface.messages))
    return Field(entry.reading(values, uncertainties=doubts), 1 - surface.roughness.missing_fraction, notes)


def _step_um(roughness: Roughness) -> float:
    return float(f"{max(roughness.step_x_um, roughness.step_y_um):.4g}")


def _unlike_models(roughness: Roughness, models: Sequence[LifeModel]) -> list[Note]:
    step_um = _step_um(roughness)
    ranges = {model.name: model.ranges[MAP_STEP] for model in models if MAP_STEP in model.ranges}
    needs = [
        f"{name} needs {low:g} to {high:g} µm"
        for name, (low, high) in ranges.items()
        if not low <= step_um <= high
    ]
    text = f"The points are {step_um:g} µm apart, but {' and '.join(needs)}."
    return [Flag.UNLIKE_MODEL_SAMPLING.note(text)] if needs else []


def _damage(
    surface: SurfaceResult, strain: float, images: Sequence[ImageResult], thickness_um: float
) -> float | None:
    clusters = [
        (image.measurement.clusters, image.pixel_size_um)
        for image in images
        if image.cycles == surface.cycles and image.measurement and image.pixel_size_um
        if worst_effect(image.flags) < WITHHOLDS and Flag.COPY not in image.flags
    ]
    area_um2 = sum(found.total_area_px * size**2 for found, size in clusters)
    perimeter_um = sum(found.perimeter_px * size for found, size in clusters)
    return cladding_damage(strain, area_um2, perimeter_um, thickness_um) if perimeter_um else None
