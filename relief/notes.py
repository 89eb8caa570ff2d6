"""The catalogue of flags."""

from typing import NamedTuple


class Note(NamedTuple):
    """A fixed word for scripts, and a sentence for people."""

    flag: str
    message: str
