"""Gives a Python call its settings as keywords."""

import inspect
from collections.abc import Callable, Mapping
from functools import wraps
from typing import Any, TypeVar, cast

from relief.batch.settings import Setting

_Call = TypeVar("_Call", bound=Callable[..., Any])


def takes(settings: Mapping[str, Setting]) -> Callable[[_Call], _Call]:
    """Spell out a call's `**settings` in its signature and docstring, and refuse any other keyword.

    The call gets only the keywords that were passed, and no defaults.
    """

    def decorate(call: _Call) -> _Call:
        signature = inspect.signature(call)
        *parameters, rest = signature.parameters.values()
        entries = []
        for name, setting in settings.items():
            hint = setting.type if setting.default is not None else setting.type | None
            parameters.append(
                inspect.Parameter(
                    name, inspect.Parameter.KEYWORD_ONLY, default=setting.default, annotation=hint
                )
            )
            entries.append(f"{name} : optional\n    `{setting.usage}`. {setting.described()}")
        signature = signature.replace(parameters=parameters)

        @wraps(call)
        def checked(*args: Any, **keywords: Any) -> Any:
            signature.bind(*args, **keywords)
            return call(*args, **keywords)

        checked.__signature__ = signature  # type: ignore[attr-defined]
        checked.__doc__ = (inspect.getdoc(call) or "").replace(f"**{rest.name}", "\n".join(entries))
        return cast(_Call, checked)

    return decorate
