"""The terminal that every command prints to."""

from rich.console import Console

PIPE_WIDTH = 160  # a log file has no screen to fit


def console(stderr: bool = False) -> Console:
    """A console on which brackets and colons in users' names stay text."""
    screen = Console(stderr=stderr, markup=False, emoji=False, highlight=False)
    if not screen.is_terminal:
        screen.width = PIPE_WIDTH
    return screen
