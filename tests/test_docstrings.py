"""`help()` on a public call tells its arguments and its result."""

import inspect
import re

import pytest

import relief
import relief.stats

# Users make the statistics' classes themselves; the package's other classes are results and errors.
CALLS = [getattr(relief.stats, name) for name in relief.stats.__all__] + [
    call for name in relief.__all__ if inspect.isfunction(call := getattr(relief, name))
]


@pytest.mark.parametrize("call", CALLS, ids=lambda call: call.__name__)
def test_the_docstring_explains_every_parameter_and_the_result(call):
    _, *parts = re.split(r"^(\w+)\n-+$", inspect.getdoc(call), flags=re.M)
    sections = dict(zip(parts[::2], parts[1::2], strict=True))
    entries = re.findall(r"^(\w[\w, ]*) : .*\n +\S", sections["Parameters"], re.M)
    assert {name for entry in entries for name in entry.split(", ")} == set(
        inspect.signature(call).parameters
    )
    assert inspect.isclass(call) or sections["Returns"].strip()
