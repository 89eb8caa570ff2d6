"""Teaching, on textures whose true outlines are known."""

from dataclasses import replace

import cv2
import numpy as np
import pytest

import relief
from relief.batch.collect.assemble import _other_recipe
from relief.batch.definitions import definition_of, measuring_by
from relief.batch.masks.labelled import Labelled, read_labelled
from relief.batch.masks.teaching import quick_recipe, recipe_text, teach_recipe
from relief.errors import DataError, InputError, SettingsError
from relief.io.images import Picture
from relief.micrograph.measure import measure
from relief.micrograph.segment import taught_features
from relief.recipe import Recipe


def example(D, seed, side=256, brightness=0.9):
    """Patches of coarse mottle on finely rough metal, lit from one side."""
    random = np.random.default_rng(seed)

    def field(sigma):
        noise = cv2.GaussianBlur(random.normal(size=(side, side)), (0, 0), sigma)
        return noise / noise.std()

    height = field(10)
    mask = height > np.quantile(height, 1 - D)
    surface = np.where(mask, brightness + 0.12 * field(1.5), 1 + 0.04 * field(0.7))
    grey = (surface * np.linspace(115, 135, side)).clip(0, 255).astype(np.uint8)
    return Labelled(f"{seed}.png", Picture(grey, 255), mask, np.ones_like(mask))


def as_strokes(one):
    rows = np.arange(len(one.relief))[:, None] % 40 < 3
    inside = sum(cv2.erode(own.view(np.uint8), np.ones((9, 9))) for own in (one.relief, ~one.relief)) > 0
    return replace(one, relief=one.relief & rows & inside, judged=rows & inside)


def measured(grey, recipe):
    return measure(grey, 255, recipe)[0]


LAB = [example(0, 0), example(0.15, 1), example(0.4, 2)]
UNSEEN = example(0.3, 3).picture.grey


@pytest.fixture(scope="module")
def teaching():
    return teach_recipe(LAB, Recipe(), "lab")


@pytest.fixture
def folders(tmp_path):
    for name in ("images", "masks"):
        (tmp_path / name).mkdir()
    for one in LAB:
        cv2.imwrite(str(tmp_path / "images" / one.name), one.picture.grey)
        cv2.imwrite(str(tmp_path / "masks" / one.name), ~one.relief * np.uint8(255))
    return tmp_path / "images", tmp_path / "masks"


@pytest.mark.parametrize("D", [0, 0.05, 0.3, 0.55])
def test_unseen_pictures_are_read_within_the_uncertainty(teaching, D):
    found = measured(example(D, 7).picture.grey, teaching.recipe)
    assert abs(found.D - D) < min(0.015, 2 * found.D_uncertainty)
    assert found.D_definition == "footprint" and set(found.flags) <= (set() if D else {"uniform"})


def test_the_error_is_of_pictures_that_were_held_out(teaching):
    assert teaching.error_after < 0.015 and not any("blank" in text for text in teaching.warnings)
    # Were the third picture in its own fit, its bright relief would be found.
    odd = teach_recipe([*LAB[:2], example(0.4, 2, brightness=1.6)], Recipe(), "odd")
    assert odd.error_after > 0.03 and odd.recipe.taught.uncertainty > odd.error_after


def test_warns_if_teaching_made_it_worse(teaching):
    half_marked = replace(LAB[2], relief=LAB[2].relief & (np.arange(256) < 60))
    worse = teach_recipe([LAB[0], example(0.4, 8), half_marked], teaching.recipe, "worse")
    assert any("made the error larger" in text for text in worse.warnings)


@pytest.mark.parametrize("brightness", [0.9, 1.4])
def test_strokes_in_one_picture_will_do(brightness):
    found = teach_recipe([as_strokes(example(0.4, 2, brightness=brightness))], Recipe(), "one")
    unseen = measured(example(0.3, 3, brightness=brightness).picture.grey, found.recipe)
    assert abs(unseen.D - 0.3) < 0.03 and unseen.D_uncertainty >= 0.02 and not unseen.flags
    for words in ("no blank", "No whole picture", "strokes alone"):
        assert any(words in text for text in found.warnings)


def test_both_classes_must_be_marked():
    with pytest.raises(DataError, match="Too little relief"):
        quick_recipe(LAB[:1], Recipe(), "blank")
    with pytest.raises(DataError, match="Too little clear metal"):
        quick_recipe([replace(LAB[2], judged=LAB[2].relief)], Recipe(), "relief")


