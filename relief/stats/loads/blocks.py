"""Residual strength and life of a cracked part under programme loading (Stepnov and Trushkin)."""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike
from scipy.optimize import brentq
from scipy.special import exprel, ndtri

from relief.errors import DataError
from relief.stats._float_range import in_range
from relief.stats.checks import all_positive, not_negative, positive, probability
from relief.stats.loads.secondary_curves import StepnovCurve, life_left

FEW_BLOCKS = 10  # the order of steps moves failure by up to one block, which is then a tenth of the life
SURVIVAL = 0.9


@dataclass(frozen=True)
class BlockStep:
    """`life_cycles` is the median, or None if endless; `share` is the step's part of the block's damage."""

    stress_mpa: float
    cycles: float
    life_cycles: float | None
    share: float


@dataclass(frozen=True)
class BlockStrength:
    """Strength after some blocks. `low_mpa` is exceeded with the chosen survival; lives are medians."""

    blocks: float
    mean_mpa: float
    deviation_mpa: float
    low_mpa: float
    cycles_left: tuple[float | None, ...]


@dataclass(frozen=True)
class BlockLife:
    """`blocks` are survived with the chance `survival`. The reference step has the highest stress."""

    blocks: float
    published_blocks: float
    median_blocks: float
    miner_blocks: float
    equivalent_cycles: float
    reference_stress_mpa: float
    steps: tuple[BlockStep, ...]
    strength_mpa: float
    degradation: float
    life_deviation_lg: float
    strength_deviation_mpa: float
    survival: float
    warnings: tuple[str, ...]

    @in_range
    def after(self, blocks: float) -> BlockStrength:
        """The strength (13), its scatter (14, 15), and the cycles left at each step's stress alone."""
        not_negative(blocks=blocks)
        if blocks > self.median_blocks:
            raise DataError(f"{blocks:g} blocks is past the median life of {self.median_blocks:.5g} blocks.")
        margin = self.strength_mpa - self.reference_stress_mpa
        loss = margin * (blocks / self.median_blocks) ** self.degradation
        z, mean = float(ndtri(self.survival)), self.strength_mpa - loss
        spread = _spread(z, self.degradation, self.life_deviation_lg)
        deviation = math.hypot(self.strength_deviation_mpa, spread * loss)
        held = max(mean, self.reference_stress_mpa)  # against rounding at the very end
        left = tuple(
            step.life_cycles
            and life_left(step.life_cycles, step.stress_mpa, self.strength_mpa, held, self.degradation)
            for step in self.steps
        )
        return BlockStrength(blocks, mean, deviation, max(0.0, mean - z * deviation), left)


