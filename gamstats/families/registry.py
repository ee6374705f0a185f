"""Finds the family that a user named."""

from __future__ import annotations

import importlib
import inspect
import pkgutil
from collections.abc import Callable
from functools import cache
from pathlib import Path
from typing import TypeAlias, TypeVar

from gamstats.errors import GamstatsError, suggestion
from gamstats.families.family import Family

FamilyLike: TypeAlias = str | Family | Callable[..., Family]
_Maker = TypeVar("_Maker", bound=Callable[..., Family])

_MAKERS: dict[str, Callable[..., Family]] = {}


def register(maker: _Maker) -> _Maker:
    """Let ``family="name"`` find this function by its name."""
    _MAKERS[maker.__name__] = maker
    return maker


@cache
def makers() -> dict[str, Callable[..., Family]]:
    """Every family's function by name. Each file of this package registers its own."""
    for module in pkgutil.iter_modules([str(Path(__file__).parent)]):
        importlib.import_module(f"{__package__}.{module.name}")
    return _MAKERS


def maker_named(name: str) -> Callable[..., Family]:
    """The function that makes the family `name`, which may be spelt with R's dots."""
    if maker := makers().get(name.replace(".", "_")):
        return maker
    raise GamstatsError(
        f"The family {name!r} is not known.{suggestion(name, makers())} "
        f"The families are {', '.join(sorted(makers(), key=str.casefold))}."
    )


def as_family(family: FamilyLike) -> Family:
    """The family that a name, a function or an object stands for."""
    found: object = maker_named(family) if isinstance(family, str) else family
    if callable(found):
        try:
            found = found()
        except TypeError:
            _refuse_missing_arguments(found)
            raise
    if not isinstance(found, Family):
        raise GamstatsError(
            f"family={family!r} is not a family. Give a name such as 'binomial', a function such "
            "as binomial, or an object such as binomial(link='probit')."
        )
    return found


def _refuse_missing_arguments(maker: Callable[..., object]) -> None:
    parameters = inspect.signature(maker).parameters.values()
    if needed := [p.name for p in parameters if p.default is p.empty]:
        name = getattr(maker, "__name__", "family")
        raise GamstatsError(
            f"The {name} family needs {' and '.join(needed)}. "
            f"Write family={name}({', '.join(f'{each}=...' for each in needed)})."
        ) from None