@pytest.mark.parametrize(
    ("grey", "flag"),
    [
        (cv2.GaussianBlur(UNSEEN, (0, 0), 3), "unlike_taught"),
        (cv2.resize(UNSEEN, None, fx=2, fy=2), "unlike_taught"),
        (example(0.3, 3, brightness=0.4).picture.grey, "unlike_taught"),
        (cv2.convertScaleAbs(UNSEEN, alpha=2.1), "overexposed"),
        (np.full_like(UNSEEN, 128), "uniform"),
    ],
)
def test_bad_and_unlike_pictures_are_flagged(teaching, grey, flag):
    assert flag in measured(grey, teaching.recipe).flags


def test_holes_are_left_out(teaching):
    one, hole = example(0.2, 4, side=400), np.zeros((400, 400), np.uint8)
    cv2.circle(hole, (0, 200), 120, 1, -1)
    found = measured(np.where(hole, np.uint8(4), one.picture.grey), teaching.recipe)
    assert found.excluded_fraction == pytest.approx(hole.mean(), abs=0.03)
    assert abs(found.D - one.relief[hole == 0].mean()) < 0.02


def test_cracks_are_still_found(teaching, reference):
    images = [cv2.imread(str(path), 0) for path in sorted((reference / "textured/cracked").iterdir())[:4]]
    assert sum("possible_crack" in measured(image, teaching.recipe).flags for image in images) >= 3


def test_tiles_leave_no_seams(teaching, monkeypatch):
    grey = example(0.3, 5, side=601).picture.grey
    whole = measure(grey, 255, teaching.recipe)[1].relief
    monkeypatch.setattr(taught_features, "TILE_PX", 256)
    assert np.mean(whole != measure(grey, 255, teaching.recipe)[1].relief) < 1e-4


def test_a_model_of_another_recipe_is_flagged(teaching):
    recipes = [Recipe(), teaching.recipe, quick_recipe(LAB[1:], Recipe(), "lab")]
    for then in recipes:
        model = relief.load_model("tension-regular").model_copy(update={"recipe": then.measuring()})
        assert [bool(_other_recipe(model, now)) for now in recipes] == [now is not then for now in recipes]
    assert definition_of(teaching.recipe) == "footprint"
    assert Recipe.model_validate(measuring_by(teaching.recipe, "dark_area").model_dump()).taught is None
    assert "taught" not in Recipe().model_dump()


@pytest.mark.parametrize(
    ("old", "new", "words"),
    [
        ("features = 1", "features = 2", "Update relief"),
        ("output = [", "output = [1.0, ", "missing or too many"),
        ("format_version = 3", "format_version = 2", "no other format"),
        ('"footprint"', '"otsu"', "needs threshold.method"),
    ],
)
def test_a_damaged_recipe_is_refused(teaching, tmp_path, old, new, words):
    (tmp_path / "lab.toml").write_text(recipe_text(teaching.recipe).replace(old, new), "utf-8")
    with pytest.raises(SettingsError, match=words):
        relief.load_recipe(tmp_path / "lab.toml")


def test_the_command_writes_a_recipe_for_a_study(run, rows, folders, tmp_path, teaching):
    out, study = tmp_path / "рецепты" / "lab.toml", tmp_path / "study"
    result = run("teach", folders[0], "--masks", folders[1], "--out", out)
    assert result.exit_code == 0 and f"{teaching.error_after:.3f} after" in result.output
    assert relief.load_recipe(out) == teaching.recipe
    study.mkdir()
    cv2.imwrite(str(study / "A_50000.png"), UNSEEN)
    assert run("analyze", study, "--pipeline", out, "--out", tmp_path / "results").exit_code == 0
    assert float(rows(tmp_path / "results" / "inspections.csv")[0]["D"]) == pytest.approx(0.3, abs=0.015)
    back = run("analyze", study, "--out", tmp_path / "results")
    assert f"threshold.taught {teaching.recipe.taught.digest()}" in " ".join(back.output.split())


def test_no_other_file_is_replaced(folders):
    picture = folders[0] / "1.png"
    before = picture.read_bytes()
    with pytest.raises(InputError, match="not a taught recipe"):
        relief.teach(*folders, picture)
    assert picture.read_bytes() == before


@pytest.mark.parametrize(
    ("lab", "chosen", "most"),
    [
        ("slip-lines", (0, 2, 5), 0.015),
        ("fine-eutectic", (0, 2, 5), 0.015),
        ("faint-martensite", (0, 2, 5), 0.015),
        ("steel-patches", range(8), 0.045),
    ],
)
def test_real_textures(reference, lab, chosen, most):
    folder = reference / "real_texture" / lab
    examples = read_labelled(folder / "images", folder / "masks", True)[0]
    recipe = quick_recipe([examples[at] for at in chosen], Recipe(), lab)
    unseen = [one for at, one in enumerate(examples) if at not in chosen]
    assert np.mean([abs(measured(one.picture.grey, recipe).D - one.relief.mean()) for one in unseen]) < most
