"""The table of allowed functions, and R's rules for matching arguments to parameters.

A function's Python signature is its R signature, with dots as underscores. An argument that is
absent or NULL arrives as None.
"""

from __future__ import annotations

import inspect
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import cached_property, partial
from typing import Any, NamedTuple, TypeAlias, TypeVar

from gamstats.errors import suggestion
from gamstats.formula.syntax import Call, Node, error_at

# What a function learnt from the data: numbers, strings, tuples, arrays and variables only.
State: TypeAlias = dict[str, Any]
_F = TypeVar("_F", bound=Callable[..., Any])


class Arguments(NamedTuple):
    """A call's arguments: the first and R's `...` in `data`, and the others by parameter."""

    data: list[Node]
    settings: dict[str, Node]


@dataclass(frozen=True)
class Function:
    """One entry of the table.

    Attributes
    ----------
    compute : gives the value or, if there is an `apply`, learns a `State` from the data.
    apply : gives the value from that state and the `data` arguments alone, so it works on any rows.
    summary : whether the value is the whole of what is learnt, as for `mean`.
    per_row : the parameters besides the `data` arguments that take a value for each row.
    by_word : the parameters that take a bare name as text, as `sum` in `C(f, sum)`.
    by_position : whether a row's value depends on the rows around it, as for `cumsum`.
    wide : whether it can make many columns out of one, so that its size is worth a trial.
    takes_text : whether text that looks like numbers should be left as text.
    takes_call : whether `compute` wants the call's syntax as `call=`, to name things by.
    """

    compute: Callable[..., Any]
    apply: Callable[..., Any] | None = None
    summary: bool = False
    per_row: tuple[str, ...] = ()
    by_word: tuple[str, ...] = ()
    by_position: bool = False
    wide: bool = False
    takes_text: bool = False
    takes_call: bool = False

    @cached_property
    def _parameters(self) -> list[inspect.Parameter]:
        return [p for p in inspect.signature(self.compute).parameters.values() if p.name != "call"]

    @cached_property
    def _in_order(self) -> list[str]:
        return [p.name for p in self._parameters if p.kind is p.POSITIONAL_OR_KEYWORD]

    @cached_property
    def _required(self) -> list[str]:
        return [p.name for p in self._parameters[: len(self._in_order)] if p.default is p.empty]

    @cached_property
    def _by_name(self) -> list[str]:
        return [p.name for p in self._parameters if p.kind is not p.VAR_POSITIONAL]

    @cached_property
    def _has_dots(self) -> bool:
        return len(self._by_name) < len(self._parameters)

    def match(self, call: Call) -> Arguments:
        """Match by name or its unique beginning, then by position."""
        settings: dict[str, Node] = {}
        unnamed = []
        for name, node in call.items():
            parameter = None if name is None else self._parameter_named(call, name, node)
            if parameter in settings:
                raise error_at(node, f"{call.function}() is given {parameter!r} twice.")
            if parameter is None:
                unnamed.append(node)
            else:
                settings[parameter] = node
        free = [name for name in self._in_order if name not in settings]
        settings.update(zip(free, unnamed, strict=False))
        dots = unnamed[len(free) :]
        if dots and not self._has_dots:
            most = len(self._in_order)
            raise error_at(dots[0], f"{call.function}() takes at most {most} unnamed argument(s).")
        for name in self._required:
            if name not in settings:
                raise error_at(call, f"{call.function}() needs its argument {name!r}.")
        first = [settings.pop(name) for name in self._in_order[:1] if name in settings]
        return Arguments(first + dots, settings)

    def invoke(self, call: Call, data: list[object], settings: dict[str, object]) -> Any:
        """Run `compute` on the values of the arguments that `match` found."""
        return self.compute(*data, **settings, **({"call": call} if self.takes_call else {}))

    def _parameter_named(self, call: Call, name: str, node: Node) -> str | None:
        wanted = name.replace(".", "_")
        if wanted in self._by_name:
            return wanted
        if self._has_dots and not self._in_order and (self.takes_call or not self._by_name):
            return None  # A label, as in cbind(dead = y, alive = n - y).
        begun = [parameter for parameter in self._by_name if parameter.startswith(wanted)]
        if len(begun) == 1:
            return begun[0]
        known = [parameter.rstrip("_").replace("_", ".") for parameter in self._by_name]
        raise error_at(
            node,
            f"{call.function}() has no argument {name!r}.{suggestion(name, known)} "
            f"It takes {', '.join(known) or 'none by name'}.",
        )


FUNCTIONS: dict[str, Function] = {}


def register(*names: str, **options: Any) -> Callable[[_F], _F]:
    """Enter the decorated function under `names`, with the options of `Function`."""

    def enter(compute: _F) -> _F:
        FUNCTIONS.update(dict.fromkeys(names, Function(compute, **options)))
        return compute

    return enter


def register_each(variants: Mapping[str, Any], **options: Any) -> Callable[[_F], _F]:
    """Enter the decorated function once for each variant, which it gets as its first argument.

    A key holds the variant's names, separated by spaces.
    """

    def enter(compute: _F) -> _F:
        for names, variant in variants.items():
            register(*names.split(), **options)(partial(compute, variant))
        return compute

    return enter
