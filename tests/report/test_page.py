import base64
from dataclasses import replace
from html.parser import HTMLParser
from urllib.parse import unquote

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from relief.inputs.records import Field, Reading
from relief.library import load_model, published_models
from relief.life.evidence import LifeSettings
from relief.life.sensor import estimate_history, judge_sensor
from relief.micrograph.features.boxes import box_dimensions
from relief.micrograph.records import ClusterStatistics, Measurement
from relief.recipe import Recipe
from relief.report.page import MOST_DETAILED_SENSORS, MOST_EMBEDDED_IMAGES, render_report
from relief.results import ImageResult, SensorResult, Study, SurfaceResult
from relief.surface.records import Roughness

MODEL = load_model("tension-regular")
PICTURE = b"\xff\xd8 picture"
BOXES = box_dimensions(np.random.default_rng(1).random((100, 100)) < 0.05, None)
CLUSTERS = ClusterStatistics(0, 0, 0, *[None] * 6)


class Page(HTMLParser):
    def __init__(self, study, read_picture=lambda path: PICTURE):
        super().__init__()
        self.tags, self.words = [], []
        self.feed(render_report(study, read_picture))
        self.text = " ".join(" ".join(self.words).split())

    def handle_starttag(self, tag, attrs):
        self.tags.append((tag, dict(attrs)))

    def handle_data(self, data):
        self.words.append(data)

    def find(self, name):
        return [attrs for tag, attrs in self.tags if tag == name]


def image(name, cycles, D):
    measurement = Measurement(D, 0.004, None, None, BOXES, CLUSTERS, None, 0, 100, 100)
    paths = {"mask": f"{name}.png", "overlay": f"{name}.jpg"}
    return ImageResult(f"{name}.bmp", name, cycles, "ok", measurement, **paths)


def sensor(name="A", points=((100_000, 0.3),), model=MODEL, pictured=True):
    history = estimate_history([Reading(name, cycles, {"D": D}, {"D": 0.004}) for cycles, D in points], model)
    return SensorResult(name, history, tuple(image(name, *point) for point in points if pictured))


def study(*sensors, model=MODEL):
    images = tuple(image for one in sensors for image in one.images)
    return Study("Wing", Recipe(), {model.name: model}, sensors, images)


def test_the_page_gives_the_published_values():
    # At D = 0.30 life used is 0.7810 by equation 3.5, which leaves 28 041 cycles, and 0.3663 by equation 3.1.
    text = Page(study(sensor())).text
    assert "78 %" in text
    assert "28 000 cycles" in text
    assert "life of 128 000 cycles" in text
    assert "37 %" in text.split("tension-log")[1]
    assert "bending" not in text


def test_a_model_in_cycles_gives_no_residual_life_for_a_count_of_flights():
    model = MODEL.model_copy(update={"name": "own", "unit": "flights"})
    row = Page(study(sensor(model=model), model=model)).text.split("tension-regular")[1]
    assert "78 %" in row
    assert "counts cycles, not flights" in row
    assert "28 000" not in row


def test_a_small_study_stands_alone():
    page = Page(study(sensor()))
    assert [base64.b64decode(img["src"].split(",")[1]) for img in page.find("img")] == [PICTURE]
    assert len(page.find("svg")) == 2
    anchors = {f"#{attrs['id']}" for _, attrs in page.tags if "id" in attrs}
    assert {a["href"] for a in page.find("a")} - anchors == {"A.png"}


def test_a_large_study_links_its_pictures_and_details_only_the_worst_sensors():
    names = [f"Крыло #{number} 5%" for number in range(MOST_EMBEDDED_IMAGES + 1)]
    page = Page(study(*map(sensor, names)), lambda path: pytest.fail("a linked picture was read"))
    assert [unquote(img["src"]) for img in page.find("img")] == [f"{name}.jpg" for name in names]
    assert all("loading" not in img and "#" not in img["src"] for img in page.find("img"))
    assert len(page.find("svg")) == 2 * MOST_DETAILED_SENSORS
    assert f"only the {MOST_DETAILED_SENSORS} worst" in page.text


@pytest.mark.parametrize(
    "name", ["<script>alert(1)</script>", '" onload="x', "javascript:x", "//host/x", "{{ 7 * 7 }} &amp;"]
)
def test_hostile_names_stay_text(name):
    def named(name):
        model = MODEL.model_copy(update={"name": name, "title": name, "source": name})
        whole = study(sensor(name, model=model), model=model)
        return Page(replace(whole, name=name, messages=(name,), recipe=Recipe(name=name)))

    page, harmless = named(name), named("A")
    assert [(tag, list(attrs)) for tag, attrs in page.tags] == [
        (t, list(attrs)) for t, attrs in harmless.tags
    ]
    assert name in page.text
    assert not any(":" in a["href"] or a["href"].startswith("/") for a in page.find("a"))


