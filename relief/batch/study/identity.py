"""Tells, by the content of the files, which sensor and file each table of the study file is about."""

import hashlib
from collections import Counter
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, field, replace

from relief.batch.find.facts import lacking, with_file_facts, with_sensor_facts
from relief.batch.find.plan import Entry, with_lookalikes_flagged
from relief.batch.study.memory import Memory, SeenFile, SeenSensor
from relief.batch.study.study_file import StudyFile
from relief.grouping import group
from relief.inputs.columns import sensor_key
from relief.inputs.sensors.study_file import STUDY_FILE, FileFacts, SensorFacts, file_key, fingerprint
from relief.messages import Message, joined
from relief.notes import Flag, Note

MOST_NAMED = 10  # a folder that was removed can orphan hundreds of files
_ANSWER = Message("Place or drop them in `relief review`.", "Press Place facts to answer.")


@dataclass(frozen=True)
class Claim:
    """One sensor's table. It is applied to `sensor`, if any; with a `doubt`, it may be any of `suspects`."""

    sensor: str | None
    doubt: str = ""
    suspects: tuple[str, ...] = ()


@dataclass(frozen=True)
class Identity:
    """`claims` and `files` go by the names in the study file; `stored` has the facts under today's names."""

    stored: StudyFile
    claims: Mapping[str, Claim] = field(default_factory=dict)
    files: Mapping[str, str | None] = field(default_factory=dict)  # where each is now
    ties: Mapping[str, str] = field(default_factory=dict)  # the fingerprint of each of `files`, if known
    messages: tuple[str, ...] = ()


def identify_study(
    entries: Sequence[Entry],
    hashes: Mapping[str, str | None],
    stored: StudyFile,
    memory: Memory,
    past_sensors: Collection[str] = (),
) -> tuple[list[Entry], Identity]:
    """Lay the study file over entries that were grouped by path and manifest."""
    marks = {file: fingerprint(sha256) for file, sha256 in hashes.items() if sha256}
    files, ties, messages = _find_files([entry.file for entry in entries], marks, stored.files, memory)
    entries = _renamed(entries, marks, stored.sensors, memory)
    entries = with_file_facts(entries, {now: stored.files[typed] for typed, now in files.items() if now})
    sensors = _Sensors(entries, marks, memory, past_sensors)
    claims = sensors.claims(stored.sensors)
    tables = group((name for name in claims if claims[name].sensor), lambda name: claims[name].sensor or "")
    facts = {
        sensor: merged([stored.sensors[name] for name in sorted(names, key=sensor.__eq__)])
        for sensor, names in tables.items()
    }
    notes: dict[str, Note] = {}
    for name, claim in claims.items():
        own = stored.sensors[name]
        if claim.doubt:
            messages.append(joined(claim.doubt, _ANSWER))
            if own.bears_on_verdict:
                notes |= dict.fromkeys(claim.suspects, Flag.IDENTITY_IN_DOUBT.note(claim.doubt))
        elif claim.sensor != name:
            messages.append(f'The facts of "{name}" now apply to "{claim.sensor}", which has its files.')
    for name in past_sensors:
        if moved := sensors.successors(name):
            doubt = f'The table of past readings has "{name}", whose files are now in {_listed(moved)}.'
            note = Flag.IDENTITY_IN_DOUBT.note(doubt, "Give the sensor one name in the table and the folder.")
            messages.append(note.message)
            notes |= dict.fromkeys(moved, note)
    now = replace(stored, sensors=facts)
    entries = with_sensor_facts(entries, facts, now.sensor_models())
    entries = [replace(e, notes=(*e.notes, notes[e.sensor])) if e.sensor in notes else e for e in entries]
    return with_lookalikes_flagged(entries), Identity(now, claims, files, ties, tuple(messages))


def merged(tables: Sequence[SensorFacts]) -> SensorFacts:
    """Several tables as one. The last wins, but the earliest crack and every change of load count."""
    if len(tables) == 1:
        return tables[0]
    values = {key: getattr(table, key) for table in tables for key in table.model_fields_set}
    if cracks := [table.crack_at for table in tables if table.crack_at is not None]:
        values["crack_at"] = min(cracks)
    if changes := {change.after: change for table in tables for change in table.load_changes}:
        values["load_changes"] = [changes[after] for after in sorted(changes)]
    if names := [name for table in tables for name in table.filed_as]:
        values["filed_as"] = list(dict.fromkeys(names))
    return SensorFacts().model_copy(update=values)


