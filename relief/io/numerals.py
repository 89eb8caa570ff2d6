"""Numbers as people type them in spreadsheets."""

import math
import re

_NUMBER = re.compile(r"[+-]?([0-9]+[.,]?[0-9]*|[.,][0-9]+)([eE][+-]?[0-9]+)?")
_SPACED_THOUSANDS = re.compile(r"[+-]?[0-9]{1,3}(\s[0-9]{3})+([.,][0-9]+)?")
_MAYBE_THOUSANDS = re.compile(r"\+?[1-9][0-9]{0,2}[.,][0-9]{3}")


def parse_number(text: str) -> float | None:
    """The finite value of `0.3`, `0,3`, `2e4` or `20 000`; None for anything else."""
    text = text.strip().replace("−", "-")
    if _SPACED_THOUSANDS.fullmatch(text):
        text = "".join(text.split())
    if not _NUMBER.fullmatch(text):
        return None
    value = float(text.replace(",", "."))
    return value if math.isfinite(value) else None


def may_group_thousands(text: str) -> bool:
    """Whether the mark could be either a decimal or a thousands separator, as in `20,000`."""
    return _MAYBE_THOUSANDS.fullmatch(text) is not None
