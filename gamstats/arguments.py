"""How public functions and methods take arguments: abbreviated as in R, and refused by name."""

from __future__ import annotations

import functools
import inspect
from collections.abc import Callable, Collection, Mapping
from typing import Any

from gamstats.errors import GamstatsError, described, listed, suggestion


def call_checked(function: Callable[..., Any], title: str, /, *args: Any, **options: Any) -> Any:
    """Call it. Arguments that do not suit it are completed, or refused in the name of `title`."""
    try:
        return function(*args, **options)
    except TypeError as error:
        if error.__traceback__ and error.__traceback__.tb_next:  # The function had started.
            raise
    return function(*args, **_suited(inspect.signature(function), args, options, title))


def checking_arguments(function: Callable[..., Any]) -> Callable[..., Any]:
    """The function, called through `call_checked`."""

    @functools.wraps(function)
    def checked(*args: Any, **options: Any) -> Any:
        return call_checked(function, function.__name__, *args, **options)

    return checked


class ChecksArguments:
    """A base that has each public method of its subclasses called through `call_checked`."""

    def __init_subclass__(cls) -> None:
        super().__init_subclass__()
        for name, member in list(vars(cls).items()):
            if inspect.isfunction(member) and not name.startswith("_"):
                setattr(cls, name, _checked_method(member, name))


def _checked_method(method: Callable[..., Any], name: str) -> Callable[..., Any]:
    @functools.wraps(method)
    def checked(self: object, /, *args: Any, **options: Any) -> Any:
        return call_checked(method.__get__(self), f"{name} of {described(self)}", *args, **options)

    return checked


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


def is_default(value: object, default: object) -> bool:
    """Whether an argument, which may be an array, equals a default, which is a plain value."""
    return type(value) is type(default) and value == default


def _suited(
    signature: inspect.Signature, args: tuple[Any, ...], options: dict[str, Any], title: str
) -> dict[str, Any]:
    parameters = signature.parameters.values()
    kinds = {p.kind for p in parameters}
    placed = [p.name for p in parameters if p.kind is p.POSITIONAL_OR_KEYWORD]
    named = [*placed, *(p.name for p in parameters if p.kind is p.KEYWORD_ONLY)]
    if len(args) > len(placed) and inspect.Parameter.VAR_POSITIONAL not in kinds:
        raise GamstatsError(
            f"{title} is given too many arguments without names. By position it takes "
            f"{listed(placed, 24) or 'none'}; give any others by name."
        )
    if inspect.Parameter.VAR_KEYWORD not in kinds:
        options = spelt_out(options, named, title)
    if twice := [name for name in placed[: len(args)] if name in options]:
        raise GamstatsError(f"{title} is given {twice[0]} twice: by position and by name.")
    rest = [signature.parameters[name] for name in named[min(len(args), len(placed)) :]]
    if missing := [p.name for p in rest if p.default is p.empty and p.name not in options]:
        raise GamstatsError(f"{title} needs a value for {listed(missing)}.")
    return options