def remembering(
    memory: Memory,
    entries: Sequence[Entry],
    hashes: Mapping[str, str | None],
    stored: StudyFile,
    identity: Identity,
) -> Memory:
    """The memory after this run. What is in doubt stays as it was, so that the doubt lasts."""
    marks = {entry.file: fingerprint(sha256) for entry in entries if (sha256 := hashes.get(entry.file))}
    step = memory.step + any(mark not in memory.arrivals for mark in marks.values())
    read = [entry for entry in entries if entry.file in marks]
    own = {name: {marks[e.file] for e in its} for name, its in group(read, lambda e: e.sensor).items()}
    sensors = dict(memory.sensors)
    for name in own.keys() - stored.sensors.keys():
        if name in sensors and sensors[name].digest:  # Undo may bring the table back
            sensors[f"{name}\t{sensors[name].digest}"] = sensors[name]
        sensors[name] = SeenSensor(fingerprints=sorted(own[name]), step=step, had_facts=False)
    for name, claim in identity.claims.items():
        facts = stored.sensors[name]
        key = _key(name, facts, memory)
        if not claim.doubt and claim.sensor in own:
            kept = _anchors(name, facts, memory) if key in sensors and sensors[key].had_facts else set()
            sensors[key] = SeenSensor(fingerprints=sorted(kept | own[claim.sensor]), step=step)
        if key in sensors:
            sensors[key] = sensors[key].model_copy(update={"digest": _digest(facts)})
    files = {e.file: SeenFile(fingerprint=marks[e.file], sensor=e.sensor, cycles=e.cycles) for e in read}
    for typed, mark in identity.ties.items():
        place = stored.files[typed]
        files[typed] = SeenFile(fingerprint=mark, sensor=place.sensor or "", cycles=place.cycles)
    arrivals = dict.fromkeys(marks.values(), step) | memory.arrivals
    return Memory(step=step, arrivals=arrivals, sensors=sensors, files=files)


def _key(name: str, facts: SensorFacts, memory: Memory) -> str:
    """A table's name in the memory. One whose fingerprints were stated anew starts with a clean memory."""
    if facts.fingerprints:
        return f"{name}\n{sum(int(mark, 16) for mark in facts.fingerprints):x}"
    if facts.fingerprints is not None:
        return f"{name}\n"
    restored = f"{name}\t{_digest(facts)}"
    return restored if restored in memory.sensors else name


def _digest(facts: SensorFacts) -> str:
    return fingerprint(hashlib.sha256(ascii(facts.model_dump(exclude_defaults=True)).encode()).hexdigest())


def _anchors(name: str, facts: SensorFacts, memory: Memory) -> set[str]:
    seen = memory.sensors.get(_key(name, facts, memory))
    return {*(facts.fingerprints or ()), *(seen.fingerprints if seen else ())}


def _find_files(
    present: Sequence[str], marks: Mapping[str, str], facts: Mapping[str, FileFacts], memory: Memory
) -> tuple[dict[str, str | None], dict[str, str], list[str]]:
    """Where each assigned file is now, the content that it is tied to, and messages."""
    if not facts:
        return {}, {}, []
    alike, by_content = group(present, file_key), group(marks, marks.__getitem__)
    found: dict[str, str | None] = {}
    ties, replaced, taken = {}, set(), set()
    for typed, own in facts.items():
        files = alike.get(file_key(typed), [])
        is_only = len(files) == 1 and files[0] not in facts and files[0] not in taken
        file = typed if typed in files else files[0] if is_only else None
        mark, seen = own.fingerprint, memory.files.get(typed) or memory.files.get(file or "")
        # A table that was typed anew since the last run is about the file that has the path now.
        if seen and (not file or (own.sensor in (None, seen.sensor) and own.cycles in (None, seen.cycles))):
            mark = mark or seen.fingerprint
        if mark := mark or marks.get(file or ""):
            ties[typed] = mark
        if file and marks.get(file, mark) != mark:
            replaced.add(typed)
            file = None
        found[typed] = file
        taken.add(file)
    for typed in [typed for typed in ties if not found[typed]]:
        found[typed] = next((file for file in by_content.get(ties[typed], ()) if file not in taken), None)
        taken.add(found[typed])
    lost = [typed for typed, file in found.items() if not file]
    messages = [
        f"{typed} is another picture now, so the sensor and count that {STUDY_FILE} gives it are not used."
        if typed in replaced
        else f"{lacking('file', typed, present)} Correct the name, or remove it."
        for typed in lost[:MOST_NAMED]
    ]
    if len(lost) > MOST_NAMED:
        messages.append(f"{STUDY_FILE} names {len(lost) - MOST_NAMED} more files that the study lacks.")
    return found, ties, messages


def _renamed(
    entries: Sequence[Entry], marks: Mapping[str, str], facts: Mapping[str, SensorFacts], memory: Memory
) -> list[Entry]:
    """A name in `filed_as` means that sensor, for as long as any of its known files is filed so."""
    names = {}
    for name, own in facts.items():
        anchors = _anchors(name, own, memory) if own.filed_as and own.fingerprints else None
        for filed in own.filed_as:
            if not anchors or any(e.sensor == filed and marks.get(e.file) in anchors for e in entries):
                names[filed] = name
    return [replace(e, sensor=names[e.sensor]) if e.sensor in names else e for e in entries]


