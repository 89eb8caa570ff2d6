"""Tells which number in each path is the cycle count, by what stands in the same place in the other paths.

A count varies, and in large, round steps. A year, an alloy, a magnification or a serial number does not.
"""

import re
from collections import defaultdict
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise
from statistics import median
from typing import NamedTuple

from relief.batch.find.tokens import Kind, Mark, Token, tokens_of
from relief.inputs.sensors.path_words import ALLOYS, MAGNIFICATIONS

SMALL = 99  # up to this, a number beside a larger one numbers a specimen or a field
SERIAL_STEP = 4  # numbers that lie this close together were given out in turn
MODEST, DWARFED = 1000, 10  # a stress or a magnification is at most the first, and a count so many times it
YEARS = range(1990, 2050)
# Thousands and their zeros, parted by anything but the one space, point or comma that a token may hold.
_SPLIT = re.compile(r"(?<![^\W_])(?:[Nn][ =_]*)?((?!0+\D)[0-9]{1,3})(?![\s.,]000)[\W_]+000(?![0-9])")

Path = tuple[str, ...]  # the folders, then the file's name without its extension


class Doubt(Exception):
    """Why a path's count cannot be told."""


@dataclass(frozen=True)
class _Place:
    """The numbers that stand in one place in the paths of one shape."""

    tokens: Sequence[Token]

    @cached_property
    def values(self) -> list[float]:
        return sorted({token.value for token in self.tokens})

    @cached_property
    def least_marked(self) -> float | None:
        return min((t.value for t in self.tokens if t.mark is not Mark.NONE and t.value), default=None)

    @cached_property
    def is_serial(self) -> bool:
        steps = [b - a for a, b in pairwise(self.values)]
        return median(steps) <= SERIAL_STEP if steps else 0 < self.values[0] <= SERIAL_STEP

    @cached_property
    def is_name(self) -> bool:
        return all(value in ALLOYS or (value in YEARS and value % 1000) for value in self.values)

    @cached_property
    def is_round(self) -> bool:
        return 3 * sum(value % 50 == 0 for value in self.values) >= 2 * len(self.values)

    @property
    def varies(self) -> bool:
        return len(self.values) > 1

    @property
    def top(self) -> float:
        return self.values[-1]


class Number(NamedTuple):
    """A number of a path: in which of its names, and what its peers hold there."""

    name: int
    token: Token
    place: _Place
    is_in_file: bool

    @property
    def is_first(self) -> bool:
        return self.name == self.token.start == 0


class Counts:
    """The paths of one study."""

    def __init__(self, paths: Iterable[Path]) -> None:
        seen = defaultdict(list)
        for path in paths:
            for key, token in _numbers(path).items():
                seen[key].append(token)
        self._places = {key: _Place(tokens) for key, tokens in seen.items()}

    def of(self, path: Path) -> Number | None:
        """The path's count, or None if it has none. Raises Doubt."""
        numbers = [
            Number(key[1], token, self._places[key], key[1] == len(path) - 1)
            for key, token in _numbers(path).items()
        ]
        _refuse_split(path, numbers)
        if not any(number.token.mark is Mark.NAMED for number in numbers):
            _refuse_unclear(path, numbers)
        left = _likeliest(_plausible(path, numbers))
        if len({number.token.value for number in left}) > 1:
            raise Doubt(" or ".join(_quoted(path, number) for number in left) + " could be the cycle count")
        if left and _may_be_scaled(path, left[0]):
            raise Doubt(
                f"{_quoted(path, left[0])} may be in thousands; write the whole count, or N before it"
            )
        return left[0] if left else None


def _numbers(path: Path) -> dict[tuple[int, int, int], Token]:
    """Each possible count by its place: the path's depth, the name, and the order within that."""
    return {
        (len(path), at, order): token
        for at, name in enumerate(path)
        for order, token in enumerate(token for token in tokens_of(name) if token.kind is Kind.COUNT)
    }


def _quoted(path: Path, number: Number) -> str:
    return f'"{path[number.name][number.token.start : number.token.stop]}"'


def _may_be_scaled(path: Path, number: Number) -> bool:
    """Whether a small bare number stands among `40k`, or before a word that may be a multiplier."""
    token = number.token
    if token.mark is not Mark.NONE or not 0 < token.value < MODEST:
        return False
    following = next((other for other in tokens_of(path[number.name]) if other.start >= token.stop), None)
    has_word = following is not None and following.kind is Kind.WORD and not token.is_apart
    return (has_word and number.place.top < MODEST) or DWARFED**2 * token.value < (
        number.place.least_marked or 0
    )


def _refuse_split(path: Path, numbers: list[Number]) -> None:
    """`S_20_000` may be at twenty thousand, so it passes neither for 20 nor for an unloaded sensor."""
    for at, name in enumerate(path):
        starts = {n.token.start for n in numbers if n.name == at}
        for split in _SPLIT.finditer(name):
            is_loose = split.start() in starts or name[: split.start()].endswith("_")
            others = [n for n in numbers if n.name != at or n.token.start not in range(*split.span())]
            is_settled = any(
                n.token.mark is Mark.NAMED or (n.name < at and not n.is_first and n.token.value > SMALL)
                for n in others
            )
            if is_loose and (at or split.start()) and not is_settled:
                raise Doubt(f'"{split[1]}" and "000" may be one number')


