"""Reads the sensor, the cycle count and the field from the paths of a study, judged together."""

import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from dataclasses import field as dataclass_field
from itertools import combinations
from typing import NamedTuple

from relief.batch.find.counts import SMALL, YEARS, Counts, Doubt, Number, Path
from relief.batch.find.tokens import Kind, Token, parse_cycles, tokens_of
from relief.grouping import group
from relief.inputs.sensors.path_words import ALLOYS, MAGNIFICATIONS

_GAP = " _-,=;"


@dataclass(frozen=True)
class Identity:
    """What a path says. Without `sensor` it fits no form; `doubt` says why it could not be trusted."""

    sensor: str | None = None
    cycles: float | None = None
    field: str = ""
    doubt: str | None = None
    is_by_pattern: bool = dataclass_field(default=False, compare=False)


class _Reading(NamedTuple):
    """A path's sensor by its `short` name, and by the `full` one that tells it from any namesake."""

    file: str
    cycles: float
    short: str
    full: str
    field: str
    is_dated: bool  # the names differ by a date alone


def identify(files: Iterable[str], pattern: str | None = None) -> dict[str, Identity]:
    """What each relative path says: by the recipe's pattern if that fits, and else beside the other paths."""
    found, paths = {}, {}
    for file in files:
        if pattern and (match := re.search(pattern, file)) and match["sensor"]:
            found[file] = _from_pattern(match.groupdict(default=""))
        else:
            *folders, name = file.split("/")
            paths[file] = (*folders, name.rpartition(".")[0] or name)
    counts, readings = Counts(paths.values()), []
    for file, path in paths.items():
        try:
            readings.append(_read(file, path, counts.of(path)))
        except Doubt as doubt:
            found[file] = Identity(doubt=str(doubt) or None)
    return found | _named(readings)


def _from_pattern(groups: dict[str, str]) -> Identity:
    text = groups.get("cycles", "")
    cycles = parse_cycles(text)
    if text and cycles is None:
        return Identity(doubt=f'the recipe\'s pattern finds "{text}", which is not a cycle count')
    return Identity(groups["sensor"], cycles, groups.get("field", ""), is_by_pattern=True)


def _read(file: str, path: Path, count: Number | None) -> _Reading:
    if count is None:
        raise Doubt(_why_no_count(path))
    name, token = path[count.name], count.token
    folders, lead = list(path[: count.name]), name[: token.start]
    lead = lead.rstrip("_ " if lead.endswith("_") else _GAP + "(")
    rest = [part for part in (name[token.stop :].lstrip(_GAP + ".)"), *path[count.name + 1 :]) if part]
    before, spots = [*folders, lead] if lead else folders, list[str]()
    # Between a specimen and its count may stand the field.
    while count.is_in_file and len(before) > 1 and _is_spot(before[-1], before[:-1]):
        spots.insert(0, before.pop())
    specimen, rest = _specimen_among(rest, before)
    kept = [part for part in map(_without_dates, before) if part]
    if not (kept or specimen):
        raise Doubt("it has a cycle count, but names no sensor")
    # A file's own name for its sensor stands alone, unless only a folder says which specimen it is.
    is_named_above = Kind.SPECIMEN in _kinds("/".join(folders)) - _kinds(lead)
    is_own = count.is_in_file and _without_dates(lead) and not spots and not is_named_above
    short = [_without_dates(lead)] if is_own else kept
    field = "/".join([*spots, *(_without_count(part, token.value) for part in rest)])
    short_name, full_name = ("/".join(filter(None, [*parts, specimen])) for parts in (short, before))
    return _Reading(file, token.value, short_name, full_name, field, not count.is_in_file)


def _is_spot(name: str, above: Sequence[str]) -> bool:
    """Whether a name is a field's. With a number, as in f2, only if a specimen is numbered above it."""
    is_numbered = _has_digit(_without_dates(above[-1])) and _kinds(above[-1]) != {Kind.CONDITION}
    return _kinds(name) == {Kind.FIELD} and (is_numbered or not _has_digit(name))


def _has_digit(text: str) -> bool:
    return re.search("[0-9]", text) is not None


def _why_no_count(path: Path) -> str:
    """Empty for a plain name, such as patch.bmp."""
    for name in reversed(path):
        for token in tokens_of(name):
            text = name[token.start : token.stop]
            if token.kind is Kind.VISIT and text[0].isdigit():
                return f'"{text}" is a date, and no cycle count goes with it'
            if token.kind is Kind.FIELD and re.search(r"[^0-9][0-9]{3}", text):
                return f'"{text}" may be a frame number rather than a cycle count'
    return ""


def _kinds(name: str) -> set[Kind]:
    return {_kind(name, token) for token in tokens_of(name)}


