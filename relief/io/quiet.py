"""Keep the codecs' remarks off the console: what matters reaches the user as an error or a note."""

import logging
import warnings

_SILENT = logging.NullHandler()


def silence_codecs() -> None:
    # Set for good, not for one call: `catch_warnings` is not safe across threads.
    warnings.filterwarnings("ignore", module=r"(PIL|tifffile|imagecodecs|czifile)\b")
    for library in ("PIL", "tifffile", "imagecodecs", "czifile"):
        logging.getLogger(library).addHandler(_SILENT)