def test_an_undecodable_name_can_still_be_saved():
    assert b"A?" in render_report(study(sensor("A\udcff")), lambda path: None).encode("utf-8")


def test_a_study_of_readings_has_a_chart_and_no_pictures():
    page = Page(study(sensor(pictured=False)))
    assert (len(page.find("svg")), page.find("img")) == (1, [])


def test_a_sensor_with_only_failed_files_is_shown_with_the_cause():
    failed = ImageResult("B.bmp", "B", None, "error", messages=("The file is cut short.",))
    text = Page(study(SensorResult("B", estimate_history([Reading("B", None, {})], MODEL), (failed,)))).text
    assert "Files not measured B.bmp The file is cut short." in text
    assert "no estimate" in text


def test_a_reading_past_the_limit_does_not_scale_the_curve():
    assert "life of 128 000 cycles" in Page(study(sensor(points=[(100_000, 0.3), (160_000, 0.5)]))).text


@given(
    st.sampled_from(published_models()),
    st.lists(st.tuples(st.none() | st.integers(0, 10**9), st.floats(0, 1)), min_size=1, max_size=3),
)
def test_no_reading_shows_as_a_programming_value(model, points):
    page = Page(study(sensor("A", points, model), model=model))
    assert not {"None", "nan", "inf"} & set(page.text.split())


def mapped(stress_mpa=100, D=None, count=1):
    """Equation 3.9 at 100 MPa gives ΔRa/Ra0 = 2.476 at half life."""
    given = {name: value for name, value in (("stress_mpa", stress_mpa), ("D", D)) if value}
    found = Roughness(*[0.25] * 10, 0.02, 4, 2, 10, 15, 15, (0.1, None, -0.2, 0.1), 0.75)
    grown = {"delta_Ra_rel": 2.476, "strain": 0.00858}
    readings = [
        Reading("A", 0, {**given, "Ra_um": 0.072, "delta_Ra_rel": 0, "strain": 0} | ({"D": 0} if D else {})),
        Reading("A", 50_000, {**given, "Ra_um": 0.25, **grown}),
    ]
    settings = LifeSettings(MODEL, 0.9, Recipe().verdict, {}, published=published_models())
    history = judge_sensor([Field(reading) for reading in readings], MODEL, settings)
    maps = tuple(
        SurfaceResult(f"{i}.tif", "A", 50_000, "ok", found, overlay="A.jpg", **grown) for i in range(count)
    )
    maps += (SurfaceResult("bad.tif", "A", 0, "error", messages=("It states no unit.",)),)
    one = SensorResult("A", history, (image("A", 50_000, D),) if D else (), maps)
    return Page(replace(study(one), surfaces=maps))


def test_a_study_of_height_maps_alone():
    page = mapped()
    for words in (
        "2 height maps · 1 file not measured · model roughness-regular",
        "Files not measured bad.tif It states no unit.",
        "−0.75 0 +0.75 µm",
        "40 × 30 µm, 4 × 2 points",
        "ε 0.858 %",
        "life of 100 000 cycles",
        "Roughness Ra at each inspection",
        "Surface strain ε",
    ):
        assert words in page.text
    assert [(img["width"], img["height"]) for img in page.find("img")] == [("480", "360")]
    assert "readings lack" not in page.text


def test_second_opinions_are_shown_once():
    text = mapped(D=0.21).text
    assert text.count("roughness-regular") == text.count("strain-regular") == 1
    assert "50 %" in text.split("Second opinions")[1].split("strain-regular")[0]


def test_the_estimated_stress_is_shown():
    # Equation 3.11 gives ΔRa/Ra0 = 2.475 at 100 MPa and D = 0.21.
    assert "Stress, from D and Ra 100 MPa" in mapped(None, D=0.21).text


def test_height_map_models_are_not_offered_without_a_height_map():
    assert "roughness-" not in Page(study(sensor())).text


@pytest.mark.parametrize(("count", "profiles"), [(3, 3), (MOST_EMBEDDED_IMAGES, 1)])
def test_a_large_study_has_only_the_latest_profile(count, profiles):
    assert [svg["class"] for svg in mapped(count=count).find("svg")].count("profile") == profiles
