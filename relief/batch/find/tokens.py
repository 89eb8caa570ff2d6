"""Cuts one name of a file or folder into words, dates and numbers, and says what each number may be."""

import re
from dataclasses import dataclass, replace
from enum import Enum, auto
from functools import lru_cache

from relief.inputs.sensors.path_words import PATH_WORDS
from relief.io.tables.headers import fold, unit_factor
from relief.io.tables.numerals import parse_number, split_number

MAX_COUNT = 1e12  # a longer number is a time stamp
REMEMBERED_NAMES = 2**15  # a watched folder is grouped again at each new image
ROUND_COUNT = 500
LONGEST_PHRASE = 3  # words

_DAY, _MONTH, _YEAR = "(?:0?[1-9]|[12][0-9]|3[01])", "(?:0?[1-9]|1[0-2])", "20[0-4][0-9]"
_PIECES = re.compile(
    rf"""(?P<date>(?:{_DAY}(?P<a>[._-]){_MONTH}(?P=a){_YEAR} | [0-3][0-9]\.[01][0-9]\.[0-4][0-9]
          | {_YEAR}(?P<b>[._-])(?:0[1-9]|1[0-2])(?P=b)[0-3][0-9]
          | 20[1-4][0-9](?:0[1-9]|1[0-2])(?:0[1-9]|[12][0-9]|3[01]))
          (?:[ _T-]?[0-2][0-9](?P<c>[.:-]?)[0-5][0-9](?P=c)[0-5][0-9](?<!000))?(?![0-9]))
      | (?P<copy>\([0-9]{{1,2}}\))
      | (?P<number>[0-9]+(?:[.,][0-9]+)*(?:[eEеЕ]\+?0?[0-9](?![0-9]))?)
      | (?P<word>[№\#%°×]|[^\W\d_]+)""",
    re.VERBOSE,
)
# A name holds other numbers too, so it may use only those forms of a table's count that cannot be one.
_PLAIN = re.compile(r"[0-9\s]+|[0-9]+([.,][0-9]{1,2})?e\+?0?[0-9]")
_SCALED = re.compile(r"[0-9\s]+([.,][0-9]{1,2})?")
_NO_COUNT_UNIT = re.compile(r"[Nn]|.*[\W_](?<!\.)")  # 500N is a load
_THOUSANDS = re.compile(r"[0-9]{1,3}(\s[0-9]{3})+")
_WORDS = {
    kind: re.compile("|".join(re.escape(fold(word)).replace(r"\*", r"\w*") for word in words.split(", ")))
    for kind, words in PATH_WORDS.items()
}


class Kind(Enum):
    """What a token is."""

    COUNT = auto()  # a number that may be the cycle count, or a word for zero
    UNCLEAR = auto()  # such as 20.000
    SPECIMEN = auto()  # S1, обр 3
    FIELD = auto()  # IMG_0042, поле 2, (2)
    VISIT = auto()  # a date, day 2
    CONDITION = auto()  # 120MPa, x200, series 1
    WORD = auto()  # with any number that is joined to it


class Mark(Enum):
    """How a name says that a number is the count, weakest first."""

    NONE = auto()
    SCALED = auto()  # 20k
    NAMED = auto()  # N20000, 20000 cycles


_LABELS = {"specimen": Kind.SPECIMEN, "field": Kind.FIELD, "visit": Kind.VISIT, "group": Kind.CONDITION}


@dataclass(frozen=True)
class Token:
    """A stretch of a name. A COUNT has a `value`. It `is_apart` between underscores or the name's ends."""

    kind: Kind
    start: int
    stop: int
    value: float = 0.0
    mark: Mark = Mark.NONE
    is_apart: bool = False


def parse_cycles(text: str) -> float | None:
    """Read a whole count as in a table, such as `20000`, `20k`, `2e4` or `N20000`; else None."""
    digits, unit = split_number(text.strip(), count=True)
    value, factor = parse_number(digits), unit_factor("cycles", unit)
    if value is None or factor is None or _NO_COUNT_UNIT.fullmatch(unit):
        return None
    count = round(value * factor, 3)
    is_clear = (_PLAIN if factor == 1 else _SCALED).fullmatch(digits)
    return count if is_clear and count.is_integer() and count < MAX_COUNT else None


@lru_cache(REMEMBERED_NAMES)
def tokens_of(name: str) -> tuple[Token, ...]:
    """The tokens of a folder's name, or of a file's without its extension, in order."""
    pieces, tokens, at = list(_PIECES.finditer(name)), [], 0
    while at < len(pieces):
        rest = pieces[at:]
        token = _spaced_label(name, rest) or _count(name, rest) or _labelled(name, rest)
        is_apart = name[: token.start][-1:] in "_" and name[token.stop :].lstrip(".")[:1] in "_"
        tokens.append(replace(token, is_apart=is_apart))
        at += sum(piece.start() < token.stop for piece in pieces[at:])
    return tuple(tokens)


def _is(kind: str, text: str) -> bool:
    return _WORDS[kind].fullmatch(fold(text)) is not None


