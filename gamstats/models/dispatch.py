"""How R's generic functions reach a fit: each asks for the member of its own name."""

from __future__ import annotations

import inspect
from collections.abc import Callable, Collection, Mapping
from typing import Any

from gamstats.errors import GamstatsError, described, listed, suggestion
from gamstats.inference.fit_kinds import not_defined


def member(fit: object, name: str, function: str | None = None) -> Any:
    """The fit's attribute `name`, or a refusal in the name of the public `function`."""
    if not hasattr(type(fit), name) and name not in getattr(fit, "__dict__", ()):
        raise not_defined(fit, function or name)
    return getattr(fit, name)


def call(fit: object, name: str, /, *args: Any, **options: Any) -> Any:
    """Call the fit's method, refusing by name an option that this kind of fit does not have."""
    return call_checked(member(fit, name), f"{name} of {described(fit)}", *args, **options)


def call_checked(method: Callable[..., Any], title: str, /, *args: Any, **options: Any) -> Any:
    """Call it, completing abbreviated options and refusing unknown ones in the name of `title`."""
    try:
        return method(*args, **options)
    except TypeError:
        parameters = inspect.signature(method).parameters
        if options.keys() <= parameters.keys() or any(
            p.kind is p.VAR_KEYWORD for p in parameters.values()
        ):
            raise
    return method(*args, **spelt_out(options, parameters, title))


def spelt_out(options: Mapping[str, Any], known: Collection[str], title: str) -> dict[str, Any]:
    """The options under their full names: as in R, a unique beginning serves, such as ``se``."""
    full = {name: value for name, value in options.items() if name in known}
    for name in [name for name in options if name not in known]:
        # R has no seed argument, so it must not make R's ``se`` ambiguous.
        begun = [each for each in known if each.startswith(name) and each != "seed"]
        if len(begun) != 1:
            raise GamstatsError(
                f"{title} has no argument {name!r}.{suggestion(name, known)} "
                f"It takes {listed(known, 24) or 'none'}."
            )
        if begun[0] in full:
            raise GamstatsError(f"{title} is given {begun[0]} twice, once as {name!r}.")
        full[begun[0]] = options[name]
    return full


def either(**alternatives: Any) -> Any:
    """The one of these arguments that was given, or None."""
    given = [value for value in alternatives.values() if value is not None]
    if len(given) > 1:
        raise GamstatsError(f"Give only one of {' and '.join(alternatives)}.")
    return given[0] if given else None
