"""A study's campaign: its figures, not yet drawn, and its words."""

from collections.abc import Sequence

from relief._version import __version__
from relief.life.evidence import LifeSettings
from relief.micrograph.segment import network
from relief.report.campaign.figures import Figures
from relief.report.campaign.records import Campaign
from relief.report.campaign.specimens import Tested, tests_of
from relief.report.headline import study_feature
from relief.report.validation_record import validation_sentence
from relief.results import Study

MOST_LISTED = 10
_DEFINITIONS = {
    "footprint": "the footprint of the deformation relief (all the area that it occupies, dark or pale)",
    "dark_area": "the dark area of the deformation relief (the part that a brightness threshold marks)",
    "mixed": "the footprint of the deformation relief in some readings, and its dark area in others,",
}


def campaign_of(study: Study, settings: LifeSettings) -> Campaign | None:
    """None unless a specimen with readings has cracked."""
    tests, others = tests_of(study)
    if not tests:
        return None
    feature = "D" if any(test.values("D") for test in tests) else study_feature(study)
    summary = _summary(tests)
    method = " ".join((summary, *_measuring(study, feature), *_models(tests, settings.confidence)))
    if others:
        names = ", ".join(others[:MOST_LISTED]) + (" and others" if len(others) > MOST_LISTED else "")
        summary += f" Left out, since they have no reading under load or another unit of count: {names}."
    return Campaign(summary, Figures(tests, feature, settings).all(), method)


def _summary(tests: Sequence[Tested]) -> str:
    marks = [test.mark for test in tests]
    text = f"The series has {len(tests)} specimen{'s' * (len(tests) > 1)}"
    if stresses := sorted({test.stress_mpa for test in tests if test.stress_mpa}):
        text += f" at {stresses[0]:g}{f' to {stresses[-1]:g}' * (len(stresses) > 1)} MPa"
    kinds = {
        "crack": "cracked at a known count",
        "bracket": "cracked between two inspections",
        "runout": "had no crack at the last inspection (run-out)",
    }
    counts = (f"{count} {words}" for mark, words in kinds.items() if (count := sum(m == mark for m in marks)))
    return f"{text}: {', '.join(counts)}."


def _measuring(study: Study, feature: str) -> list[str]:
    program, recipe = f"relief {__version__}", study.recipe
    if study.images:
        how = f'the threshold method "{recipe.threshold.method}"'
        if recipe.threshold.method == "footprint":
            how = "a classifier taught on the lab's masks" if recipe.taught else f"the network {network.NAME}"
        text = [f'Micrographs were measured with {program}, by the recipe "{recipe.name}" with {how}.']
        text.append(validation_sentence(study.validations))
        if edited := sum(bool(image.edited) for image in study.images):
            text.append(f"Of {len(study.images)} micrographs, {edited} were corrected in review.")
    elif study.surfaces:
        text = [f'Height maps were measured with {program}, by the recipe "{recipe.name}".']
    else:
        text = [f"The readings were taken from a table and analysed with {program}."]
    if feature == "D":
        area = _DEFINITIONS.get(study.D_definition or "", "the area of the deformation relief")
        text.append(f"The saturation D is {area} divided by the inspected area.")
        if not study.D_definition:
            text.append("The readings do not state whether that area is the footprint or the dark area.")
    return text


def _models(tests: Sequence[Tested], confidence: float) -> list[str]:
    text = []
    for model in {test.model.name: test.model for test in tests}.values():
        title = f" ({model.title})" if model.title else ""
        text.append(f"Life was estimated with the model {model.name}{title}: {model.formula()}.")
        if model.source:
            text.append(f"Its source is: {model.source.rstrip('.')}.")
        basis = "the specimens of its calibration" if model.is_calibrated else "published scatter only"
        text.append(f"Its {100 * confidence:g} % intervals rest on {basis}.")
    return [*text, "In a formula, n is the share of the life to a crack that has been used."]
