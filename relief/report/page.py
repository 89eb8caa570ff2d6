"""A study as one HTML page that needs no network and runs no script."""

from collections import Counter
from dataclasses import dataclass
from datetime import date
from functools import partial

from relief.library import published_models
from relief.life.models.model import LifeModel
from relief.life.records import Estimate, Verdict
from relief.life.witness.stress import sensor_stress_mpa
from relief.report import numbers, pictures
from relief.report.campaign.records import Campaign
from relief.report.comparison import Comparison, compare
from relief.report.figures import Figure, box_count_figure, growth_figure
from relief.report.headline import study_feature
from relief.report.heightmap import MISSING_GREY, picture_size_px, scale_colours
from relief.report.plan import has_plan
from relief.report.record import actions, before_and_after
from relief.report.structures import structure_picture
from relief.report.surfaces import MapView, map_views, surface_figures, surface_values
from relief.report.tables import Tables, results_id
from relief.report.templating import render
from relief.report.validation_record import validation_sentence
from relief.results import SensorResult, Study

# At some 60 kB a picture, the page is still small enough to send by mail.
MOST_EMBEDDED_IMAGES = 200
# Charts and comparisons are the costly part of the page, and few people read further than this.
MOST_DETAILED_SENSORS = 50
# Rows or sensors that the browser lays out together, once they come into view.
BLOCK_SIZE = 50
# The same for images: a whole number of rows of four.
GALLERY_SIZE = 24
# Letters. A longer name takes the room of the summary's bars.
SHORT_NAME = 20


@dataclass(frozen=True)
class SensorView:
    """A sensor as the templates see it. `rank` names its anchor, since a name may hold any character."""

    rank: int
    sensor: SensorResult
    bar: str
    maps: tuple[MapView, ...]
    opinions: tuple[tuple[LifeModel, Estimate], ...]
    figures: tuple[Figure, ...] = ()
    comparison: Comparison | None = None


def render_report(
    study: Study,
    read_picture: pictures.ReadPicture,
    campaign: Campaign | None = None,
    identifier: str = "",
    plan: str = "plan.html",
) -> str:
    """The whole page. `read_picture` gives the bytes at a path in the output folder, or None.

    Give the results' `identifier` to save time. `plan` is the name of the plan's file, if the study has one.
    """
    linked = len(study.files) > MOST_EMBEDDED_IMAGES
    verdicts = Counter(sensor.latest.verdict for sensor in study.sensors)
    return render(
        "report.html",
        study=study,
        campaign=campaign,
        identifier=identifier or results_id(Tables().render(study)),
        plan=plan if has_plan(study) else None,
        actions=actions(study),
        before_and_after=before_and_after,
        has_long_names=any(len(sensor.name) > SHORT_NAME for sensor in study.sensors),
        picture_uri=pictures.data_uri,
        date=date.today().isoformat(),
        validation=validation_sentence(study.validations),
        sensors=_views(study, every_profile=not linked),
        main_models=list(dict.fromkeys(sensor.latest.model for sensor in study.sensors)),
        feature=study_feature(study),
        intervals={sensor.latest.interval for sensor in study.sensors},
        witnessed=any(sensor.latest.life_of == "witness" for sensor in study.sensors),
        scale_colours=scale_colours(),
        missing_grey=MISSING_GREY,
        tally=[(verdict, verdicts[verdict]) for verdict in Verdict if verdicts[verdict]],
        confidences=sorted({sensor.latest.confidence for sensor in study.sensors}),
        failed=[file for file in study.files if file.status == "error"],
        linked=linked,
        picture=pictures.link if linked else partial(pictures.embed, read_picture=read_picture),
        detailed=MOST_DETAILED_SENSORS,
        block_size=BLOCK_SIZE,
        gallery_size=GALLERY_SIZE,
        picture_size_px=picture_size_px,
        structure_picture=structure_picture,
        surface_values=surface_values,
        sensor_stress_mpa=sensor_stress_mpa,
    )


def _views(study: Study, every_profile: bool) -> list[SensorView]:
    published = published_models()
    models = {model.name: model for model in published} | dict(study.models)
    views = []
    for rank, sensor in enumerate(study.sensors, start=1):
        bar = _bar_style(sensor.latest)
        maps = map_views(sensor, every_profile)
        opinions = tuple((models[opinion.model], opinion) for opinion in sensor.latest.second_opinions)
        if rank > MOST_DETAILED_SENSORS:
            views.append(SensorView(rank, sensor, bar, maps, opinions))
            continue
        model = models[sensor.latest.model]
        figures = (growth_figure(sensor, model), box_count_figure(sensor), *surface_figures(sensor))
        others = compare(sensor, model, published, study.recipe.verdict)
        views.append(SensorView(rank, sensor, bar, maps, opinions, tuple(filter(None, figures)), others))
    return views


def _bar_style(estimate: Estimate) -> str:
    """CSS variables for the interval bar. An end that is not known runs to the end of the bar."""
    ends = {"low": estimate.life_used_low, "mid": estimate.life_used, "high": estimate.life_used_high}
    known = {name: min(max(value, 0), 1) for name, value in ends.items() if numbers.is_number(value)}
    if not known:
        return ""
    style = ";".join(f"--{name}:{value:.1%}" for name, value in ({"low": 0.0, "high": 1.0} | known).items())
    return style if "mid" in known else f"{style};--mark:0"
