"""The TWIST and MiniTWIST flight sequences (Ignatovich and Karuskevich, table 3.6)."""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from relief.errors import DataError
from relief.stats.checks import Floats, one_of, positive, random_seed

PROGRAMMES = ("minitwist", "twist")
AMPLITUDE_RATIOS = (1.6, 1.5, 1.3, 1.15, 0.995, 0.84, 0.685, 0.53, 0.375, 0.222)
GROUND_RATIO = -0.5
# Flights in a block; gust cycles a flight at levels I to VIII; at IX and X in MiniTWIST; and in TWIST.
FLIGHT_TYPES = {
    "A": (1, (1, 1, 1, 4, 8, 18, 64, 112), (391, 0), (391, 900)),
    "B": (1, (0, 1, 1, 2, 5, 11, 39, 76), (385, 0), (366, 899)),
    "C": (3, (0, 0, 1, 1, 2, 7, 22, 61), (286, 0), (277, 879)),
    "D": (9, (0, 0, 0, 1, 1, 2, 14, 44), (208, 0), (208, 680)),
    "E": (24, (0, 0, 0, 0, 1, 1, 6, 24), (168, 0), (165, 603)),
    "F": (60, (0, 0, 0, 0, 0, 1, 3, 19), (107, 0), (115, 512)),
    "G": (181, (0, 0, 0, 0, 0, 0, 1, 7), (72, 0), (70, 412)),
    "H": (420, (0, 0, 0, 0, 0, 0, 0, 1), (16, 23), (16, 233)),
    "I": (1090, (0, 0, 0, 0, 0, 0, 0, 0), (1, 4), (1, 69)),
    "J": (2211, (0, 0, 0, 0, 0, 0, 0, 0), (0, 2), (0, 25)),
}


@dataclass(frozen=True)
class GustLevel:
    """One level of the table, with its stresses after clipping."""

    amplitude_ratio: float
    cycles: int
    min_stress_mpa: float
    max_stress_mpa: float


@dataclass(frozen=True)
class LoadSpectrum:
    """One block. `stress_mpa` holds its turning points, and `flight` the flight of each, counted from 1."""

    stress_mpa: Floats
    flight: NDArray[np.int64]
    flight_types: str
    gust_cycles: int
    ground_stress_mpa: float
    levels: tuple[GustLevel, ...]
    warnings: tuple[str, ...] = ()


def flight_spectrum(
    programme: str = "minitwist",
    *,
    mean_stress_mpa: float = 100.0,
    seed: int = 0,
    ground_ratio: float = GROUND_RATIO,
    clip_negative: bool = False,
    clip_amplitude_ratio: float | None = None,
) -> LoadSpectrum:
    """Make a block of 4000 flights in random order, from the ground to the ground.

    Within a flight, upward and downward gusts are shuffled separately and alternate. The flight then
    returns to the mean stress and lands.

    Parameters
    ----------
    programme : {"minitwist", "twist"}, optional
        The standard whose counts are used.
    mean_stress_mpa : float, optional
        The stress in level flight, in MPa.
    seed : int, optional
        Of the random order; zero or more.
    ground_ratio : float, optional
        The ground stress over the mean stress; below 1.
    clip_negative : bool, optional
        Raise negative stresses to zero.
    clip_amplitude_ratio : float, optional
        Limit the gusts' amplitude to this multiple of the mean stress.

    Returns
    -------
    LoadSpectrum
        The turning points in MPa, the flight of each, and the cycles at each gust level.

    Raises
    ------
    DataError
        If the programme is unknown, or a value is out of range.
    """
    one_of("programme", programme, PROGRAMMES)
    random_seed(seed)
    if not -math.inf < ground_ratio < 1:
        raise DataError(f"ground_ratio is {ground_ratio:g}, but must be a number below 1, such as -0.5.")
    limit = AMPLITUDE_RATIOS[0] if clip_amplitude_ratio is None else clip_amplitude_ratio
    positive(mean_stress_mpa=mean_stress_mpa, clip_amplitude_ratio=limit)
    if not math.isfinite(mean_stress_mpa * max(1 + AMPLITUDE_RATIOS[0], -ground_ratio)):
        raise DataError("The stresses are too large to compute with. Check the mean stress and ground ratio.")
    amplitudes, floor = np.minimum(AMPLITUDE_RATIOS, limit), 0.0 if clip_negative else -math.inf
    peaks, troughs = mean_stress_mpa * (1 + amplitudes), np.maximum(mean_stress_mpa * (1 - amplitudes), floor)
    ground = max(mean_stress_mpa * ground_ratio, floor)
    gusts = {
        name: np.repeat(np.arange(amplitudes.size), severe + (full if programme == "twist" else mini))
        for name, (_, severe, mini, full) in FLIGHT_TYPES.items()
    }
    rng = np.random.default_rng(seed)
    order = "".join(rng.permutation([name for name, row in FLIGHT_TYPES.items() for _ in range(row[0])]))
    flights = []
    for name in order:
        pairs = np.column_stack([peaks[rng.permutation(gusts[name])], troughs[rng.permutation(gusts[name])]])
        # Without the mean stress between them, the landing would swallow the last downward gust.
        flights.append(np.append(pairs, [mean_stress_mpa, ground]))
    flights[0] = np.append(ground, flights[0])
    cycles = np.bincount(np.concatenate([gusts[name] for name in order]))
    return LoadSpectrum(
        np.concatenate(flights),
        np.repeat(np.arange(1, len(order) + 1), [points.size for points in flights]),
        order,
        int(cycles.sum()),
        ground,
        tuple(map(GustLevel, AMPLITUDE_RATIOS, cycles.tolist(), troughs.tolist(), peaks.tolist())),
    )