@in_range
def block_life(
    stress_mpa: ArrayLike,
    cycles: ArrayLike,
    lives: StepnovCurve | ArrayLike,
    *,
    strength_mpa: float,
    degradation: float = 1,
    life_deviation_lg: float = 0,
    strength_deviation_mpa: float = 0,
    survival: float | None = None,
) -> BlockLife:
    """Find the blocks of a load programme from the first crack to failure.

    Parameters
    ----------
    stress_mpa : (N,) array_like
        The stress amplitude of each step of a block, in MPa.
    cycles : (N,) array_like
        The cycles of each step.
    lives : StepnovCurve or (N,) array_like
        The curve (1), or each step's median life after cracking, in cycles.
    strength_mpa : float
        The strength before the first block, in MPa.
    degradation : float, optional
        The exponent β of (5); 1 for a linear fall of strength.
    life_deviation_lg : float, optional
        The standard deviation of lg N.
    strength_deviation_mpa : float, optional
        The standard deviation of that strength, in MPa.
    survival : float, optional
        The chance of surviving the blocks; by default 0.9, or 0.5 where there is no scatter.

    Returns
    -------
    BlockLife
        The blocks at that survival, at the median and by Miner's rule, and each step's share.

    Raises
    ------
    DataError
        If the lists differ in length, a step reaches the strength, a survival other than 0.5 has no
        scatter, or a value is out of range.
    """
    stress, counts = all_positive(stress_mpa, "stress"), all_positive(cycles, "cycles")
    positive(strength_mpa=strength_mpa, degradation=degradation)
    not_negative(life_deviation_lg=life_deviation_lg, strength_deviation_mpa=strength_deviation_mpa)
    survival = _survival(survival, scattered=bool(life_deviation_lg or strength_deviation_mpa))
    top = int(stress.argmax())
    margin = strength_mpa - float(stress[top])
    if margin <= 0:
        raise DataError(f"The step at {stress[top]:g} MPa is not below the strength, {strength_mpa:g} MPa.")
    if isinstance(lives, StepnovCurve):
        life = np.array([lives.life(level) or math.inf for level in stress.tolist()])
    else:
        life = all_positive(lives, "life")
    if not stress.size == counts.size == life.size:
        raise DataError("Each step needs one stress, one count of cycles and one life.")
    if life[top] == math.inf:
        raise DataError("The curve gives no end of life at any step. Check its constants.")
    used = counts / life * ((strength_mpa - stress) / margin) ** (1 / degradation)
    median, z = 1 / float(used.sum()), float(ndtri(survival))
    published = median * 10 ** (-z * life_deviation_lg)
    blocks = published
    if strength_deviation_mpa:
        loss = _allowed_loss(z, _spread(z, degradation, life_deviation_lg), strength_deviation_mpa / margin)
        blocks = median * loss ** (1 / degradation)
    if not blocks:
        raise DataError("The life is too short to compute. Check the scatter and the degradation exponent.")
    warnings = []
    if blocks < FEW_BLOCKS and stress.size > 1:
        warnings.append("With so few blocks the order of the steps matters. Count on whole blocks only.")
    if ((stress[:, None] > stress) & (life[:, None] > life)).any():
        warnings.append("A step has a longer life than one at a lower stress. Check the lives.")
    if strength_deviation_mpa and not life_deviation_lg:
        warnings.append("No scatter of life was given, so the survival covers that of strength only.")
    steps = tuple(
        BlockStep(level, count, end if end < math.inf else None, share)
        for level, count, end, share in np.column_stack([stress, counts, life, used * median]).tolist()
    )
    return BlockLife(
        blocks, published, median, 1 / float((counts / life).sum()), float(life[top]) / median,
        float(stress[top]), steps, strength_mpa, degradation, life_deviation_lg, strength_deviation_mpa,
        survival, tuple(warnings),
    )  # fmt: skip


def _survival(given: float | None, scattered: bool) -> float:
    if given is None:
        return SURVIVAL if scattered else 0.5
    probability(survival=given)
    if given != 0.5 and not scattered:
        raise DataError(f"A survival of {given:g} needs the scatter of life, the deviation of lg N.")
    return given


def _spread(z: float, degradation: float, deviation_lg: float) -> float:
    """The deviation of strength (14) over its mean loss, in a form that holds at z = 0 too."""
    rate = degradation * deviation_lg * math.log(10)
    if (spread := rate * float(exprel(z * rate))) == math.inf:
        raise OverflowError
    return spread


def _allowed_loss(z: float, spread: float, initial: float) -> float:
    """The mean loss at which (10) is just met. It and the `initial` deviation are shares of the margin."""
    if z * initial >= 1:
        raise DataError("Strength scatters so widely that the highest step may break the part at once.")

    def reserve(loss: float) -> float:
        return 1 - loss - z * math.hypot(initial, spread * loss)

    beyond = 2 * (1 + abs(z) * initial) / (1 + z * spread)
    if not -math.inf < reserve(beyond) < 0 < reserve(0):
        raise OverflowError
    return float(brentq(reserve, 0, beyond, xtol=1e-300, maxiter=5000))
