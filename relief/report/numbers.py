"""Numbers as text, with no more digits than an estimate can support."""

import math
from decimal import ROUND_CEILING, ROUND_FLOOR, ROUND_HALF_EVEN, Decimal
from typing import TypeGuard

from relief.life.records import Verdict

ABSENT = "–"
# Neither comma nor point: each is the decimal mark to some readers. This space never breaks a line.
THOUSANDS = "\u202f"
# Intervals span tens of percent, so a fourth digit would be noise.
SIGNIFICANT_DIGITS = 3
# Written out, a number beyond this would overflow its table cell.
LONGEST_PLAIN = 1e12


def is_number(value: float | None) -> TypeGuard[float]:
    """Whether a value is present and finite."""
    return value is not None and math.isfinite(value)


def plain(value: float | None) -> str:
    """A given number, such as a cycle count, in full with grouped thousands."""
    if not is_number(value):
        return ABSENT
    if abs(value) >= LONGEST_PLAIN:
        return f"{value:.{SIGNIFICANT_DIGITS}g}"
    return f"{value + 0.0:,.12g}".replace(",", THOUSANDS)


def fixed(value: float | None, decimals: int = 3) -> str:
    """A measured value to a set number of decimals."""
    return f"{value:.{decimals}f}" if is_number(value) else ABSENT


def rounded(value: float | None, rounding: str = ROUND_HALF_EVEN) -> str:
    """An estimate to three significant digits."""
    if not is_number(value):
        return ABSENT
    exact = _decimal(value)
    return plain(
        float(exact.quantize(Decimal(1).scaleb(exact.adjusted() + 1 - SIGNIFICANT_DIGITS), rounding))
    )


def due_at(cycles: float | None, further: float | None, verdict: Verdict | None = None) -> str:
    """The count of the next inspection, never rounded up; "now" if it is due, and "stop" after a crack."""
    if verdict is Verdict.CRACKED:
        return "stop"
    if not is_number(cycles) or not is_number(further):
        return ABSENT
    if further < 1:
        return "now"
    step = 10 ** max(math.floor(math.log10(further)) + 1 - SIGNIFICANT_DIGITS, 0)
    return plain(max((cycles + further) // step * step, cycles))


def percent(fraction: float | None) -> str:
    """A fraction in whole percent. Only the whole reads as 100 %, and only nothing as 0 %."""
    if not is_number(fraction):
        return ABSENT
    if 0 < fraction < 0.01:
        return "<1\xa0%"
    if 0.99 < fraction < 1:
        return ">99\xa0%"
    return f"{plain(round(100 * fraction, 0))}\xa0%"


def rounded_range(low: float | None, high: float | None) -> str:
    """An interval rounded outward, so that it never looks narrower than it is."""
    return _range(
        rounded(low, ROUND_FLOOR) if is_number(low) else None,
        rounded(high, ROUND_CEILING) if is_number(high) else None,
    )


def percent_range(low: float | None, high: float | None) -> str:
    """An interval of fractions in whole percent, as the messages give it. Some never reads as none."""
    return _range(
        plain(round(100 * low, 0)) if is_number(low) else None,
        plain(max(round(100 * high, 0), high > 0)) if is_number(high) else None,
        "\xa0%",
    )


def _decimal(value: float) -> Decimal:
    # Twelve digits drop binary noise, which would otherwise push a round value outward.
    return Decimal(f"{value:.12g}")


def _range(low: str | None, high: str | None, unit: str = "") -> str:
    if low and high:
        return f"{low} to {high}{unit}"
    if low:
        return f"at least {low}{unit}"
    return f"at most {high}{unit}" if high else ""
