"""The package's one error and one warning, and help in wording them."""

from __future__ import annotations

import difflib
import functools
import os
import sys
import warnings
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import is_dataclass
from types import FrameType

# The package's own frames, and those of the cached properties between them.
_PASSED_OVER = (os.path.dirname(__file__) + os.sep, functools.__file__)
_COLLECTED: ContextVar[list[str] | None] = ContextVar("collected", default=None)


class GamstatsError(ValueError):
    """A refusal that names the column, term or argument, the cause and the remedy.

    Examples
    --------
    >>> issubclass(GamstatsError, ValueError)
    True
    """


class MissingComponentError(GamstatsError, AttributeError):
    """A refusal of a fit's attribute, for which `hasattr` is then false."""


class GamstatsWarning(UserWarning):
    """Something about a result that its reader should know.

    Examples
    --------
    >>> issubclass(GamstatsWarning, UserWarning)
    True
    """


def warn(message: str) -> None:
    """Issue a `GamstatsWarning` that points at the user's line, however deep the call."""
    if (collected := _COLLECTED.get()) is not None:
        collected.append(message)
        return
    frame: FrameType | None = sys._getframe()
    level = 1
    while frame is not None and frame.f_code.co_filename.startswith(_PASSED_OVER):
        frame, level = frame.f_back, level + 1
    warnings.warn(message, GamstatsWarning, stacklevel=level)


@contextmanager
def collected_warnings() -> Iterator[list[str]]:
    """Gather this thread's warnings in a list, to be given elsewhere or not at all."""
    collected: list[str] = []
    token = _COLLECTED.set(collected)
    try:
        yield collected
    finally:
        _COLLECTED.reset(token)


def suggestion(name: str, known: Iterable[str]) -> str:
    """Return " Did you mean 'x'?" for the nearest known name, or "" if none is near."""
    by_folded = {candidate.casefold(): candidate for candidate in known}
    nearest = difflib.get_close_matches(name.casefold(), by_folded, n=1)
    return f" Did you mean {by_folded[nearest[0]]!r}?" if nearest else ""


def listed(items: Iterable[object], most: int = 6) -> str:
    """Join items with commas, cutting a long list short."""
    texts = [str(item) for item in items]
    rest = f" and {len(texts) - most} more" if len(texts) > most else ""
    return ", ".join(texts[:most]) + rest


def described(value: object) -> str:
    """Name what a user gave: a fit by the function that made it, anything else by its type."""
    function = (
        getattr(getattr(value, "call", None), "function", None) if is_dataclass(value) else None
    )
    return f"a fit by {function}" if function else f"a {type(value).__name__}"


def one_of(argument: str, value: object, choices: Iterable[str]) -> str:
    """Return the choice that `value` names or, as in R, uniquely abbreviates; else refuse."""
    options = list(choices)
    if isinstance(value, str):
        if value in options:
            return value
        matches = [option for option in options if value and option.startswith(value)]
        if len(matches) == 1:
            return matches[0]
    raise GamstatsError(
        f"{argument}={value!r} is not known.{suggestion(str(value), options)} "
        f"Use one of {', '.join(map(repr, options))}."
    )