class _Sensors:
    """Today's sensors, with the content of each."""

    def __init__(
        self, entries: Sequence[Entry], marks: Mapping[str, str], memory: Memory, past: Collection[str]
    ) -> None:
        self._memory = memory
        self._own: dict[str, set[str]] = {name: set() for name in (*(e.sensor for e in entries), *past)}
        self._holders: dict[str, set[str]] = {}
        for entry in entries:
            if mark := marks.get(entry.file):
                self._own[entry.sensor].add(mark)
                self._holders.setdefault(mark, set()).add(entry.sensor)

    def claims(self, facts: Mapping[str, SensorFacts]) -> dict[str, Claim]:
        """The sensor of each table."""
        anchors = {name: _anchors(name, own, self._memory) for name, own in facts.items()}
        claims = {name: self._claim(name, own, anchors[name]) for name, own in facts.items()}
        for sensor, names in group(claims, lambda name: claims[name].sensor).items():
            for name in names if sensor and len(names) > 1 else ():
                rivals = (o for o in names if o != name and _differ(facts[name], facts[o]))
                if name != sensor and not claims[name].doubt and (rival := next(rivals, None)):
                    doubt = f'{_facts_of(name, facts[name])} and those of "{rival}" both fit "{sensor}".'
                    claims[name] = Claim(sensor, doubt, (sensor or "",))
        return claims

    def successors(self, name: str) -> list[str]:
        """The sensors that have the files of one that has none left."""
        seen = None if self._own[name] else self._memory.sensors.get(name)
        return sorted(
            {one for mark in seen.fingerprints for one in self._holders.get(mark, ())} if seen else ()
        )

    def _claim(self, name: str, facts: SensorFacts, anchors: set[str]) -> Claim:
        seen, said = self._memory.sensors.get(_key(name, facts, self._memory)), _facts_of(name, facts)
        holders = [self._holders[mark] for mark in anchors if mark in self._holders]
        # A picture that two sensors have tells little, so it counts only if nothing else does.
        telling = [one for one in holders if len(one) == 1] or [one & {name} or one for one in holders]
        votes = Counter(sorted(sensor for one in telling for sensor in one))
        if not votes:
            if name not in self._own:
                crack = f" It has a crack at {facts.crack_at:.0f}." if facts.crack_at is not None else ""
                doubt = f"{lacking('sensor', name, self._own)}{crack}"
                return Claim(None, doubt, self._likely(name, facts, seen))
            if anchors and self._own[name] and (not seen or seen.had_facts):
                doubt = f'{said} were recorded for other pictures. "{name}" may be a new specimen now.'
                return Claim(name, doubt, (name,))
            return Claim(name)
        sensor = name if name in votes else votes.most_common(1)[0][0]
        if len(votes) > 1 and (sensor != name or not seen or seen.had_facts):
            doubt = f"{said} were recorded for files that are now in {_listed(votes)}."
            return Claim(sensor, f'{doubt} They are applied to "{sensor}".', tuple(votes))
        if reused := next((n for n in (name, facts.former_name) if n != sensor and n in self._own), None):
            # Facts that were typed since the last run may well mean the sensor that has the name now.
            chosen = name if reused == name and seen and not seen.had_facts else sensor
            doubt = f'{said} may belong to "{sensor}", which has the files that "{reused}" had, or to the '
            return Claim(
                chosen, f'{doubt}present "{reused}". They are applied to "{chosen}".', (sensor, reused)
            )
        if sensor != name and seen and self._came_by(self._own[sensor] - anchors, seen.step):
            doubt = (
                f'{said} are applied to "{sensor}", which has its files, but also those of another sensor.'
            )
            return Claim(sensor, doubt, (sensor,))
        return Claim(sensor)

    def _came_by(self, marks: Collection[str], step: int) -> bool:
        return any(self._memory.arrivals.get(mark, step + 1) <= step for mark in marks)

    def _likely(self, name: str, facts: SensorFacts, seen: SeenSensor | None) -> tuple[str, ...]:
        """Whose facts these may be. A crack may be that of any sensor that was never seen beside it."""
        if twins := tuple(other for other in self._own if sensor_key(other) == sensor_key(name)):
            return twins
        if facts.crack_at is None:
            return ()
        return tuple(
            other for other, own in self._own.items() if not (seen and self._came_by(own, seen.step))
        )


def _differ(one: SensorFacts, other: SensorFacts) -> bool:
    shared = (one.model_fields_set & other.model_fields_set) - {"fingerprints", "former_name", "filed_as"}
    apart = one.fingerprints and other.fingerprints and set(one.fingerprints).isdisjoint(other.fingerprints)
    return bool(apart) or any(getattr(one, key) != getattr(other, key) for key in shared)


def _facts_of(name: str, facts: SensorFacts) -> str:
    crack = f", with a crack at {facts.crack_at:.0f}," if facts.crack_at is not None else ""
    return f'The facts of "{name}"{crack}'


def _listed(names: Collection[str]) -> str:
    return " and ".join(f'"{name}"' for name in names)