def _refuse_unclear(path: Path, numbers: list[Number]) -> None:
    # A clear count in a folder above stands, whatever the names below it hold.
    above = min((n.name for n in numbers if not n.is_first and n.token.value > SMALL), default=len(path))
    for at, name in enumerate(path[: above + 1]):
        for token in tokens_of(name):
            text = name[token.start : token.stop]
            is_like_count = len(text.replace(",", ".").rpartition(".")[2]) >= 3 or above == len(path)
            if token.kind is Kind.UNCLEAR and (at or token.start) and is_like_count:
                raise Doubt(f'"{text}" can be read as more than one number')


def _plausible(path: Path, numbers: list[Number]) -> list[Number]:
    """Those that could be a count at all."""
    # Beside a real count, N1 is a specimen's number.
    others = [n for n in numbers if not _is_numero(path, n)]
    numbers = others if any(not (n.place.is_serial or n.place.is_name) for n in others) else numbers
    if named := [number for number in numbers if number.token.mark is Mark.NAMED]:
        return named
    left = [n for n in numbers if n.place.least_marked or not (n.place.is_serial or n.place.is_name)]
    # A path starts with its specimen, which a file's name may repeat, unless that number is plainly a count.
    if numbers and (first := numbers[0]).is_first and not first.place.least_marked:
        is_count = first.place.is_round and first.place.top >= MODEST
        left = [n for n in left if is_count or n.place.values != first.place.values]
    # Nor is an odd number that is always the same and part of a name, as in W-501.
    left = [n for n in left if n.place.least_marked or n.token.is_apart or n.place.varies or n.place.is_round]
    # Field numbers that start at 0 are serial too, but in `S1_0` the zero is alone in its place.
    large = [
        n for n in left if n.place.least_marked or (n.place.top > SMALL and not 0 < n.token.value <= SMALL)
    ]
    left = [n for n in left if n in large or n.token.value == 0] or left
    if not left and (others := [n for n in numbers if not n.is_first and n.token.value > SMALL]):
        raise Doubt(f"{_quoted(path, others[-1])} looks like a year, an alloy or a serial number")
    return left


def _is_numero(path: Path, number: Number) -> bool:
    is_small = 0 < number.place.top <= SMALL and (number.token.start == 0 or number.place.top < DWARFED)
    return is_small and number.token.mark is Mark.NAMED and _quoted(path, number)[-2].isdigit()


def _likeliest(numbers: list[Number]) -> list[Number]:
    """Apply each test in turn, keeping the numbers that pass it if any do."""
    tests: list[Callable[[Number, list[Number]], object]] = [
        lambda n, _: n.token.mark is not Mark.NONE or n.place.least_marked or _rivals_marked(n),
        _outweighs_zeros,
        lambda n, all_: not (_leads_file(n) and _is_modest(n) and all_[-1].place.top == 0),
        lambda n, all_: not any(_dwarfs(other, n) for other in all_),
        lambda n, all_: not n.is_first or all(other.place.top <= n.place.top for other in all_),
        lambda n, all_: (
            n.place.varies or (n.place.is_round and any(_is_modest(o) and o.place.varies for o in all_))
        ),
        lambda n, _: n.token.is_apart or n.place.top == 0,
        lambda n, all_: n.place.is_round or all(other.name == n.name for other in all_),
    ]
    for test in tests:
        if len(numbers) < 2:
            break
        numbers = [number for number in numbers if test(number, numbers)] or numbers
    return numbers


def _rivals_marked(number: Number) -> bool:
    """Whether a bare number is so like a count that `20k` beside it may be a load."""
    return number.place.is_round and number.place.top > MODEST and not number.is_first


def _outweighs_zeros(number: Number, numbers: list[Number]) -> bool:
    """A place with nothing but zeros is the count only if a magnification, say, follows it."""
    later = numbers[numbers.index(number) + 1 :]
    is_first_zero = not any(other.place.top == 0 for other in numbers[: numbers.index(number)])
    only_modest_follow = all(other.place.top <= MODEST for other in later)
    is_alone = all(
        o.place.top <= SMALL or (_is_modest(o) and (not o.place.is_round or _leads_file(o)))
        for o in numbers
        if o not in later
    )
    return number.place.top > SMALL or (
        number.token.value == 0 and is_first_zero and only_modest_follow and is_alone
    )


def _leads_file(number: Number) -> bool:
    return number.is_in_file and number.token.start == 0


def _is_modest(number: Number) -> bool:
    return 0 < number.place.top <= MODEST


def _dwarfs(number: Number, other: Number) -> bool:
    """Whether the other, being so much smaller, is a stress, a magnification or a specimen's number."""
    place = number.place
    if not _is_modest(other) or place.top < DWARFED * other.place.top:
        return False
    if place.varies:
        return (
            place.is_round or not number.is_in_file or other.is_in_file
        )  # else a camera may have numbered it
    is_lens = all(value in MAGNIFICATIONS for value in other.place.values) and other.name > number.name
    return place.is_round and number.token.is_apart and (is_lens or not other.place.is_round)
