"""Pictures of dark squares, whose D can be counted, against masks that differ by known areas."""

import json
import shutil
import zipfile
from pathlib import Path

import cv2
import numpy as np
import pytest
import tifffile
from click.testing import CliRunner
from PIL import Image

import relief
from relief.batch.masks.labelled import read_labelled
from relief.batch.store import validations
from relief.batch.study.edit_file import edits_bytes, load_edits
from relief.cli import cli

SIDE = 160
# Solid squares would be taken for scale bars or holes.
DARK = relief.Recipe(format_version=1, exclude={"bars": False, "edges": False})
DARK_TEXT = "format_version = 1\n[exclude]\nbars = false\nedges = false\n"
SAMPLES = Path(__file__).parents[2] / "formats" / "v3"


def squares(seed=0, count=10):
    """Squares of 16 px: each is 0.01 of the picture."""
    cells = np.zeros(25, bool)
    cells[np.random.default_rng(seed).permutation(25)[:count]] = True
    return np.kron(cells.reshape(5, 5), np.pad(np.ones((16, 16), bool), 8))


def blobs(seed, percent):
    """Without the squares' lattice, by which all fields look alike."""
    hills = cv2.GaussianBlur(np.random.default_rng(seed).normal(size=(SIDE, SIDE)), (0, 0), 4)
    return hills < np.percentile(hills, percent)


def photo(truth, seed=0):
    return np.clip(
        np.where(truth, 60, 190) + np.random.default_rng(seed).normal(0, 3, truth.shape), 0, 255
    ).astype("u1")


def drawn(truth):
    return np.where(truth, 0, 255).astype("u1")


def save(path, pixels):
    path.parent.mkdir(parents=True, exist_ok=True)
    Image.fromarray(pixels).save(path)


def run(*arguments):
    return CliRunner().invoke(cli, list(map(str, arguments)), catch_exceptions=False)


@pytest.mark.parametrize(
    "name",
    ["m/Д1/a.png", "m/Д1/a.bmp.png", "m/A_mask.tif", "i/Д1/Mask of a.gif", "i/masks/Д1/a.jpg", "i/Д1/a.png"],
)
def test_a_mask_is_found_by_its_name(tmp_path, name):
    truth = squares()
    save(tmp_path / "i/Д1/a.bmp", photo(truth))
    save(tmp_path / "i/Д1/a_2.bmp", photo(truth, 1))
    save(tmp_path / name, drawn(truth))
    (one,), messages = read_labelled(tmp_path / "i", tmp_path / name[0], False)
    assert one.name == "Д1/a.bmp" and one.judged.all() and (one.relief == truth).all()
    assert messages == ["Д1/a_2.bmp: not used, because it has no mask."]


def test_a_mask_reads_alike_in_every_depth(tmp_path):
    truth, path = squares(), tmp_path / "a_mask.tif"
    save(tmp_path / "a.png", photo(truth))
    inverting = np.tile(np.arange(255, -1, -1, dtype="u2") * 257, (3, 1))
    for pixels, white_relief, more in [
        (truth.astype("u1"), True, {}),
        (truth.astype("u2") + 1, True, {}),
        (truth.astype("f4"), True, {}),
        (drawn(truth).astype("u2") * 257, False, {}),
        (~drawn(truth), False, {"photometric": "palette", "colormap": inverting}),
    ]:
        tifffile.imwrite(path, pixels, **more)
        (one,), _ = read_labelled(tmp_path, tmp_path, white_relief)
        assert (one.relief == truth).all() and one.judged.all()


