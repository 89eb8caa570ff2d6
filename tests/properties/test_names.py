"""A path gives the sensor and count that were written into it, or a doubt."""

import pytest
from hypothesis import assume, example, given
from hypothesis import strategies as st

from relief.batch.find import naming
from relief.batch.find.counts import YEARS
from relief.batch.find.tokens import parse_cycles
from relief.inputs.sensors.path_words import ALLOYS

pytestmark = pytest.mark.filterwarnings("error")

PATTERN = r"(?P<sensor>[^/]*)@(?P<cycles>[^/@]*)@(?P<field>[^/]*)\.bmp"
SENSORS = st.from_regex(r"[SWЛд][a-cя0-9-]{0,5}([_ ][a-cя]{1,3})?", fullmatch=True)
FIELDS = st.sampled_from(["a", "left", "поле2", "2", "07", "a_b"])
ANY_PATH = st.text() | st.text("S_/0129 .,kкMeNn=+@\xa0\n²٣ц", max_size=24).map("{}.bmp".format)


def identify(file, pattern=None):
    return naming.identify([file], pattern)[file]


@st.composite
def counts(draw):
    """A count, and one of its spellings. None is small enough for a field number, or looks like a date."""
    count = draw(st.integers(100, 9_999_999) | st.integers(1, 999).map(lambda hundreds: hundreds * 100))
    spellings = [str(count), f"{count:09}", *(f"{count:,}".replace(",", gap) for gap in " \xa0\u202f")]
    for power, suffixes in ((3, ["k", "K", "к", " k", "e3"]), (4, ["e4", "E+04", "е4"]), (6, ["M", "М"])):
        if count % 10 ** (power - 2) == 0:
            spellings += [
                f"{count / 10**power:g}{end}".replace(".", mark) for end in suffixes for mark in ".,"
            ]
    mark = draw(st.sampled_from(["", "N", "n", "N=", "N = "]))
    unit = draw(st.sampled_from(["", "cycles", " Cycles", " циклов", "ц", "flights"]))
    return count, mark + draw(st.sampled_from(spellings)) + unit


@given(SENSORS, counts(), FIELDS, st.sampled_from(["{}_{}_{}.bmp", "{}/{}/{}.TIF", "{}@{}@{}.bmp"]))
def test_any_spelling_is_read_exactly(sensor, count, field, form):
    found = identify(form.format(sensor, count[1], field), PATTERN)
    assert (found.sensor, found.cycles, found.field, found.doubt) == (sensor, count[0], field, None)


@given(SENSORS, counts(), counts(), st.sampled_from(["{}_{}_{}.bmp", "{}/{}/{}/a.bmp"]))
def test_two_counts_are_never_settled_against_one_that_is_named(sensor, one, other, form):
    marked = {count for count, text in (one, other) if text[0] in "Nn" or text[-1] in "sвц"}
    found = identify(form.format(sensor, one[1], other[1]))
    assert found.cycles in (None, *(marked or (one[0], other[0])))
    assert bool(found.doubt) == (found.cycles is None)
    if one[1].isdigit() and other[1].isdigit() and "_" in form and one[0] != other[0]:
        assert found.doubt or min(one[0], other[0]) <= 1000 or {one[0], other[0]} & {*YEARS, *ALLOYS}


@given(SENSORS, st.integers(1000, 999_999_999), st.sampled_from(".,_"), st.sampled_from(["", "N"]))
def test_grouped_thousands_are_never_read_as_another_count(sensor, count, gap, mark):
    assume(gap != "_" or count % 1000 == 0)  # S1_20_500 is sensor S1_20, as documented
    assert identify(f"{sensor}_{mark}{count:,}.bmp".replace(",", gap)).cycles in (None, count)


@given(ANY_PATH, st.sampled_from([None, PATTERN, r"(?P<sensor>S)?(?P<cycles>\d+)?"]))
@example(path=":0;²", pattern=None)  # a digit, but not one that int() reads
def test_any_path_gives_a_whole_count_or_none(path, pattern):
    found = identify(path, pattern)
    assert not (found.doubt and found.sensor)
    if found.cycles is not None:
        assert found.sensor is not None
        assert found.cycles >= 0
        assert found.cycles.is_integer()


@given(st.text("0123456789 .,ke", max_size=8))
def test_a_count_agrees_with_python(text):
    if (count := parse_cycles(text)) is not None:
        assert count == float(text.replace(" ", "").replace(",", ".").replace("k.", "k").replace("k", "e3"))
