"""How R's generic functions reach a fit: each asks for the member of its own name."""

from __future__ import annotations

import inspect
from collections.abc import Callable
from typing import Any

from gamstats.errors import GamstatsError, listed, suggestion


def member(fit: object, name: str, function: str | None = None) -> Any:
    """The fit's attribute `name`, or a refusal in the name of the public `function`."""
    if not hasattr(type(fit), name) and name not in getattr(fit, "__dict__", ()):
        raise GamstatsError(
            f"{function or name} is not defined for {type(fit).__name__} objects. "
            "Give it a fit, such as the result of lm, glm or gam."
        )
    return getattr(fit, name)


def call(fit: object, name: str, /, *args: Any, **options: Any) -> Any:
    """Call the fit's method, refusing by name an option that this kind of fit does not have."""
    return call_checked(member(fit, name), f"{name} of a {type(fit).__name__}", *args, **options)


def call_checked(method: Callable[..., Any], title: str, /, *args: Any, **options: Any) -> Any:
    """Call it, refusing an unknown option in the name of `title`."""
    try:
        return method(*args, **options)
    except TypeError:
        parameters = inspect.signature(method).parameters
        unknown = [option for option in options if option not in parameters]
        if not unknown or any(p.kind is p.VAR_KEYWORD for p in parameters.values()):
            raise
        raise GamstatsError(
            f"{title} has no argument {unknown[0]!r}."
            f"{suggestion(unknown[0], parameters)} It takes {listed(parameters, 20) or 'none'}."
        ) from None


def either(**alternatives: Any) -> Any:
    """The one of these arguments that was given, or None."""
    given = [value for value in alternatives.values() if value is not None]
    if len(given) > 1:
        raise GamstatsError(f"Give only one of {' and '.join(alternatives)}.")
    return given[0] if given else None