@pytest.mark.parametrize("kind", ["grey.png", "grey.jpg", "clear.png"])
def test_grey_and_transparent_are_not_judged(tmp_path, kind):
    truth, judged = squares(), np.tile(np.arange(SIDE) >= 64, (SIDE, 1))
    save(tmp_path / "a.png", photo(truth))
    clear = np.dstack([drawn(truth), judged * np.uint8(255)])
    save(
        tmp_path / f"a_{kind}", clear if "clear" in kind else np.where(judged, drawn(truth), 150).astype("u1")
    )
    (one,), _ = read_labelled(tmp_path, tmp_path, False)
    assert (one.judged == judged).all() and (one.relief == truth & judged).all()


def test_wrong_masks_are_refused_and_true_ones_are_not(tmp_path):
    truth = squares()
    rough = np.where(
        truth, np.random.default_rng(0).integers(160, 250, truth.shape), photo(truth) // 2
    ).astype("u1")

    def read(picture, mask):
        save(tmp_path / "i/a.png", picture)
        save(tmp_path / "m/a.png", mask)
        return read_labelled(tmp_path / "i", tmp_path / "m", False)[0]

    blank = np.zeros_like(truth)
    assert read(rough, drawn(truth)) and read(photo(blank), drawn(blank))
    for picture, mask, cause in [
        (photo(truth), drawn(~truth), "seems inverted.*add --white-relief"),
        (photo(blank), drawn(~blank), "seems inverted"),
        (photo(truth), drawn(truth)[:100], "160 × 100 pixels"),
        (photo(truth), photo(truth), "not a mask"),
    ]:
        with pytest.raises(relief.InputError, match=cause):
            read(picture, mask)


@pytest.fixture
def lab(tmp_path):
    """The recipe sees 0.10 in each. One mask agrees, one has 0.16, and one judges only rows that agree."""
    half = drawn(squares(0, 20))
    half[:64], half[64:] = drawn(squares())[:64], 128
    for at, mask in enumerate([drawn(squares()), drawn(squares(0, 16)), half]):
        save(tmp_path / f"study/S1/20000/{at}&lt.png", photo(squares(), at))
        save(tmp_path / f"masks/{at}&lt.png", mask)
    (tmp_path / "lab.toml").write_text(DARK_TEXT)
    return tmp_path


def test_the_figures_are_those_counted_by_hand(lab):
    found = json.loads(
        run(
            "validate", lab / "study", "--masks", lab / "masks", "--pipeline", lab / "lab.toml", "--json"
        ).stdout
    )
    assert (found["format_version"], found["images"]) == (1, 3)
    figures = [found[key] for key in ("mean_error", "worst_error", "bias", "coverage")]
    assert figures == pytest.approx([0.02, 0.06, -0.02, 2 / 3], abs=1e-4)
    assert [one["overlap"] for one in found["compared"]] == pytest.approx([1, 10 / 16, 1])
    page = (lab / "study/relief-results/relief-validation.html").read_text("utf-8")
    assert page.count("data:image/jpeg") == 3 and "1&amp;lt.png" in page and "<svg" in page


def said(folder, **settings):
    relief.analyze(folder, **settings)
    with zipfile.ZipFile(folder / "relief-results/results.xlsx") as book:
        texts = (
            book.read("xl/sharedStrings.xml").decode(),
            (folder / "relief-results/report.html").read_text("utf-8"),
        )
    (answer,) = {"3 pictures: mean error of D 0.020" in text for text in texts}
    assert all(("Not validated" in text) != answer for text in texts)
    return answer


def test_the_test_record_cites_only_this_recipes_validation(lab):
    study, recipe = lab / "study", lab / "lab.toml"
    shutil.copytree(study, lab / "other")
    assert not said(study, pipeline=recipe)
    relief.validate(study, lab / "masks", pipeline=recipe)
    assert said(study, pipeline=recipe) and said(lab / "other", pipeline=recipe)
    assert not relief.analyze(study, pipeline=recipe).passed_over
    recipe.write_text(DARK_TEXT + "[clusters]\nmin_area_px = 9\n")
    assert not said(study, pipeline=recipe)


