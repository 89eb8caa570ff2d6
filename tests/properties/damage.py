"""Strategies that spoil a sound file, as a slip of the hand or a failed copy would."""

from hypothesis import strategies as st

ENCODINGS = st.sampled_from(["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "cp1251"])
LINE_ENDS = st.sampled_from(["\n", "\r\n", "\r"])
# Values at the edges of what Python, TOML and JSON can hold.
EXTREMES = [
    "0",
    "-1",
    "1e308",
    "-1e308",
    "1e-320",
    "1e-30",
    "1e30",
    "1e999",
    "nan",
    "inf",
    "9" * 400,
    "9" * 5000,
]
_WORDS = [*EXTREMES, *"\"',;\t\r\n .-=#%[]{}()\\/\0\xa0\ufeff²٣я", "", "true", "null", "[" * 3000, "sep="]
_PIECES = st.sampled_from([word.encode() for word in _WORDS]) | st.binary(max_size=3)


@st.composite
def damaged(draw, originals):
    """The bytes of an original with a few stretches replaced, repeated or cut off."""
    data = draw(originals)
    places = draw(st.randoms(use_true_random=True))  # drawn integers would crowd at the start of the file
    for _ in range(draw(st.integers(1, 3))):
        start = places.randint(0, len(data))
        end = start + draw(st.sampled_from([0, 1, 2, 5, 40, len(data)]))
        data = data[:start] + draw(_PIECES | st.just(data[start:end] * 2)) + data[end:]
    return data
