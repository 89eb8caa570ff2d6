"""Turns the advice in a message from what to type into what to do on the page."""

import re

_SET_UP = "under Study, Set up"
_ON_THE_PAGE = {
    r"Give --stress, or a column stress in [^.,;]*": f"Give the stress {_SET_UP}",
    r"with --stress or a column stress": _SET_UP,
    r"use --dark-field": f"tick Dark field {_SET_UP}",
    r"with --height-unit": _SET_UP,
    r" \(--(height-unit|height-step|xy-unit)[^)]*\)": "",
    r"by these options, or in the recipe's \[surface\] section": _SET_UP,
    r"Check --(height|xy)-[^.]*": f"Check the units {_SET_UP}",
    r"\(see `relief models`\)": "from the list at the top",
    r"If it is a scratch or dirt, exclude it in `relief review`": "Then confirm or dismiss it here",
    r"Save it as <sensor>/<cycles>/<any name>[^.]*": "Give it a sensor and a count with Move",
    r"Give it in the folder or file name, the manifest, or the table of readings": "Give it with Move",
    r"If they are one sensor, spell it one way": "If they are one sensor, put the images together with Move",
    r"remove it or use --pipeline dark-area": "remove it, and use Paint",
    r"without --pipeline and without a threshold set in review": "without a threshold",
    r"Give pairs from tests like this one with --witness-pairs": (
        "Ask the engineer for pairs from tests like this one, as witness_pairs in relief-study.toml"
    ),
    r"To keep the earlier one, run again with --model \S+ --remember": "To go back, choose it at the top",
    r"To use it, run with --manifest .*? --remember, or put": "To use it, put",
    r", or use --jobs 1": "",
}
_RULES = [(re.compile(typed), done) for typed, done in _ON_THE_PAGE.items()]


def on_page(message: str) -> str:
    """The message as the page shows it."""
    for typed, done in _RULES:
        message = typed.sub(done, message)
    return message