def test_a_new_network_is_not_validated(lab, monkeypatch):
    relief.validate(lab / "study", lab / "masks")
    assert relief.analyze(lab / "study").validations
    monkeypatch.setattr(validations, "networks", lambda: ("retrained",))
    assert not relief.analyze(lab / "study").validations


@pytest.mark.parametrize(
    "text", ["{", "[]", '{"format_version": 9}', '{"format_version": 1, "validations": [{}]}']
)
def test_an_unusable_record_is_named_and_kept(lab, text):
    (path := lab / "relief-validation.json").write_text(text)
    found = relief.validate(lab / "study", lab / "masks", pipeline=lab / "lab.toml")
    study = relief.analyze(lab / "study", pipeline=lab / "lab.toml")
    assert path.read_text() == text
    assert all(str(path) in " ".join(one.messages) for one in (found, study))


def test_the_stored_sample_opens_whole():
    (stored,) = json.loads((SAMPLES / "relief-validation.json").read_text("utf-8"))["validations"]
    assert [vars(one) for one in validations.load_validations(SAMPLES)] == [stored]


def test_repeatability_and_drift(tmp_path):
    for name, seed, count in [
        ("01.03.2026/a", 0, 7), ("01.03.2026/b", 0, 8), ("01.03.2026/other", 5, 6), ("2026-03-31/a", 0, 12)
    ]:  # fmt: skip
        save(tmp_path / f"{name}.png", photo(blobs(seed, count), count))
    shutil.copy(tmp_path / "01.03.2026/a.png", tmp_path / "01.03.2026/copy.png")
    found = relief.validate(tmp_path, pipeline=DARK)
    (drift,) = found.drifts
    assert found.images == 3 and found.deviation == pytest.approx(0.01 / 2**0.5, abs=3e-4)
    assert (drift.change, drift.per_30_days) == pytest.approx((0.045, 0.045), abs=3e-4) and drift.has_drifted
    assert all(name in " ".join(found.messages) for name in ("other.png", "copy.png"))
    (tmp_path / "lab.toml").write_text(DARK_TEXT)
    assert "has drifted" in run("validate", tmp_path, "--pipeline", tmp_path / "lab.toml").stdout


def test_an_unsteady_field_does_not_hide_the_drift_of_another(tmp_path):
    for name, seed, percent in [("01 a", 0, 8), ("20 a", 0, 11), ("01 b", 5, 8), ("01 c", 5, 12)]:
        save(tmp_path / f"2026-03-{name}.png", photo(blobs(seed, percent), percent))
    found = relief.validate(tmp_path, pipeline=DARK)
    assert found.limit > 0.07 and [drift.has_drifted for drift in found.drifts] == [True]


def test_growth_under_load_is_no_repeat(tmp_path):
    for count in (15, 16):
        save(tmp_path / f"S1/{count}000/a.png", photo(blobs(0, count), count))
    with pytest.raises(relief.DataError, match="no two pictures"):
        relief.validate(tmp_path, pipeline=DARK)


@pytest.mark.parametrize("is_white", [False, True])
@pytest.mark.parametrize(
    ("picture", "mask"),
    [
        ("S1/20000/a.png", "S1/20000/anything.bmp"),
        ("S1/20000/a.png", "S1/20000/masks/a.jpg"),
        ("S1/20000/a.png", "masks/S1/20000/a.png.png"),
        ("S1_20000.png", "Mask of S1_20000.tif"),
        ("S1_20000.png", "drawn.png"),
    ],
)
def test_a_mask_beside_its_picture_is_offered_and_can_be_accepted(tmp_path, picture, mask, is_white):
    save(tmp_path / picture, photo(squares()))
    save(tmp_path / mask, drawn(squares(0, 14) ^ is_white))
    study = relief.analyze(tmp_path, pipeline=DARK)
    (image,), (sensor,) = study.images, study.sensors
    assert (sensor.name, sensor.latest.reading.features["D"]) == ("S1", pytest.approx(0.10))
    assert image.flags == ("mask_set_aside",) and study.passed_over == (mask,) and mask in study.messages[0]
    edits = {"format_version": 3, "images": {picture: {"mask": image.offered_mask.model_dump()}}}
    (tmp_path / "relief-edits.json").write_text(json.dumps(edits))
    (image,) = relief.analyze(tmp_path, pipeline=DARK).images
    assert (image.measurement.D, image.D_automatic) == pytest.approx((0.14, 0.10)) and image.flags == (
        "edited",
    )
    save(tmp_path / mask, drawn(squares(0, 2)))
    (image,) = relief.analyze(tmp_path, pipeline=DARK).images
    assert pytest.approx(0.10) == image.measurement.D and "stale_edit" in image.flags


