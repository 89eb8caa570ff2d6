"""Works out the keys of the study file that tie facts to sensors, and files to their places."""

from collections.abc import Collection, Mapping
from typing import Any

from relief.batch.study.identity import Identity, merged
from relief.batch.study.study_file import StudyFile
from relief.errors import InputError
from relief.inputs.sensors.study_file import FileFacts, SensorFacts, file_key

Keys = dict[tuple[str, ...], Any]


class Draft:
    """The study file's tables as they are to be. `sensors` has each sensor's files and their fingerprints."""

    def __init__(
        self, stored: StudyFile, identity: Identity, sensors: Mapping[str, Mapping[str, str | None]]
    ) -> None:
        self._stored, self._identity, self._own = stored, identity, sensors
        self._sensors = {name: _table(facts) for name, facts in stored.sensors.items()}
        self._files = {name: _table(facts) for name, facts in stored.files.items()}
        self._claims = {name: claim for name, claim in identity.claims.items() if name in stored.sensors}
        self._paths = {typed: now for typed, now in identity.files.items() if typed in stored.files}

    def keys(self) -> Keys:
        """What differs from the study file."""
        keys: Keys = {}
        for kind, tables in (("sensors", self._sensors), ("files", self._files)):
            before = {name: _table(facts) for name, facts in getattr(self._stored, kind).items()}
            for name in {**before, **tables}:
                old, new = before.get(name, {}), tables.get(name, {})
                keys |= {(kind, name, k): new.get(k) for k in {**old, **new} if old.get(k) != new.get(k)}
        return keys

    def record(self, sensor: str, values: Mapping[str, Any]) -> None:
        """Set facts of one of today's sensors, or with None remove them."""
        if not values:
            return
        claims = [(n, c) for n, c in self._claims.items() if sensor in (n, c.sensor)]
        if any(claim.doubt and claim.sensor != name for name, claim in claims):
            raise InputError(f'It is not sure which facts belong to "{sensor}". Press Place facts first.')
        is_sure = not any(claim.doubt for _, claim in claims)
        self._gather(sensor)
        table = {k: v for k, v in {**self._sensors.get(sensor, {}), **values}.items() if v not in (None, [])}
        self._sensors[sensor] = table if table.keys() - {"fingerprints", "former_name"} else {}
        if is_sure:
            self._tie(sensor, self._own[sensor].values())

    def place(self, answers: Mapping[str, str | None]) -> None:
        """Give each of these tables to a sensor, or with None drop it."""
        tables = {name: self._sensors.pop(name) for name in answers}
        for name in answers:
            self._claims.pop(name, None)
        for name, sensor in answers.items():
            if sensor is None:
                continue
            if (claim := self._claims.get(sensor)) and claim.sensor != sensor:
                if claim.doubt:
                    raise InputError(f'Say also where the facts of "{sensor}" belong.')
                self._gather(claim.sensor or "")
            self._join(sensor, tables[name])
            self._sensors[sensor].pop("former_name", None)
            if self._identity.claims[name].sensor != sensor:
                self._sensors[sensor].pop("filed_as", None)
            self._tie(sensor, self._own.get(sensor, {}).values())

    def drop_files(self, paths: Collection[str]) -> None:
        """Forget the sensor and count of these paths of the study file."""
        self._files = {typed: table for typed, table in self._files.items() if typed not in paths}

    def rename(self, sensor: str, name: str, filed_as: Collection[str]) -> None:
        """`filed_as` are the names that paths and the manifest give its files."""
        self._refuse_doubt(sensor, name)
        self._gather(sensor)
        if name in self._sensors:
            self._gather(self._claims[name].sensor or "")
        table = self._sensors.pop(sensor, {})
        names = [one for one in dict.fromkeys((*table.pop("filed_as", ()), *filed_as)) if one != name]
        table.pop("former_name", None)
        self._sensors[name] = table | ({"filed_as": names} if names else {})
        self._tie(name, self._own[sensor].values())
        for place in self._files.values():
            if place.get("sensor") == sensor:
                place["sensor"] = name

    def move(self, files: Mapping[str, str | None], place: Mapping[str, Any]) -> None:
        """Give files a sensor or a count. A sensor that moves whole keeps its facts."""
        self.assign(files, place)
        target = place.get("sensor")
        for sensor, own in self._own.items():
            claims = [claim for claim in self._claims.values() if claim.sensor == sensor]
            if target in (None, sensor) or own.keys().isdisjoint(files) or not claims:
                continue
            if any(claim.doubt for claim in claims):
                continue
            self._gather(sensor)
            left = [mark for file, mark in own.items() if file not in files]
            # Putting a picture with its right sensor is no split, unless a crack may go with it.
            is_plain = left and target in self._own and "crack_at" not in self._sensors[sensor]
            self._tie(sensor, left if is_plain else own.values())
            if not left and target and target not in self._own and target not in self._sensors:
                self._sensors[target] = self._sensors.pop(sensor) | {"former_name": sensor}
                self._sensors[target].pop("filed_as", None)

    def assign(self, files: Mapping[str, str | None], place: Mapping[str, Any]) -> None:
        """Set these files' places. Every assignment goes under its file's present path, with its content."""
        tables = {}
        wanted = set(map(file_key, files))
        for typed, table in self._files.items():
            now, mark = self._paths.get(typed), self._identity.ties.get(typed)
            tied = table | ({"fingerprint": mark} if mark else {})
            if now:
                tables[now] = tied
            elif file_key(typed) not in wanted:
                tables.setdefault(typed, tied)
        for file, mark in files.items():
            tables[file] = {**tables.get(file, {}), **place, **({"fingerprint": mark} if mark else {})}
        # A path that was typed in another case stays as it was typed.
        spelt = {
            now: typed
            for typed in self._files
            for now in (self._paths.get(typed), *(f for f in files if typed not in tables))
            if now and file_key(now) == file_key(typed)
        }
        self._files = {spelt.get(file, file): table for file, table in tables.items()}

    def _refuse_doubt(self, *sensors: str) -> None:
        for name, claim in self._claims.items():
            if claim.doubt and not {name, claim.sensor}.isdisjoint(sensors):
                raise InputError(
                    f'It is not sure where the facts of "{name}" belong. Press Place facts first.'
                )

    def _gather(self, sensor: str) -> None:
        """Bring the tables that followed this sensor under its present name."""
        for name in [n for n, c in self._claims.items() if c.sensor == sensor and n != sensor]:
            del self._claims[name]
            self._join(sensor, self._sensors.pop(name) | {"former_name": name})

    def _join(self, sensor: str, table: dict[str, Any]) -> None:
        both = (table, self._sensors.get(sensor, {}))
        self._sensors[sensor] = _table(merged([SensorFacts.model_validate(one) for one in both]))

    def _tie(self, sensor: str, marks: Collection[str | None]) -> None:
        if self._sensors.get(sensor):
            self._sensors[sensor]["fingerprints"] = sorted(set(filter(None, marks)))


def _table(facts: SensorFacts | FileFacts) -> dict[str, Any]:
    return facts.model_dump(exclude_unset=True, exclude_none=True)
