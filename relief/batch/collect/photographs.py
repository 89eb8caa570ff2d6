"""Finds the files that hold one photograph. Only new pictures are compared, and with many others at once."""

import threading
from base64 import b64decode
from collections.abc import Collection, Mapping

import numpy as np
from numpy.typing import NDArray

from relief.grouping import group
from relief.micrograph.records import Signature

PARTS = 4  # a side; their mean brightness picks the pairs that are worth comparing
SAME_BRIGHTNESS = 0.75  # grey levels; saving again moves the mean of a part by less
FIRST_BLOCKS = 16  # a camera's noise mostly shows in so few


class Photographs:
    """Remembers which of the pictures that it has seen are one photograph. Threads may share it."""

    def __init__(self) -> None:
        self._lock = threading.Lock()
        self._brightness: dict[Signature, NDArray] = {}
        self._pairs: list[tuple[Signature, Signature]] = []
        self._answers: list[tuple[Mapping[str, Signature], list[list[str]]]] = []  # the last two

    def same(self, signed: Mapping[str, Signature]) -> list[list[str]]:
        """Groups of files that hold one photograph. A file may be in several."""
        groups = next((groups for asked, groups in self._answers if asked == signed), None)
        if groups is None:
            groups = self._groups(signed)
            self._answers = [*self._answers[-1:], (signed, groups)]
        return groups

    def _groups(self, signed: Mapping[str, Signature]) -> list[list[str]]:
        equal = list(group(sorted(signed), lambda file: signed[file].pixels).values())
        groups = [files for files in equal if len(files) > 1]
        if len(equal) < 2:
            return groups
        place = {signed[files[0]]: at for at, files in enumerate(equal)}
        with self._lock:
            self._learn(place)
            # In an order that does not depend on which came first.
            pairs = sorted(
                sorted((self._brightness[one][0], place[one]) for one in pair)
                for pair in self._pairs
                if pair[0] in place and pair[1] in place
            )
        return groups + [sorted(equal[one] + equal[other]) for (_, one), (_, other) in pairs]

    def _learn(self, signatures: Collection[Signature]) -> None:
        new = [one for one in signatures if one not in self._brightness]
        if not new:
            return
        from relief.micrograph.signature import SIDE, is_same_photograph, thumbnail_of

        cut = (PARTS, SIDE // PARTS) * 2
        brightness = self._brightness | {
            s: thumbnail_of(s).reshape(cut).mean(axis=(1, 3)).ravel() for s in new
        }
        pairs = []
        for alike in group(brightness, lambda one: len(one.terms)).values():
            alike = sorted(alike, key=lambda one: brightness[one][0])
            parts = np.array([brightness[one] for one in alike])
            terms = np.array([np.frombuffer(b64decode(one.terms), "<i2").reshape(-1, 3) for one in alike])
            steps = np.array([one.steps for one in alike])
            is_new = np.array([one not in self._brightness for one in alike])
            starts = np.searchsorted(parts[:, 0], parts[:, 0] - SAME_BRIGHTNESS)
            ends = np.searchsorted(parts[:, 0], parts[:, 0] + SAME_BRIGHTNESS, "right")
            for at in np.flatnonzero(is_new).tolist():
                near = np.arange(starts[at], ends[at])
                near = near[(near > at) | ~is_new[near]]
                near = near[np.abs(parts[near] - parts[at]).max(axis=1) <= SAME_BRIGHTNESS]
                for every in (max(terms.shape[1] // FIRST_BLOCKS, 1), 1):
                    near = _within_rounding(terms, steps, at, near, every) if near.size else near
                pairs += [(alike[at], alike[n]) for n in near if is_same_photograph(alike[at], alike[n])]
        self._brightness, self._pairs = brightness, self._pairs + pairs


def _within_rounding(terms: NDArray, steps: NDArray, at: int, near: NDArray, every: int) -> NDArray:
    """Those of `near` that may be the photograph `at`: some of their blocks do not yet rule it out."""
    from relief.micrograph.signature import MOST_STRAYS, ROUNDING, UNITS

    own, others = terms[at, ::every].astype(np.int32), terms[near, ::every]
    is_usable = (others[:, :, 0] > 0) & (own[:, 0] > 0) & own[:, 1:].any(axis=1)
    slack = UNITS * (np.maximum(steps[near], steps[at]) / 2 + ROUNDING)
    strays = (np.abs(others - own) > slack[:, None]) & is_usable[:, :, None]
    return near[strays.sum(axis=(1, 2)) <= MOST_STRAYS * terms[at].size]
