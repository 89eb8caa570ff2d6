"""The catalogue of flags. `docs/make_flags.py` writes the manual's page of flags from it."""

from collections.abc import Iterable
from enum import IntEnum, StrEnum
from typing import Annotated, NamedTuple, Self

from relief.messages import SET_UP, Message, joined


class Note(NamedTuple):
    """A fixed word for scripts, and a sentence for people."""

    flag: str
    message: Annotated[str, Message]  # the cache stores it as a Message, with both wordings


class Effect(IntEnum):
    """What a flag does, mildest first."""

    INFORMS = 0
    """The flag says what was done. It is not a warning."""
    WARNS = 1
    """Something needs a look, but it cannot make D or the life used read low."""
    HOLDS = 2
    """D or the life used could read low, so the verdict is at best "watch"."""
    WITHHOLDS = 3
    """No life is estimated from that file or reading. Unless a person rejected it, the verdict is
    also at best "watch"."""


class Subject(StrEnum):
    """What a flag is about."""

    FILE = "Files, names and review"
    IMAGE = "Micrographs"
    MAP = "Height maps"
    FRINGES = "Interferograms"
    LIFE = "Estimates"
    WITNESSES = "Witnesses"


INFORMS, WARNS, HOLDS, WITHHOLDS = Effect
FILE, IMAGE, MAP, FRINGES, LIFE, WITNESSES = Subject


