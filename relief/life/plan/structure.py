"""A structure as a whole: the chance of a crack at any of its sites, which are taken as independent."""

import math
import re
from collections.abc import Iterable, Mapping, Sequence
from itertools import combinations
from typing import NamedTuple

import numpy as np

from relief.life.concern import CrackAt, is_calmer, worst
from relief.life.judge import DEVIATIONS, urgency
from relief.life.models.model import SMALLEST_LIFE, normal_z
from relief.life.records import Estimate, StructureResult, Verdict
from relief.recipe import VerdictLimits

NEIGHBOURHOOD = 1.5  # times the distance to the nearest sensor, which takes in the diagonals of a square grid
INDEPENDENT = (
    "The sites are taken as independent. Where they share the model's error, that errs on the safe side."
)


class Site(NamedTuple):
    """A sensor's latest estimate, the count of its crack if that can be foreseen, and its position."""

    estimate: Estimate
    crack_at: CrackAt | None
    position: tuple[float, float] | None


def judge_structure(
    name: str,
    sites: Mapping[str, Site],
    stated: int | None,
    limits: VerdictLimits,
    present_cycles: float | None,
) -> StructureResult:
    """`stated` is the number of like sites, with and without a sensor."""
    names = sorted(sites, key=lambda sensor: urgency(sites[sensor].estimate))
    first, count = sites[names[0]].estimate, max(stated or 0, len(names))
    # Counts in another unit cannot be set beside the others.
    alike = {sensor: sites[sensor] for sensor in names if sites[sensor].estimate.unit == first.unit}
    latest = max((site.estimate.count for site in alike.values()), default=0.0)
    outlooks = {sensor: site.crack_at for sensor, site in alike.items() if site.crack_at}
    dues = [due for site in alike.values() if (due := site.estimate.next_inspection_at) is not None]
    dues += [
        latest for sensor in names if sensor not in alike and sites[sensor].estimate.next_inspection_in == 0
    ]
    verdict, chance, unknown = (
        first.verdict,
        None,
        tuple(sensor for sensor in names if sensor not in outlooks),
    )
    messages = _messages(sites, names, unknown, count, latest)
    if verdict is Verdict.CRACKED:
        dues, chance = [latest], None if limits.horizon_cycles is None else 1.0
    elif outlooks:
        together = _Together(list(outlooks.values()), count, limits.risk)
        dues.append(together.count_at(limits.risk))
        if limits.horizon_cycles is not None:
            own = (site.estimate.crack_probability or 0.0 for site in sites.values())
            chance = max(together.chance_by(max(latest, present_cycles or 0) + limits.horizon_cycles), *own)
    late = [
        s
        for s, site in alike.items()
        if site.estimate.count < latest and (site.estimate.next_inspection_at or latest) < latest
    ]
    if late and verdict is not Verdict.CRACKED:
        verdict = worst(verdict, Verdict.WATCH)
        messages.insert(
            0, f"{', '.join(late)}: the due count had passed by the structure's latest inspection."
        )
    if neighbours := _neighbours({sensor: sites[sensor] for sensor in names}):
        pairs = "; ".join(" and ".join(pair) for pair in neighbours)
        text = "Cracks at neighbouring sites can join, so inspect the metal between them."
        messages.insert(0, f"These neighbours are both near the limit: {pairs}. {text}")
    further = max(min(dues) - latest, 0.0) if dues else None
    known = (
        name,
        tuple(names),
        verdict,
        names[0],
        latest or None,
        first.unit,
        count,
        unknown,
        further,
        chance,
    )
    return StructureResult(*known, is_overdue=bool(late), neighbours=neighbours, messages=tuple(messages))


class _Together:
    """The sensors that have an estimate stand for all the sites."""

    def __init__(self, outlooks: Sequence[CrackAt], sites: int, risk: float) -> None:
        # With these two, one sensor, or many equal ones, come out exactly.
        exact = (normal_z(1 - 2 * chance) for chance in (risk, -math.expm1(math.log1p(-risk) / sites)))
        self._z = sorted({*DEVIATIONS, 4.5, 5.0, 5.5, 6.0, 7.0, *exact}, reverse=True)
        ends = np.maximum.accumulate([[crack_at(z) for z in self._z] for crack_at in outlooks], axis=1)
        self._ln_ends, self._power = np.log(np.clip(ends, SMALLEST_LIFE, 1e300)), sites / len(outlooks)

    def chance_by(self, count: float) -> float:
        """Of at least one crack by this count."""
        from scipy.special import log_ndtr

        ln_count = math.log(max(count, SMALLEST_LIFE))
        sound = log_ndtr([np.interp(ln_count, ends, self._z) for ends in self._ln_ends])
        return -math.expm1(self._power * float(sound.sum()))

    def count_at(self, risk: float) -> float:
        """At which that chance reaches the risk."""
        from scipy.optimize import brentq

        first, last = self._ln_ends[:, 0].min(), self._ln_ends[:, -1].min()
        if self.chance_by(math.exp(first)) >= risk or self.chance_by(math.exp(last)) <= risk:
            return math.exp(first)
        return math.exp(
            brentq(lambda ln_count: self.chance_by(math.exp(ln_count)) - risk, first, last, xtol=1e-13)
        )


def _messages(
    sites: Mapping[str, Site], names: Sequence[str], unknown: Sequence[str], count: int, latest: float
) -> list[str]:
    messages = []
    if unknown:
        others = " They are taken to be like the others." * (len(unknown) < len(names))
        unit = " in this unit of count" * (len({site.estimate.unit for site in sites.values()}) > 1)
        messages.append(f"These sensors have no estimate{unit}: {', '.join(unknown)}.{others}")
    if count > len(names):
        messages.append(
            f"{count - len(names)} of its {count} sites have no sensor, and are taken to be like the others."
        )
    if any(0 < site.estimate.count < latest for site in sites.values()):
        messages.append(f"Sensors that were last read before {latest:.0f} are brought forward to that count.")
    if any(site.estimate.life_of == "witness" for site in sites.values()):
        messages.append("A witness counts with its own life, which is shorter than the structure's.")
    return [*messages, INDEPENDENT] if count > 1 else messages


def _neighbours(sites: Mapping[str, Site]) -> tuple[tuple[str, str], ...]:
    """Without positions, sensors are side by side in the order of their names."""
    placed = {name: site.position for name, site in sites.items() if site.position}
    places = (
        placed if len(placed) > 1 else {name: (at, 0.0) for at, name in enumerate(in_natural_order(sites))}
    )
    bad = [
        name
        for name in in_natural_order(places)
        if not is_calmer(sites[name].estimate.verdict, Verdict.NEAR_LIMIT)
    ]
    reach = {
        name: NEIGHBOURHOOD
        * min(filter(None, (math.dist(places[name], other) for other in places.values())), default=0)
        for name in bad
    }
    return tuple(
        (a, b) for a, b in combinations(bad, 2) if math.dist(places[a], places[b]) <= max(reach[a], reach[b])
    )


def in_natural_order(names: Iterable[str]) -> list[str]:
    """H2 before H10."""
    return sorted(
        names, key=lambda name: re.sub(r"[0-9]+", lambda digits: digits[0].zfill(20), name.casefold())
    )