def _spaced_label(name: str, pieces: list[re.Match[str]]) -> Token | None:
    """A number and the separate word that says what it is, as in `обр 3`, `IMG_0042` or `120 MPa`."""
    if len(pieces) < 2:
        return None
    first, second, *rest = pieces
    gap, span = name[first.end() : second.start()], (first.start(), second.end())
    if first.lastgroup == "number" and gap == " " and _is("quantity", second[0]):
        is_next_prefix = rest and rest[0].start() == second.end()  # 20000 x200
        return None if is_next_prefix else Token(Kind.CONDITION, *span)
    if first.lastgroup != "word" or second.lastgroup != "number" or not gap:
        return None
    count = _count(name, pieces[1:])
    if count is None or count.stop > second.end():  # a unit or more thousands follow
        return None
    if _is("quantity_before", first[0]) and "_" not in gap:
        return Token(Kind.CONDITION, *span)
    kind = next((kind for label, kind in _LABELS.items() if _is(label, first[0])), None)
    # `sample_20000` and `img_0` are a name and a count. No specimen, and hardly a frame, has such a number.
    number = parse_number(second[0]) or 0
    is_count = (
        count.mark is Mark.NONE and (number == 0 or count.value % ROUND_COUNT == 0) and second[0][0] != "0"
    )
    if (
        kind is None
        or is_count
        or second[0] == "0"
        or (kind is not Kind.FIELD and "_" in gap and number > 99)
    ):
        return None
    return Token(kind, *span)


def _count(name: str, pieces: list[re.Match[str]]) -> Token | None:
    """The longest count that starts here, with any N before it and unit after it."""
    first = pieces[0]
    for taken in range(min(len(pieces), LONGEST_PHRASE + 4), 0, -1):
        start, stop = first.start(), pieces[taken - 1].end()
        text, after = name[start:stop], pieces[taken] if taken < len(pieces) else None
        if after and after.start() == stop and after.lastgroup != "copy":
            continue  # joined to more, as in 120MPa
        if _is("unloaded", text) and not (_is("unloaded", first[0]) and _runs_on(text, after)):
            return Token(Kind.COUNT, start, stop)
        is_named = first[0] in "Nn" and taken > 1
        if first.lastgroup != "number" and not is_named:
            continue
        # An underscore may part a number from its unit, but not one number from another.
        value = parse_cycles(re.sub(r"[_-](?=\D)|(?<=^[Nn])[_-]", " ", text))
        if value is not None and _is_one_number(name, pieces[is_named:taken]):
            unit = text[pieces[is_named].end() - start :].strip("0123456789 _-\xa0\u202f")
            is_word = len(unit) > 5 or (unit != "" and unit_factor("cycles", unit) == 1)
            is_counted = is_named or is_word
            return Token(
                Kind.COUNT,
                start,
                stop,
                value,
                Mark.NAMED if is_counted else Mark.SCALED if unit else Mark.NONE,
            )
    return None


def _runs_on(text: str, after: re.Match[str] | None) -> bool:
    """Whether a short word for zero is only the start of some phrase, as in "до трещины"."""
    return after is not None and after.lastgroup == "word" and fold(text) in (fold("до"), "before")


def _is_one_number(name: str, pieces: list[re.Match[str]]) -> bool:
    """Spaces group thousands in `S1_20 500`, but part three numbers in `3 100 1`."""
    numbers = [piece for piece in pieces if piece.lastgroup == "number"]
    if len(numbers) < 2:
        return True
    digits, before = name[numbers[0].start() : numbers[-1].end()], name[: numbers[0].start()]
    unit = name[numbers[-1].end() : pieces[-1].end()].strip(" _")
    is_alone = not before.endswith(" ") or before.rstrip().endswith(("=", "N", "n"))
    is_alone &= name[pieces[-1].end() :][:1] != " " and unit_factor("cycles", unit) == 1
    return _THOUSANDS.fullmatch(digits) is not None and (is_alone or digits.endswith("000"))


def _labelled(name: str, pieces: list[re.Match[str]]) -> Token:
    """A token that is not a count: a word or a number, with what belongs to it."""
    first, second = pieces[0], pieces[1] if len(pieces) > 1 else None
    start, stop = first.span()
    if first.lastgroup in ("date", "copy"):
        return Token(Kind.VISIT if first.lastgroup == "date" else Kind.FIELD, start, stop)
    joined = 1
    while (
        joined < len(pieces)
        and pieces[joined].start() == pieces[joined - 1].end()
        and pieces[joined].lastgroup != "copy"
    ):
        joined += 1
    # A count may follow a name with nothing between, as in S1N20000.
    joined = next(
        (at for at in range(2, joined) if pieces[at][0] == "N" and _count(name, pieces[at:])), joined
    )
    stop, words = (
        pieces[joined - 1].end(),
        [piece[0] for piece in pieces[:joined] if piece.lastgroup == "word"],
    )
    if not words:
        return Token(Kind.UNCLEAR if re.search("[.,]", first[0]) else Kind.WORD, start, stop)
    if first.lastgroup == "number" and parse_cycles("1" + "".join(words)) and re.search("[.,]", first[0]):
        return Token(Kind.UNCLEAR, start, stop)
    if first[0] in "Nn" and second and joined == 2 and re.search("[.,]", second[0]):
        return Token(Kind.UNCLEAR, start, stop)
    # R2 and x3 are likelier to be names than a stress ratio and a magnification.
    is_prefixed = _is("quantity_before", first[0]) and second is not None and len(second[0]) > 1
    if joined > 1 and (is_prefixed or (first.lastgroup == "number" and _is("quantity", words[0]))):
        return Token(Kind.CONDITION, start, stop)
    is_temper = name[start : start + 1] in "TТ"  # only after an alloy's number, as in 2024-T3
    if _is("alloy", name[start:stop]) and (not is_temper or re.search(r"[0-9]{4}\W?$", name[:start])):
        return Token(Kind.CONDITION, start, stop)
    kind = next((kind for label, kind in _LABELS.items() if _is(label, words[0])), Kind.WORD)
    return Token(kind, start, stop)
