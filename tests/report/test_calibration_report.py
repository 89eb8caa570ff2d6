import re
from dataclasses import replace

import pytest

from relief.inputs.records import Reading
from relief.life.calibration.data import Specimen
from relief.life.calibration.result import calibrate_specimens
from relief.report.calibration import render_calibration
from relief.simulate.lab import plan_calibration
from relief.simulate.noise import stream


def calibrated(features, count=9, **about):
    rng = stream(1)

    def reading(sensor, cycles):
        falling = 1.6 - 0.4 * sensor.life_used(cycles) + rng.normal(0, 0.04)
        values = {"D": sensor.saturation(cycles), "<i>": falling}
        return Reading(sensor=sensor.name, cycles=cycles, features=values)

    specimens = [
        Specimen(
            s.name,
            tuple(reading(s, cycles) for cycles in s.inspections),
            s.stopped_at or s.cycles_to_crack,
            cracked=not s.stopped_at,
        )
        for s in plan_calibration(0, count, 6)
    ]
    return calibrate_specimens(specimens, features, **about)


@pytest.fixture(scope="module")
def found():
    return calibrated(["D"], pixel_size_um=0.375, recipe={"clusters": {"min_area_px": 4}})


def test_warnings_come_first_and_the_page_stands_alone(found):
    page = render_calibration(found)
    assert page.index("Only 8 specimens cracked") < page.index("<h2>")
    assert not re.search(r"<script|https?:|src=|\bnan\b", page)
    assert page.count("<svg") == 6


def test_the_page_records_the_evidence(found):
    page = render_calibration(found)
    assert page.count("(chosen)") == 1 and f"{found.chosen.name} (chosen)" in page
    assert all(f"{trial.score:.3f}" in page for trial in found.trials)
    assert all(words in page for words in ("slightly optimistic", "0.375 µm", "min_area_px = 4"))


def test_uncracked_specimens_are_drawn_apart(found):
    fit = re.search("<svg.*?</svg>", render_calibration(found))[0]
    # One more of each marker stands in the legend.
    assert fit.count("h5v5h-5z") == (~found.rows.cracked).sum() + 1 > 1
    assert fit.count("m-3,0a") == found.rows.cracked.sum() + 1


def test_a_stage_without_readings_is_said_to_be_untested(found):
    trial = found.chosen
    keep = trial.rows.life_used < 0.6
    spans = {name: getattr(trial, name)[keep] for name in ("low", "middle", "high")}
    page = render_calibration(replace(found, chosen=replace(trial, rows=trial.rows.take(keep), **spans)))
    assert "not tested" in page and "Late in life" not in page


@pytest.mark.parametrize(("features", "axis"), [(["<i>"], "&lt;i&gt;"), (["D", "<i>"], "Index")])
def test_other_features_are_drawn_and_names_stay_text(features, axis):
    page = render_calibration(calibrated(features, count=6, name="<u>зразок"))
    assert f'aria-label="{axis} against life used"' in page and "not cracked" not in page
    assert "<i>" not in page and "&lt;u&gt;зразок" in page
