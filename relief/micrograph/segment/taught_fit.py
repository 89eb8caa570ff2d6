"""Fits a taught recipe's classifier: a network with one small hidden layer, on filter responses."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Self

import cv2
import numpy as np
from numpy.typing import NDArray
from scipy.optimize import minimize
from scipy.special import expit

from relief.micrograph.records import Mask
from relief.micrograph.segment.taught import (
    Sample,
    classify,
    distances,
    places_of,
    trait_cells,
    traits_at,
    usual_traits,
)
from relief.micrograph.segment.taught_features import BLACK, TRAITS, Reduced, evenly_lit, responses
from relief.recipe import Taught

SAMPLES = 12_000  # cells that a fit learns from; more make it slower and no better
UNITS, ROUNDS = 8, 80
DECAY, STROKE_DECAY = 3e-4, 1e-2  # of the weights; strokes show no outlines, so their fit is kept plainer
LEAST_CLASS = 0.1  # a rarer class is weighted up to this share
STROKES_WEIGHT = 0.25  # of a whole mask, however little they cover
UNSURE_PX = 9  # the width of the band round an outline that a fit to strokes may get wrong
KINDS, KIND_ROUNDS = 24, 8
WITHIN_REACH, LEAST_REACH = 0.98, 0.15  # the share of taught cells that lie within reach of a kind
# How far a picture's usual traits may lie beyond the taught pictures'; the logarithm of a ratio.
METAL_MARGIN, RELIEF_MARGIN = np.array([0.04, 0.25, 0.25, 0.25]), np.full(len(TRAITS), 0.2)
SPREAD_MARGIN = 0.4  # and this share of the range among them, as varied pictures will vary further
DIGITS = 6


@dataclass(frozen=True)
class Lesson:
    """What one picture teaches: cells × responses of its marked cells, and the traits of all of it."""

    picture: Reduced
    marked: NDArray
    is_relief: Mask
    weights: NDArray  # the share of the picture's marks that each cell stands for
    columns: NDArray
    is_strokes: bool
    anywhere: NDArray
    traits: NDArray
    places: NDArray

    def only(self, cells: Mask) -> Self:
        names = ("marked", "is_relief", "weights", "columns")
        return replace(self, **{name: getattr(self, name)[cells] for name in names})


def lesson_of(picture: Reduced, relief: Mask, judged: Mask, is_strokes: bool, pictures: int) -> Lesson:
    """Sample a picture's marks. It is one of so many `pictures`."""
    random, size = np.random.default_rng(0), picture.cells[::-1]
    metal_share, relief_share = (
        cv2.resize(mask.view(np.uint8) * np.uint8(255), size, interpolation=cv2.INTER_AREA)
        for mask in (judged & ~relief, judged & relief)
    )
    # A cell that an outline halves goes to either side, or the fit would be biased.
    is_relief = relief_share.astype(np.int16) + random.integers(0, 2, picture.cells, np.int16) > metal_share
    is_marked = (metal_share > 0) | (relief_share > 0)
    weights = np.zeros(picture.cells, np.float32)
    for own in (is_marked & is_relief, is_marked & ~is_relief):
        if (cells := np.flatnonzero(own)).size:
            chosen = random.choice(cells, min(cells.size, math.ceil(SAMPLES / pictures / 2)), replace=False)
            weights.flat[chosen] = cells.size / chosen.size / weights.size
    sampled, parts = trait_cells(picture), []
    for place, planes in responses(picture):
        own, any_cell = weights[place] > 0, sampled[place]
        marks = (
            planes[:, own].T,
            is_relief[place][own],
            weights[place][own],
            own.nonzero()[1] + place[1].start,
        )
        parts.append((*marks, planes[:, any_cell].T, traits_at(planes, any_cell), places_of(any_cell, place)))
    marked, classes, shares, columns, *sample = map(np.concatenate, zip(*parts, strict=True))
    if is_strokes and shares.size:
        shares *= STROKES_WEIGHT / shares.sum()
    return Lesson(picture, marked, classes, shares, columns, is_strokes, *sample)


def fit(lessons: Sequence[Lesson], reduction: int, metal_quantile: float, uncertainty: float) -> Taught:
    """The classifier, and what its pictures looked like. The lessons must hold both relief and metal."""
    taught = _fit(lessons, reduction, metal_quantile, uncertainty)
    if not all(lesson.is_strokes for lesson in lessons):
        return taught
    collages = [_collage(lesson.picture, taught, len(lessons)) for lesson in lessons]
    return _fit([*lessons, *collages], reduction, metal_quantile, uncertainty, len(lessons))


def _collage(picture: Reduced, taught: Taught, pictures: int) -> Lesson:
    """Paste sure relief on sure metal. That gives known outlines, which strokes do not show."""
    height, width = picture.grey.shape
    even = evenly_lit(picture, slice(0, height), slice(0, width))
    found = cv2.resize(classify(picture, taught)[0], (width, height)) > 127
    band = cv2.getStructuringElement(cv2.MORPH_ELLIPSE, (UNSURE_PX, UNSURE_PX))
    usable = True if picture.usable is None else picture.usable
    relief, metal = (cv2.erode((own & usable).view(np.uint8), band) > 0 for own in (found, ~found))
    pasted = Reduced(np.where(relief, even, even[::-1, ::-1]) - BLACK, None, 1, np.zeros_like(picture.light))
    clear = cv2.erode((relief | metal[::-1, ::-1]).view(np.uint8), band) > 0
    return lesson_of(pasted, relief, clear, False, pictures)


