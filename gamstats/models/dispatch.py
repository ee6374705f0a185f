"""How R's generic functions reach a fit: each asks for the member of its own name."""

from __future__ import annotations

from typing import Any

from gamstats.errors import GamstatsError
from gamstats.inference.fit_kinds import not_defined


def member(fit: object, name: str, function: str | None = None) -> Any:
    """The fit's attribute `name`, or a refusal in the name of the public `function`."""
    if not hasattr(type(fit), name) and name not in getattr(fit, "__dict__", ()):
        raise not_defined(fit, function or name)
    return getattr(fit, name)


def call(fit: object, name: str, /, *args: Any, **options: Any) -> Any:
    """Call the fit's method, which checks its own arguments."""
    return member(fit, name)(*args, **options)


def either(**alternatives: Any) -> Any:
    """The one of these arguments that was given, or None."""
    given = [value for value in alternatives.values() if value is not None]
    if len(given) > 1:
        raise GamstatsError(f"Give only one of {' and '.join(alternatives)}.")
    return given[0] if given else None
