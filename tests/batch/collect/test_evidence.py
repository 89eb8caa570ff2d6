"""What the pictures of a study tell the judge."""

import cv2
import numpy as np
import pytest

import relief
from relief.batch.study.edit_file import save_edits
from relief.edits import Edits, ImageEdit, Shape
from relief.life import study as judging
from relief.simulate.scene import Optics, render
from relief.simulate.surface import make_surface


def photo(D, seed=1, exposure=0, **optics):
    return render(make_surface(seed, (320, 320)), D, Optics(**optics), exposure).image


@pytest.fixture
def study(tmp_path, monkeypatch):
    """Returns the flags of each image, and the fields that the judge was given."""
    fields, judge = {}, judging.judge_sensor

    def spy(given, *rest, **more):
        fields.update({field.reading.worst_field: field for field in given})
        return judge(given, *rest, **more)

    monkeypatch.setattr(judging, "judge_sensor", spy)

    def analyze(pictures, edits=None, quality=75):
        for name, image in pictures.items():
            (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
            cv2.imwrite(str(tmp_path / name), image, [cv2.IMWRITE_JPEG_QUALITY, quality] * ("jpg" in name))
        if edits:
            save_edits(tmp_path, Edits(images=edits))
        return {image.file: set(image.flags) for image in relief.analyze(tmp_path).images}, fields

    return analyze


def words(field):
    return {note.flag for note in field.notes}


@pytest.mark.parametrize("D", [0.04, 0.2])
def test_relief_at_zero_cycles_is_told_and_not_discounted(study, D):
    flags, fields = study({"A_0.png": photo(D), "A_9000.png": photo(0.25)})
    assert "relief_at_zero" in flags["A_0.png"] & words(fields["A_0.png"])
    found = [fields[file].reading.features["D"] for file in ("A_0.png", "A_9000.png")]
    assert found == pytest.approx([D, 0.25], abs=0.02)


def test_dust_at_zero_cycles_is_discounted(study):
    flags, fields = study({"A_0.png": photo(0, dust=50), "A_9000.png": photo(0.1, dust=50)})
    assert words(fields["A_0.png"]) == flags["A_9000.png"] == {"marks_discounted"}
    assert fields["A_0.png"].reading.features["D"] > 0.025


@pytest.mark.parametrize(("copy", "quality"), [("B_1000.bmp", 0), ("A_2000.jpg", 95), ("A_2000.jpg", 50)])
def test_a_copy_is_told_but_not_a_new_photograph(study, copy, quality):
    first, again = photo(0.1), photo(0.1, exposure=1)
    flags, fields = study({"A_1000.png": first, copy: first, "A_3000.png": again}, quality=quality)
    assert [file for file in flags if "same_picture" in flags[file]] == ["A_1000.png", copy]
    assert all(name in dict(fields[copy].notes)["same_picture"] for name in ("A_1000.png", copy))


def test_new_photographs_as_jpeg_and_blank_masks_and_rejected_files_are_no_copies(study):
    pictures = {f"A_{n}000.jpg": photo(0.1, exposure=n, noise=1) for n in (1, 2)}
    pictures |= dict.fromkeys(["B_0.png", "C_0.png"], np.full((99, 99), 255, np.uint8))
    pictures["D_1000.jpg"] = pictures["A_1000.jpg"]
    flags, _ = study(pictures, {"D_1000.jpg": ImageEdit(rejected="Misfiled")})
    assert not any("same_picture" in found for found in flags.values())


@pytest.mark.parametrize("at", [0, 2, 3])
@pytest.mark.parametrize("flag", ["other_field", "unlike_series"])
def test_the_odd_picture_of_a_series_is_told(study, at, flag):
    Ds = (0.06, 0.1, 0.15, 0.2)
    series = [photo(D, shift_px=(5 * n, -3 * n), rotation_deg=n / 2) for n, D in enumerate(Ds)]
    zoomed = cv2.resize(series[at][80:240, 80:240], (320, 320), interpolation=cv2.INTER_CUBIC)
    series[at] = photo(Ds[at], seed=2) if flag == "other_field" else zoomed
    flags, _ = study({f"A_{n + 1}000.png": image for n, image in enumerate(series)})
    told = [found & {"other_field", "unlike_series"} for found in flags.values()]
    assert told == [{flag} if n == at else set() for n in range(4)]


def test_a_new_field_each_time_is_not_flagged_and_a_counter_is_no_place(study):
    flags, fields = study({f"A/{n}000/IMG_00{n}1.png": photo(0.05 * n, seed=n) for n in range(1, 5)})
    assert not any(flags.values()) and not any(field.place for field in fields.values())


def test_an_edited_or_rejected_field_carries_its_automatic_self(study):
    edits = {"A/1000/f1.png": ImageEdit(threshold=0.4), "A/2000/f1.png": ImageEdit(rejected="Dirty")}
    _, fields = study({f"A/{n}000/f1.png": photo(0.1 * n) for n in (1, 2, 3)}, edits)
    edited, rejected, plain = fields.values()
    assert edited.reading.features["D"] < 0.05 and (rejected.weight, rejected.reading.cycles) == (0, 2000)
    automatic = [field.automatic.reading.features["D"] for field in (edited, rejected)]
    assert automatic == pytest.approx([0.1, 0.2], abs=0.01)
    assert plain.automatic is None and edited.place == rejected.automatic.place == plain.place != ""


@pytest.mark.parametrize("no_crack", [False, True])
@pytest.mark.parametrize(
    "edit",
    [{"rejected": "A hair"}, {"region": Shape(points=((140, 140), (180, 140), (180, 180), (140, 180)))}],
)
def test_only_an_answer_lifts_a_possible_crack(study, edit, no_crack):
    pictures = {"A_1000.png": photo(0.05, cracks=2)}
    flags, fields = study(pictures, {"A_1000.png": ImageEdit(**edit, no_crack=no_crack)})
    field = fields["A_1000.png"]
    for found in (flags["A_1000.png"], words(field), words(field.automatic)):
        assert ("possible_crack" in found) != no_crack