def test_a_mask_without_a_picture_and_a_failed_frame_stay(tmp_path):
    save(tmp_path / "S1_20000.png", photo(squares()))
    save(tmp_path / "S1_40000.png", drawn(squares(0, 14)))
    save(tmp_path / "S2/20000/a.png", photo(squares(1)))
    save(tmp_path / "S2/20000/b.png", np.zeros((SIDE, SIDE), "u1"))
    save(tmp_path / "S2/20000/c.png", cv2.multiply(photo(squares(2)), 2))
    assert len(relief.analyze(tmp_path, pipeline=DARK).images) == 5


@pytest.mark.parametrize("count", [0, 10])
def test_an_exported_mask_reads_back_to_its_D(tmp_path, count):
    save(tmp_path / "study/S1/20000/a.png", photo(squares(0, count)))
    (tmp_path / "part.toml").write_text(DARK_TEXT + "[image]\nregion_px = [0, 0, 128, 160]\n")
    (first,) = relief.analyze(tmp_path / "study", tmp_path / "out", pipeline=tmp_path / "part.toml").images
    (again,) = relief.analyze(tmp_path / "out/masks", tmp_path / "again").images
    for found in (first.measurement, again.measurement, relief.measure_image(tmp_path / "out" / first.mask)):
        assert (found.D, found.excluded_fraction) == pytest.approx((squares(0, count)[:, :128].mean(), 0.2))


def test_an_array_of_any_type_gives_its_mask():
    truth = squares()
    grey = photo(truth)
    rgb = np.dstack([grey] * 3)
    kinds = [
        grey,
        grey / 255,
        grey.astype(int),
        grey.astype(">u2") * 16,
        grey.astype("f2"),
        grey.tolist(),
        ~truth,
    ]
    for image in [
        *kinds,
        rgb,
        rgb / 255,
        rgb.astype("i4"),
        grey[..., None],
        np.dstack([rgb, grey * 0 + 255]),
    ]:
        found = relief.measure_array(image, pipeline=DARK)
        assert (found.mask == truth).all() and found.inspected.all() and pytest.approx(0.1) == found.D
    holed = np.ma.masked_invalid(np.where(np.arange(SIDE) < 32, np.nan, grey))
    assert pytest.approx(truth[:, 32:].mean()) == relief.measure_array(holed, pipeline=DARK).D


@pytest.mark.parametrize(
    "image",
    ["a.png", None, [[1], [1, 2]], np.ones(99), np.ones((3, 64, 64)), np.ones((0, 0)), np.ones((8, 8)),
     np.full((64, 64), np.nan), np.ones((64, 64), complex)],
)  # fmt: skip
def test_what_is_no_image_gets_a_clear_error(image):
    with pytest.raises(relief.ReliefError, match="The array: "):
        relief.measure_array(image)


def test_an_accepted_mask_is_stored_as_in_the_sample():
    edits = load_edits(SAMPLES)
    assert edits.images["S1/20000/a.png"].mask.white_relief
    assert edits_bytes(edits) == (SAMPLES / "relief-edits.json").read_bytes().replace(b"\r", b"")
