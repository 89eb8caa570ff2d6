"""Keep the codecs' remarks off the console: what matters reaches the user as an error or a note."""

import logging
import threading
import warnings
from collections.abc import Iterator
from contextlib import contextmanager

_SILENT = logging.NullHandler()


def silence_codecs() -> None:
    # Set for good, not for one call: `catch_warnings` is not safe across threads.
    warnings.filterwarnings("ignore", module=r"(PIL|tifffile|imagecodecs|czifile)\b")
    for library in ("PIL", "tifffile", "imagecodecs", "czifile"):
        logging.getLogger(library).addHandler(_SILENT)


class _RaiseInThisThread(logging.Handler):
    def __init__(self) -> None:
        super().__init__(logging.ERROR)
        self.thread = threading.get_ident()

    def emit(self, record: logging.LogRecord) -> None:
        if threading.get_ident() == self.thread:
            raise ValueError(record.getMessage())


@contextmanager
def logged_errors_raise(library: str) -> Iterator[None]:
    """Raise ValueError where the library would log an error and carry on."""
    logger, handler = logging.getLogger(library), _RaiseInThisThread()
    logger.addHandler(handler)
    try:
        yield
    finally:
        logger.removeHandler(handler)