class Flag(StrEnum):
    """Each entry is the flag's word, its subject, its effect, and the sentence that ends its message."""

    subject: Subject
    effect: Effect
    advice: str

    def __new__(cls, word: str, subject: Subject = LIFE, effect: Effect = WARNS, advice: str = "") -> Self:
        flag = str.__new__(cls, word)
        flag._value_, flag.subject, flag.effect, flag.advice = word, subject, effect, advice
        return flag

    def note(self, finding: str = "", advice: str | None = None) -> Note:
        """The flag with what was found, and its advice unless the case calls for another."""
        return Note(self.value, joined(finding, self.advice if advice is None else advice))

    # fmt: off
    AMBIGUOUS_NAME = "ambiguous_name", FILE, HOLDS, Message(
        "Save it as <sensor>/<cycles>/<any name> or <sensor>_<cycles>, or list it in a manifest.",
        "Give it a sensor and a count with Move.")
    """The path can be read in more than one way, so the file gets no count."""
    SIMILAR_SENSORS = "similar_sensors", FILE, HOLDS, Message(
        "If they are one sensor, spell the name the same way. Otherwise its history stays split.",
        "If they are one sensor, put the images together with Move. Otherwise its history stays split.")
    """Two sensors' names differ only by case, spaces or look-alike letters."""
    GROUPING_IN_DOUBT = "grouping_in_doubt", FILE, HOLDS, Message(
        "Confirm or correct the sensor and the count in a manifest, or with Move in `relief review`.",
        "Confirm or correct the sensor and the count with Move.")
    """One folder was read as several sensors, or a number may belong to the name or to the count."""
    IDENTITY_IN_DOUBT = "identity_in_doubt", FILE, HOLDS, Message(
        "Say which sensor they belong to, or drop them, in `relief review`.",
        "Say which sensor they belong to, or drop them, with Place facts.")
    """Recorded facts, such as a crack or a stress, may belong to this sensor or to another."""
    OTHER_STUDY = "other_study", FILE, HOLDS, "Open that folder as a separate study."
    """The file lies in a subfolder that has its own study file or review edits."""
    OTHER_SIZE = "other_size", FILE, HOLDS, "Draw a region on this image, or use one camera setting."
    """The sensor's region does not fit this image, so the whole image was measured."""
    SAME_PICTURE = "same_picture", FILE, HOLDS, (
        "One photograph cannot show two inspections. Remove or reject the wrong file, and take it again.")
    """The same photograph is filed under two counts or two sensors. The flag stays until that is
    corrected."""
    COPY = "copy", FILE, INFORMS, "It is not counted again."
    """Another file of this inspection has the same photograph or height map."""
    COPIES_DIFFER = "copies_differ", FILE, HOLDS, "Remove one copy, or make the same corrections on both."
    """Copies of one photograph have different edits, or only the spare copy was rejected."""
    MANIFEST_VALUES_IGNORED = "manifest_values_ignored", FILE, WARNS, Message(
        "Remove them, or give the table to `relief life`.",
        "Remove them from the manifest.")
    """The manifest has values that are measured from the image."""
    UNREADABLE_FILE = "unreadable_file", FILE, HOLDS
    """A file of this inspection could not be measured, so the estimate comes from the other files. Replace
    that file."""
    NO_PICTURES = "no_pictures", FILE, WARNS, "It has no mask or overlay. Give it a shorter name or folder."
    """The file was measured, but the path of its pictures could not be written."""
    EDITED = "edited", FILE, INFORMS
    """The image was corrected in review."""
    MASK_SET_ASIDE = "mask_set_aside", FILE, INFORMS, Message(
        "To use it in place of the automatic mask, accept it in `relief review`.",
        "To use it in place of the automatic mask, choose Use this mask.")
    """A mask lies beside this picture. It is not counted as a field."""
    REJECTED = "rejected", FILE, WITHHOLDS
    """The image was rejected in review."""
    STALE_EDIT = "stale_edit", FILE, HOLDS, (
        "The image has changed since it was reviewed, so those edits were not applied. Review it again.")
    MULTI_PAGE = "multi_page", FILE, HOLDS, "Save each image as a separate file."
    """The file holds several images, and only the first was used."""
    TRANSPARENT = "transparent", FILE, INFORMS
    """Transparent parts of the image were left out."""
    NON_SQUARE_PIXELS = "non_square_pixels", FILE, HOLDS, "Save the image with square pixels."
    """Shapes, lengths and fractal dimensions are distorted; area fractions are not."""
    MOSAIC_GAPS = "mosaic_gaps", FILE, HOLDS, (
        "The mosaic's tiles leave gaps, which are black. Export a fully covered field.")
    SPARE_BYTES = "spare_bytes", FILE, HOLDS, "Check that the picture is whole."
    """A JPEG has bytes left over after its picture."""

    MASK_INPUT = "mask_input", IMAGE, INFORMS, "The image is black and white, so it was taken as the mask."
    MARKS_DISCOUNTED = "marks_discounted", IMAGE, INFORMS, (
        "Marks that were there at zero cycles were left out.")
    STAIN = "stain", IMAGE, INFORMS, "A smooth stain was found. It does not count as relief."
    SENSOR_PATTERN = "sensor_pattern", IMAGE, INFORMS, "The camera's 2×2 pattern was removed."
    UNIFORM = "uniform", IMAGE, HOLDS, (
        "The whole image has one tone. If it is not a mask, check the lamp and take it again.")
    OUT_OF_FOCUS = "out_of_focus", IMAGE, HOLDS, (
        "The image is out of focus, so fine relief is lost or merged. Refocus and take it again.")
    """Detail is blurred by more than 3 px, or by more than 1/267 of the frame in a larger image."""
    OVEREXPOSED = "overexposed", IMAGE, HOLDS, (
        "The image is overexposed, which hides faint relief. Dim the lamp or shorten the exposure.")
    """A tenth of the metal is at the camera's highest brightness."""
    UNDEREXPOSED = "underexposed", IMAGE, HOLDS, (
        "The image is underexposed. Use more light or a longer exposure.")
    """The metal has less than a fifth of the camera's highest brightness."""
    LOW_CONTRAST = "low_contrast", IMAGE, HOLDS, (
        "There is too little contrast to tell relief from metal reliably. Clean the optics, narrow the "
        "aperture, and take it again.")
    """Solid relief is less than 16 % darker than the metal, or less than 5.5 times the noise."""
    UNCERTAIN = "uncertain", IMAGE, HOLDS, (
        "D is very uncertain, as in a dim, noisy or blurred image. Check the overlay, or take it again with "
        "more light.")
    """The uncertainty of D is above 0.03."""
    MOSTLY_EXCLUDED = "mostly_excluded", IMAGE, HOLDS, (
        "More than half of the field was left out, so D is measured on little metal. Check the overlay. "
        "Take the picture right beside the hole, where a crack starts, but with less of the hole in the "
        "picture.")
    MAYBE_DARK_FIELD = "maybe_dark_field", IMAGE, HOLDS, Message(
        "Bright marks lie on a dark, smooth surface. If this is a dark-field image, D is wrong: use "
        "--dark-field.",
        "Bright marks lie on a dark, smooth surface. If this is a dark-field image, D is wrong: tick Dark "
        f"field {SET_UP}.")
    PARALLEL_LINES = "parallel_lines", IMAGE, WARNS, (
        "Parallel lines cross the whole field. They may be slip bands, so they count as relief. If they are "
        "scratches, leave them out in review.")
    MANY_MARKS = "many_marks", IMAGE, HOLDS, (
        "The zero-cycle image already has marks on more than a tenth of its area, and they were left out. "
        "Check that it was taken before loading.")
    NOT_REGISTERED = "not_registered", IMAGE, WARNS, (
        "The image could not be aligned with the zero-cycle image, so the marks that were there before "
        "loading count as relief. Photograph the same field each time.")
    UNLIKE_SERIES = "unlike_series", IMAGE, HOLDS, "Use one objective and camera setting."
    """The pixel size differs by 5 %, or the field by 20 %, from the sensor's other images."""
    OTHER_FIELD = "other_field", IMAGE, HOLDS, "Photograph the same field each time."
    """The sensor's other pictures show one field, but this picture shows another."""
    UNLIKE_TAUGHT = "unlike_taught", IMAGE, HOLDS, (
        "This picture is unlike those that the recipe was taught on, so D may be wrong. Check the overlay, "
        "and teach the recipe with this picture too.")
    UNLIKE_MODEL = "unlike_model", IMAGE, HOLDS, "Use the magnification that the model was made for."
    """The pixel size or the field differs by a factor of 2 from the model's."""
    POSSIBLE_CRACK = "possible_crack", IMAGE, HOLDS, (
        "A long, thin, black and jagged line may be a crack. Look at it under the microscope.")
    RELIEF_UNSEEN = "relief_unseen", IMAGE, WITHHOLDS, (
        "Relief could be hidden, so this D does not show that there is none. Check the focus and the light, "
        "and take the image again.")
    """No relief was marked, but the image is noisy or has more dark pixels than bright ones."""
    BRIGHT_RELIEF = "bright_relief", IMAGE, WITHHOLDS, Message(
        "The marks are brighter than the surface around them. If this is a dark-field image, use "
        "--dark-field. If not, relief may cover nearly all of it: inspect for a crack.",
        "The marks are brighter than the surface around them. If this is a dark-field image, tick Dark "
        f"field {SET_UP}. If not, relief may cover nearly all of it: inspect for a crack.")
    THRESHOLD_IN_NOISE = "threshold_in_noise", IMAGE, WITHHOLDS, (
        "The recipe's threshold marks metal that does not stand out from the noise, so D is far too high. Use"
        " the default recipe.")
    NO_CLEAR_METAL = "no_clear_metal", IMAGE, WITHHOLDS, (
        "There is texture everywhere, and no clear metal to tell relief from, so D cannot be trusted. If the "
        "patch was well polished, relief may cover it all: inspect for a crack. If not, polish it again, or "
        "set the threshold in review.")

    NO_BASELINE = "no_baseline", MAP, INFORMS, (
        "The sensor has no zero-cycle height map, so ΔRa and the strain are unknown. Add one.")
    NO_CLADDING_DAMAGE = "no_cladding_damage", MAP, INFORMS, (
        "The cladding damage needs a micrograph of this inspection, with relief and a pixel size.")
    OTHER_SAMPLING = "other_sampling", MAP, HOLDS, (
        "The zero-cycle height map has another point spacing, so ΔRa and the strain would be misleading. "
        "Use the same objective for all height maps.")
    """The spacings differ by more than 5 %."""
    UNLIKE_MODEL_SAMPLING = "unlike_model_sampling", MAP, HOLDS, (
        "Measure at the model's point spacing, or calibrate a model at your own spacing.")
    """The point spacing is outside the range of a model of strain or roughness, which gives no estimate."""
    STEEP_SLOPES_LOST = "steep_slopes_lost", MAP, HOLDS, (
        "Measure again with more light, or an objective of a wider aperture.")
    """Much of the relief lies in the missing points, so the values that depend on them are not given."""
    NOISY_MAP = "noisy_map", MAP, HOLDS, "Measure again with less vibration, or average several scans."
    """The noise adds so much area that the strain is withheld."""
    SPIKES_LEFT_OUT = "spikes_left_out", MAP, INFORMS
    """False points were left out of ΔRa and the strain, but not out of the plain parameters."""
    MANY_SPIKES = "many_spikes", MAP, HOLDS, (
        "Spikes add so much area that the strain is withheld. Clean the patch, and measure again.")
    SMOOTH_BASELINE = "smooth_baseline", MAP, HOLDS, "Use the strain or D instead."
    """Ra at zero cycles is under 10 nm, or under its noise, so ΔRa/Ra0 is unstable."""
    SEVERAL_CHANNELS = "several_channels", MAP, HOLDS, "To use another channel, export it as a separate file."
    """The file has several height channels, and one was read."""
    HEIGHT_UNIT_ASSUMED = "height_unit_assumed", MAP, HOLDS, Message(
        "Confirm or correct this with --height-unit.",
        f"Confirm or correct this {SET_UP}.")
    """The file states no unit for its heights."""
    UNITS_DOUBTFUL = "units_doubtful", MAP, HOLDS, "Check the height unit and the point spacing."
    """The map is too steep or too flat to be likely."""
    MANY_MISSING = "many_missing", MAP, HOLDS, "Check the focus and the light, and measure again."
    """Over 10 % of the points are missing, so roughness and strain may be too low."""
    SPIKES_REMOVED = "spikes_removed", MAP, HOLDS, "Check that they were not relief."
    """The recipe's `remove_spikes` took out points."""
    FLAT = "flat", MAP, HOLDS, (
        "The levelled map is flat to within rounding. Export the raw heights with more digits.")
    OUTLIERS = "outliers", MAP, HOLDS, (
        "A few extreme heights dominate the map. Look for dust, an edge or false points; remove_spikes in the"
        " recipe takes out small specks.")
    """Sq is over 4 times Sa."""
    SCATTERED_POINTS = "scattered_points", MAP, HOLDS, (
        "The measured points are too scattered to give Sdr or Ra. Measure again.")

    FRAME_NAMES = "frame_names", FRINGES, HOLDS, (
        "If a frame is missing or repeated, the heights are wrong. Check the files of the scan.")
    """The names are not alike, or their numbers have a gap."""
    MISSING_POINTS = "missing_points", FRINGES, HOLDS
    """Over 10 % of the points have no height. Check the focus and the light, and scan again."""
    FRINGE_PERIOD = "fringe_period", FRINGES, HOLDS, (
        "Check the step: if it is wrong, every height is wrong by the same factor.")
    """The fringes are over 10 % off the stated wavelength."""
    TWO_REFLECTIONS = "two_reflections", FRINGES, HOLDS
    """Some points show two reflections. The reflection that is the stronger at most points is used wherever
    it reaches 35 % of the other."""
    ENVELOPE_ONLY = "envelope_only", FRINGES, HOLDS, (
        "The fringe phase does not follow the envelope, so the heights come from the envelope alone and are "
        "too noisy for the roughness of a polished surface. Check for vibration and weak light.")
    PHASE_STEP = "phase_step", FRINGES, HOLDS, (
        "Check the phase step. A wrong step adds a ripple to the heights.")
    """The frames fit another phase step better than the stated one."""
    UNWRAPPING = "unwrapping", FRINGES, HOLDS, (
        "The surface is too steep or rough in places to count its fringes, so parts may be off by half a "
        "wavelength. Use a white-light scan.")
    ISLANDS = "islands", FRINGES, HOLDS, "Use a white-light scan to measure them."
    """Points that are cut off from the main area were left out."""

    TOO_SLIGHT = "too_slight", LIFE, INFORMS, "Inspect again later."
    """D is below 0.01, or roughness has hardly grown. A model with a curve of D gives only the unfavourable
    end of the interval, calculated at D = 0.01."""
    ZERO_CYCLES = "zero_cycles", LIFE, INFORMS, "Inspect again after loading."
    """Before loading there is no residual life to give."""
    CYCLES_UNKNOWN = "cycles_unknown", LIFE, WARNS, Message(
        "Give the count in the folder or file name, the manifest, or the table of readings.",
        "Give the count with Move.")
    """Without a count, life is given only as a fraction."""
    MIXED_DEFINITIONS = "mixed_definitions", LIFE, HOLDS, Message(
        "Some readings hold the footprint of the relief and others its dark area, which is smaller, so they "
        "do not compare. Measure all the images with one recipe; if a threshold was set in review, remove it "
        "or use --pipeline dark-area.",
        "Some readings hold the footprint of the relief and others its dark area, which is smaller, so they "
        "do not compare. Measure all the images with one recipe; if a threshold was set, remove it, and use "
        "Paint.")
    MODEL_CONTRADICTED = "model_contradicted", LIFE, HOLDS, Message(
        "Calibrate a model on your own specimens with `relief calibrate`.",
        "Calibrate a model on your own specimens, under Study.")
    """Specimens in this study cracked sooner than the model allows. The due count is based on those
    cracks."""
    OTHER_UNIT = "other_unit", LIFE, HOLDS, Message(
        "Choose a model in the study's unit, or give --cycles-per-flight or --cycles-per-hour.",
        f"Choose a model in the study's unit, or give the cycles per flight or per hour {SET_UP}.")
    """The study counts in another unit than the model was made in, and no conversion is stated."""
    OLDER_NETWORK = "older_network", LIFE, WARNS, (
        "D may now read higher than it did then. Measure the specimens' pictures again, and calibrate again.")
    """The model was calibrated on D from an earlier version of the network that finds relief."""
    OTHER_RECIPE = "other_recipe", LIFE, HOLDS, "Use the recipe that the model was calibrated with."
    """The model was calibrated with another recipe."""
    STRESS_OUT_OF_RANGE = "stress_out_of_range", LIFE, HOLDS, (
        "Treat that stress and the life as rough estimates.")
    """D and roughness point to a stress outside the equations' range."""
    FOLLOWS_OTHER_MODEL = "follows_other_model", LIFE, HOLDS, (
        "The worse of the two models sets the verdict. Check the loading, and choose the other model if it "
        "was made for your loading.")
    """Another published model of this loading fits the history clearly better."""
    CRACK_SEEN = "crack_seen", LIFE, HOLDS, "No life is left. Stop loading, and report the crack."
    """The verdict is "cracked" from that inspection on."""
    WORST_FIELD = "worst_field", LIFE, HOLDS, "A crack starts at the worst field, so look there."
    """One field lies outside the interval of the mean of the fields, so it sets the verdict."""
    WORST_FIELD_EARLIER = "worst_field_earlier", LIFE, HOLDS, (
        "That reading still counts. Photograph that field again, or reject its image if it is wrong.")
    """An earlier inspection had a bad field, which has not been seen since."""
    GROWTH_STOPPED = "growth_stopped", LIFE, HOLDS, (
        "The sensor may be loose. Check that it carries load, and that the pictures are new.")
    """D has hardly grown while the count has doubled. The earlier inspection sets the due count."""
    OVERDUE = "overdue", LIFE, HOLDS, "Inspect the sensor before further loading."
    """The count is past the due count, and there is no usable image since."""
    CALMED_BY_EDIT = "calmed_by_edit", LIFE, WARNS, "Check that the correction is right."
    """A correction in review made the verdict calmer. `verdict_automatic` is the verdict without it."""
    GOVERNED_BY_D = "governed_by_D", LIFE, HOLDS, (
        "The results shown are those from D. Choose a model that uses D.")
    """The chosen model does not use D, and the model of D for the same loading gives a worse result."""
    LOAD_CHANGED = "load_changed", LIFE, HOLDS, (
        "Residual life is based on the rate of damage since the change. No model was tested under a "
        "changing load.")
    """The stress changed by over 5 %, or R by over 0.05. No residual life is given until the rate of damage
    under the new load has been measured."""
    HISTORY_INCONSISTENT = "history_inconsistent", LIFE, HOLDS, (
        "Check the count, the images, and whether the load changed. Until then, the residual life is the "
        "shortest that the history allows.")
    """D grew much faster or slower than before, and no change of load is stated."""
    NEAR_LIMIT_EARLIER = "near_limit_earlier", LIFE, HOLDS, (
        "This inspection gives no estimate, and the one before was near the limit. That verdict still "
        "applies.")
    AT_LIMIT = "at_limit", LIFE, HOLDS, (
        "Assume that no life is left. Inspect for a crack before further loading.")
    """D is at the limit, or the equation leaves no life. This applies even if another value is out of range.
    The interval of life used may still start below 100 %."""
    LIMIT_EARLIER = "limit_earlier", LIFE, HOLDS, (
        "An earlier inspection was at or past the limit. That result still applies, so inspect for a crack.")
    D_FELL = "D_fell", LIFE, HOLDS
    """D is below its earlier peak by more than noise can explain. The worse of the two readings is used, and
    the interval covers both. Take the images again."""
    OTHER_SCALE = "other_scale", LIFE, HOLDS, (
        "Use the magnification that the model was made for, or choose another model.")
    """The model depends on the pixel size, and was made at another."""
    OUTSIDE_CALIBRATION = "outside_calibration", LIFE, HOLDS
    """A value, or the rate of ageing, is outside the range of the calibration, so the interval may be wrong.
    Calibrate with specimens that cover this range."""
    OTHER_DEFINITION = "other_definition", LIFE, HOLDS, Message(
        "Measure the images without --pipeline and without a threshold set in review, or calibrate again.",
        "Measure the images without a threshold, or calibrate again.")
    """The reading's definition of D is not the model's."""
    MODELS_DISAGREE = "models_disagree", LIFE, HOLDS, (
        "Check the stress, and that the maps show the same patch. The worse estimate sets the verdict.")
    """The intervals from D and from a height map do not overlap, or the height map is at the limit."""
    OUT_OF_DATE = "out_of_date", LIFE, HOLDS, "Repeat that inspection."
    """A later inspection could not be measured. The results are those of the last measured inspection."""
    POSSIBLE_CRACK_EARLIER = "possible_crack_earlier", LIFE, HOLDS, Message(
        "Then confirm or dismiss it in `relief review`.",
        "Then confirm or dismiss it here.")
    """An earlier inspection showed a possible crack."""
    OUT_OF_RANGE = "out_of_range", LIFE, WITHHOLDS, Message(
        "Choose a model made for these conditions (see `relief models`).",
        "Choose a model made for these conditions from the list at the top.")
    """An input is outside the model's range, or a linear result is outside 0 to 100 %."""
    MISSING_FEATURE = "missing_feature", LIFE, WITHHOLDS
    """The equation needs a value that the reading lacks. Add it, or choose another model."""
    IMPOSSIBLE_VALUE = "impossible_value", LIFE, WITHHOLDS, "Correct the reading."
    """D is outside 0 to 1, a count is negative, or a value is not a number. The verdict of later inspections
    is also at best "watch"."""
    RELIEF_AT_ZERO = "relief_at_zero", LIFE, WITHHOLDS
    """D is 0.01 or more before loading. If it is 0.025 or more, the verdict of later inspections is also at
    best "watch". Check the count, and look for dirt in the mask."""

    WITNESS = "witness", WITNESSES, INFORMS
    """Life used, residual life and the verdict are the witness's own, not the structure's."""
    PUBLISHED_PAIRS = "published_pairs", WITNESSES, INFORMS
    """The structure's life is based on the default pairs: published tests that give the life of both a
    witness and its structure."""
    NO_STRUCTURE_LIFE = "no_structure_life", WITNESSES, WARNS, Message(
        "Give pairs from tests like this one with --witness-pairs.",
        "Ask the engineer for pairs from tests like this one, as witness_pairs in relief-study.toml.")
    """The structure's life is not given. Either the witness's life is unknown or far outside the pairs, or
    the default pairs do not fit the stress or the unit."""
    OUTSIDE_PAIRS = "outside_pairs", WITNESSES, HOLDS
    """The witness's life is outside the pairs' range, or the stress is over 5 % from that of the default
    pairs."""
    WITNESS_STRESS_UNKNOWN = "witness_stress_unknown", WITNESSES, HOLDS, Message(
        "Give the structure's stress with --stress, or in a column named stress.",
        f"Give the structure's stress {SET_UP}.")
    """Without a stress, the witness's working range is not checked."""
    WITNESS_BEYOND_MODEL = "witness_beyond_model", WITNESSES, HOLDS, (
        "D hardly depends on stress, so the model was still used. Treat the life as a rough estimate.")
    """The witness's stress is outside a published model's range."""
    STRUCTURE_AT_LIMIT = "structure_at_limit", WITNESSES, HOLDS, (
        "The structure may be at the end of its life. Inspect it before further loading.")
    """The structure's interval reaches today's count. The verdict is at least "near the limit"."""
    WITNESS_UNDERSTRESSED = "witness_understressed", WITNESSES, WITHHOLDS, (
        "Check the stress and K, or install a witness with a larger K.")
    """The stress in the witness is 40 MPa or less, so no relief forms."""
    WITNESS_SPOILT = "witness_spoilt", WITNESSES, WITHHOLDS, (
        "Check the stress and K, or install a new witness with a smaller K.")
    """Stress peaks in the witness were over 280 MPa, so it has yielded. It gives no estimate from then on."""
    # fmt: on


_BY_WORD = {flag.value: flag for flag in Flag}


def effect_of(flag: str) -> Effect:
    """The effect of a flag. A word that is not in the catalogue has none."""
    return _BY_WORD[flag].effect if flag in _BY_WORD else INFORMS


def worst_effect(flags: Iterable[str]) -> Effect:
    """The strongest effect of any of these flags."""
    return max(map(effect_of, flags), default=INFORMS)


def of_measuring(flag: str) -> bool:
    """Whether a flag is about an image or a map, and not about the estimate made from it."""
    return flag in _BY_WORD and _BY_WORD[flag].subject in (FILE, IMAGE, MAP, FRINGES)