def _kind(name: str, token: Token) -> Kind:
    is_name = token.kind is Kind.COUNT and (token.value in ALLOYS or token.value in YEARS)
    is_bare_word = token.kind is Kind.SPECIMEN and not _has_digit(name[token.start :])
    return Kind.CONDITION if is_name else Kind.WORD if is_bare_word else token.kind


def _specimen_among(rest: list[str], before: Sequence[str]) -> tuple[str, list[str]]:
    """The specimen's name if it comes after the count, and what then remains for the field."""
    kinds = _kinds("/".join(before))
    if Kind.SPECIMEN in kinds or not rest:
        return "", rest
    is_unnamed = kinds <= {Kind.CONDITION, Kind.VISIT}
    for at, name in enumerate(rest):
        tokens, is_folder = tokens_of(name), at < len(rest) - 1
        own = [token for token in tokens if _kind(name, token) is Kind.SPECIMEN]
        if not own and any(t.kind in (Kind.WORD, Kind.COUNT) for t in (tokens if is_folder else tokens[:1])):
            # A file's only number is its field's, and under a named group so is a word such as "left".
            is_field = len(tokens) == 1 and not re.search(r"\D[0-9]" if before else r"\D", name)
            # Under a name without a number, such as "wing", a folder such as "rib-2" is a specimen's.
            is_numbered = (
                _has_digit(name)
                and not _has_digit("".join(list(filter(None, map(_without_dates, before)))[-1:]))
                and len(name) > 1
            )
            is_lens = name.isdecimal() and int(name) in MAGNIFICATIONS
            if (is_unnamed and (is_folder or not is_field)) or (is_folder and is_numbered and not is_lens):
                own = [tokens[0]]
        if own:
            stop = len(name) if is_folder else _name_end(tokens, own[0]).stop
            return name[:stop], list(filter(None, (*rest[:at], name[stop:].lstrip(_GAP), *rest[at + 1 :])))
    return "", rest


def _name_end(tokens: Sequence[Token], first: Token) -> Token:
    """Where a specimen's name ends in a file's name: before a field's word, or a last small number."""
    after = [token for token in tokens if token.start > first.start]
    fields = [at for at, token in enumerate(after) if token.kind is Kind.FIELD]
    if not fields and after and (after[-1].kind is not Kind.COUNT or after[-1].value <= SMALL):
        fields = [len(after) - 1]
    return [first, *after][fields[0] if fields else -1]


def _without_dates(name: str) -> str:
    for token in reversed(tokens_of(name)):
        if token.kind is Kind.VISIT and _has_digit(name[token.start : token.stop]):
            name = (name[: token.start] + name[token.stop :].lstrip(_GAP)).strip(_GAP)
    return name


def _without_count(name: str, count: float) -> str:
    """A name that repeats the count still means the same field at each inspection."""
    again = [t for t in tokens_of(name) if t.kind is Kind.COUNT and t.value == count and (count or t.start)]
    return name[: again[0].start] + name[again[0].stop :] if again else name


def _named(readings: Sequence[_Reading]) -> dict[str, Identity]:
    """Namesakes in different folders are one sensor if their counts follow each other, and else two."""
    namesakes = group(readings, lambda reading: reading.short)
    are_apart = {short: _overlap(same) for short, same in namesakes.items()}
    # A date stays in the name unless the study's sensors are spread over dates.
    is_by_date = any(
        len({r.full for r in same}) > 1 and not are_apart[short] for short, same in namesakes.items()
    )
    return {
        r.file: Identity(
            r.full if are_apart[r.short] or (r.is_dated and not is_by_date) else r.short, r.cycles, r.field
        )
        for r in readings
    }


def _overlap(namesakes: Sequence[_Reading]) -> bool:
    """Whether two folders cover the same stretch of life with one kind of file."""
    folders = group(namesakes, lambda r: (_specimen_part(r.full), r.file.rpartition(".")[2].lower()))
    spans = {key: (min(r.cycles for r in own), max(r.cycles for r in own)) for key, own in folders.items()}
    return any(
        one[1] == other[1]
        and (
            spans[one] == spans[other]
            or (spans[one][0] < spans[other][1] and spans[other][0] < spans[one][1])
        )
        for one, other in combinations(spans, 2)
    )


def _specimen_part(full: str) -> tuple[str, ...]:
    """A full name without the folders that name only a field or a magnification."""
    is_view = re.compile(r"[xх×]\s?[0-9]+|[0-9]+\s?[xх×]", re.IGNORECASE).fullmatch
    return tuple(name for name in full.split("/") if not is_view(name) and _kinds(name) != {Kind.FIELD})