def _fit(
    lessons: Sequence[Lesson],
    reduction: int,
    metal_quantile: float,
    uncertainty: float,
    real: int | None = None,
) -> Taught:
    """Only the first `real` lessons are of the lab's pictures."""
    marked, is_relief, weights = (
        np.concatenate([getattr(lesson, name) for lesson in lessons])
        for name in ("marked", "is_relief", "weights")
    )
    is_strokes = all(lesson.is_strokes for lesson in lessons)
    # How much of each class was painted says nothing of how much there is.
    share = (
        0.5 if is_strokes else np.clip(weights[is_relief].sum() / weights.sum(), LEAST_CLASS, 1 - LEAST_CLASS)
    )
    weights = weights * np.where(
        is_relief, share / weights[is_relief].sum(), (1 - share) / weights[~is_relief].sum()
    )
    hidden, output = _network(marked, is_relief, weights, STROKE_DECAY if is_strokes else DECAY)

    usual, lessons = [], lessons[:real]
    for lesson in lessons:
        odds = np.maximum(lesson.anywhere @ hidden[:, 1:].T + hidden[:, 0], 0) @ output[1:] + output[0]
        usual.append(usual_traits(Sample(lesson.traits, odds > 0, lesson.places)))
    ranges = []
    for kind, margin in enumerate((METAL_MARGIN, RELIEF_MARGIN)):
        seen = [own for both in usual if (own := both[kind]) is not None]
        seen = seen or [np.median(traits_at(marked.T, is_relief == kind), axis=0)]
        beyond = margin + SPREAD_MARGIN * np.ptp(seen, axis=0)
        ranges.append(_plain([np.min(seen, axis=0) - beyond, np.max(seen, axis=0) + beyond]))
    kinds, reach = _kinds(np.vstack([lesson.traits[:: len(lessons)] for lesson in lessons]))
    return Taught(
        features=1,
        pictures=len(lessons),
        uncertainty=uncertainty,
        reduction=reduction,
        metal_quantile=metal_quantile,
        hidden=_plain(hidden),
        output=_plain([output])[0],
        metal=ranges[0],
        relief=ranges[1],
        kinds=_plain(kinds),
        reach=round(reach, DIGITS),
    )


def _network(marked: NDArray, is_relief: Mask, weights: NDArray, decay: float) -> tuple[NDArray, NDArray]:
    """The weights of the hidden units and of the output, each with its constant first."""
    mean, spread = marked.mean(axis=0, dtype=float), marked.std(axis=0, dtype=float) + 1e-3
    inputs = np.column_stack([np.ones(len(marked)), (marked - mean) / spread]).astype(np.float32)
    truth, weights = is_relief.astype(np.float32), weights.astype(np.float32)

    def unpacked(values: NDArray) -> tuple[NDArray, NDArray]:
        return values[UNITS + 1 :].reshape(UNITS, -1), values[: UNITS + 1]

    def loss(values: NDArray) -> tuple[float, NDArray]:
        hidden, output = unpacked(values.astype(np.float32))
        units = np.maximum(hidden @ inputs.T, 0)
        odds = output[1:] @ units + output[0]
        misfit = weights @ (np.maximum(odds, 0) + np.log1p(np.exp(-np.abs(odds))) - truth * odds)
        slope = weights * (expit(odds) - truth)
        inner = output[1:, None] * (((units > 0) * slope) @ inputs)
        gradient = np.concatenate([[slope.sum()], units @ slope, inner.ravel()])
        return float(misfit + decay / 2 * values @ values), gradient + decay * values

    start = np.random.default_rng(0).normal(0, 0.2, UNITS + 1 + UNITS * inputs.shape[1])
    hidden, output = unpacked(
        minimize(loss, start, jac=True, method="L-BFGS-B", options={"maxiter": ROUNDS}).x
    )
    scaled = hidden[:, 1:] / spread
    return np.column_stack([hidden[:, 0] - scaled @ mean, scaled]), output


def _kinds(traits: NDArray) -> tuple[NDArray, float]:
    """Kinds of surface by k-means, and the distance from them within which nearly every cell lies."""
    kinds = traits[
        np.argsort(traits[:, len(TRAITS) // 2])[np.linspace(0, len(traits) - 1, KINDS).astype(int)]
    ]
    for _ in range(KIND_ROUNDS):
        nearest = (np.square(kinds).sum(axis=1) - 2 * traits @ kinds.T).argmin(axis=1)
        kinds = np.array([traits[nearest == kind].mean(axis=0) for kind in np.unique(nearest)])
    return kinds, max(float(np.quantile(distances(traits, kinds), WITHIN_REACH)), LEAST_REACH)


def _plain(rows: Sequence[NDArray] | NDArray) -> tuple[tuple[float, ...], ...]:
    return tuple(tuple(round(float(value), DIGITS) for value in row) for row in rows)
