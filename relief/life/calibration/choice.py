"""Chooses among the forms by how they predict specimens that they were not fitted to."""

from dataclasses import dataclass

import numpy as np

from relief.life.calibration.censoring import fill_in
from relief.life.calibration.cycles import corrected_by_cycles
from relief.life.calibration.data import STAGES, Rows
from relief.life.calibration.forms import FORMS, Form
from relief.life.models.calibrated import Array
from relief.life.models.model import normal_z

CONFIDENCE = 0.9  # at which forms are compared and coverage is shown
FOLDS = 10
# A more complex form must score better by this much, or chance would often pick it.
GAIN_FOR_FORM = 0.04
# The cycle count ties a model to the lives of the tested specimens, so it must also earn this in some
# third of life.
GAIN_FOR_CYCLES = 0.15
FEWEST_FOR_CYCLES = 10  # cracked specimens


@dataclass(frozen=True)
class Trial:
    """One candidate's predictions of life used for `rows`, each from a fit without its specimen.

    A life that is known only to lie between two inspections is scored by the mean over its likely values.
    """

    form: Form
    with_cycles: bool
    rows: Rows
    low: Array
    middle: Array
    high: Array

    @property
    def name(self) -> str:
        return f"{self.form.name} + cycles" if self.with_cycles else self.form.name

    @property
    def score(self) -> float:
        """Mean interval score (Gneiting and Raftery): width, plus a price for misses. Low is good.

        It is taken on the root of n: n itself would slight early life, and ln n would see little else.
        """
        return self._mean(self.penalties)

    @property
    def penalties(self) -> Array:
        low, true, high = np.sqrt(self.low), np.sqrt(self._truths), np.sqrt(self.high)
        miss = (np.maximum(low - true, 0) + np.maximum(true - high, 0)).mean(axis=0)
        return high - low + 2 / (1 - CONFIDENCE) * miss

    @property
    def error(self) -> float:
        """Rms error of ln(life): 0.1 is about 10 % of the life."""
        return self._mean((np.log(self.middle / self._truths) ** 2).mean(axis=0)) ** 0.5

    @property
    def covered(self) -> Array:
        return ((self.low <= self._truths) & (self._truths <= self.high)).mean(axis=0)

    @property
    def coverage(self) -> float:
        return self._mean(self.covered)

    def coverage_by_stage(self) -> dict[str, tuple[float, int]]:
        """The share of intervals that held the truth, and the number of specimens, at each stage."""
        used, stages = self.rows.life_used, {}
        for stage, (low, high) in STAGES.items():
            if (here := (low < used) & (used <= high)).any():
                rows = self.rows.take(here)
                share = float(np.average(self.covered[here], weights=rows.shares))
                stages[stage] = share, len(set(rows.specimen))
        return stages

    @property
    def _truths(self) -> Array:
        """The life used, in a row for each likely life."""
        return self.rows.cycles / self.rows.likely.T

    def _mean(self, values: Array) -> float:
        return float(np.average(values, weights=self.rows.shares))


def cross_validate(rows: Rows) -> list[Trial]:
    """Try every form. Specimens that did not crack have no truth to score, and stay in every fit."""
    cracked = np.unique(rows.specimen[rows.cracked])
    # Dealt out in order of life, so that no fold takes all the long lives.
    cracked = cracked[np.argsort([rows.life[rows.specimen == number][0] for number in cracked])]
    folds = [np.isin(rows.specimen, cracked[start::FOLDS]) for start in range(min(FOLDS, len(cracked)))]
    # A reading at the crack itself needs no prediction.
    tests = [np.flatnonzero(fold & (rows.life_used < 1)) for fold in folds]
    z, tested, trials = normal_z(CONFIDENCE), rows.take(np.concatenate(tests)), []
    samples = [fill_in(rows.take(~fold)) for fold in folds]
    for form in FORMS:
        curves = [sample.fit(form) for sample in samples]
        for with_cycles in (False, True)[: 1 + (len(cracked) >= FEWEST_FOR_CYCLES)]:
            spans = []
            for plain, sample, test in zip(curves, samples, tests, strict=True):
                curve = corrected_by_cycles(plain, sample) if with_cycles else plain
                values = rows.take(test).values
                spans.append([np.minimum(curve.quantile(values, at), 1) for at in (-z, 0.0, z)])
            trials.append(Trial(form, with_cycles, tested, *np.hstack(spans)))
    return sorted(trials, key=lambda trial: trial.with_cycles)


def choose(trials: list[Trial], form: str | None = None) -> Trial:
    """The given form, or the simplest that no other clearly beats; with the count if that clearly helps.

    The form is judged alone, since a sensor without a usable count relies on it.
    """
    trials = [trial for trial in trials if form in (None, trial.form.name)]
    best = min(trial.score for trial in trials if not trial.with_cycles)
    plain = next(t for t in trials if not t.with_cycles and t.score <= best * (1 + GAIN_FOR_FORM))
    counted = next((trial for trial in trials if trial.with_cycles and trial.form == plain.form), None)
    if counted is None or counted.score >= plain.score:
        return plain
    used = plain.rows.life_used
    for low, high in STAGES.values():
        weights = plain.rows.shares * ((low < used) & (used <= high))
        if weights @ counted.penalties < (1 - GAIN_FOR_CYCLES) * (weights @ plain.penalties):
            return counted
    return plain
