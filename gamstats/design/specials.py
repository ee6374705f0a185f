"""Special terms: calls such as `s(x)` that make columns in a way of their own.

A new kind is a `SpecialKind` in `KINDS`. Its columns follow the parametric ones, kind by kind.
"""

from __future__ import annotations

from collections.abc import Callable, Collection, Mapping, Sequence
from dataclasses import dataclass
from typing import Any, Protocol

from gamstats.design.penalized_terms import build_penalized, read_penalized
from gamstats.design.smooth import SMOOTH_FUNCTIONS, SmoothSettings, build_smooths, read_smooth
from gamstats.design.variables import Variable
from gamstats.formula.syntax import Call, Node, error_at
from gamstats.formula.terms import Term, Terms
from gamstats.matrix.blocks import Block
from gamstats.penalties.penalty import Regularizer
from gamstats.penalties.request import TERM_PENALTIES


class SpecialSpec(Protocol):
    """A special term as written, before it has seen any rows."""

    @property
    def expressions(self) -> tuple[Node, ...]:
        """What it needs in the model frame, where each is labelled by its deparsed text."""


class SpecialTerm(Protocol):
    """A special term as fitted: plain data that can make its columns for any complete rows."""

    @property
    def label(self) -> str: ...

    @property
    def columns(self) -> slice: ...

    @property
    def column_names(self) -> tuple[str, ...]: ...

    @property
    def inputs(self) -> tuple[str, ...]:
        """The labels of the variables that `block` reads."""

    @property
    def open_inputs(self) -> tuple[str, ...]:
        """Those inputs whose new levels `block` deals with. The others' are refused before it."""

    @property
    def regularizers(self) -> tuple[Regularizer, ...]:
        """Its penalties and constraints that are not part of a smooth's quadratic penalty."""

    def block(self, variables: Mapping[str, Variable]) -> Block: ...


@dataclass(frozen=True)
class SpecialKind:
    """How to build the terms that call one of `functions`.

    Attributes
    ----------
    read : (call, evaluator of constants) to a `SpecialSpec`.
    build : (specs, variables, first column, settings, whether a constant is spanned) to the
        fitted terms and the blocks that hold their columns.
    interactions : how to write one, since such a term cannot be in an ordinary interaction.
    refusal : why a model without `SmoothSettings`, as `lm` and `glm` are, cannot have such a
        term; None if it can.
    """

    functions: Collection[str]
    read: Callable[[Call, Callable[[Node], object]], SpecialSpec]
    build: Callable[
        [Sequence[Any], Mapping[str, Variable], int, SmoothSettings, bool],
        tuple[Sequence[SpecialTerm], Sequence[Block]],
    ]
    interactions: str
    refusal: str | None = None


KINDS = (
    SpecialKind(
        TERM_PENALTIES,
        read_penalized,
        build_penalized,
        "Put the interaction inside the call, as in lasso(x:g).",
    ),
    SpecialKind(
        SMOOTH_FUNCTIONS,
        read_smooth,
        build_smooths,
        "A smooth varies with a factor or a number through s(x, by = g), and with a smooth "
        "through te(x, z).",
        "is a smooth term, which this kind of model cannot have. "
        "Use gam(), or ns(x, df = 4) for a fixed spline.",
    ),
)
_KIND_OF = {function: number for number, kind in enumerate(KINDS) for function in kind.functions}


def kind_number(node: Node) -> int | None:
    """The position in `KINDS` of a special term's kind; None for an ordinary variable."""
    return _KIND_OF.get(node.function) if isinstance(node, Call) else None


def split_terms(terms: Terms, smoothing: bool) -> tuple[list[Term], dict[int, list[Call]]]:
    """The parametric terms, and the calls of each kind of special term that occurs."""
    special = {label for label, node in terms.variables.items() if kind_number(node) is not None}
    parametric: list[Term] = []
    calls: dict[int, list[Call]] = {}
    for term in terms.terms:
        if special.isdisjoint(term.variables):
            parametric.append(term)
            continue
        label = next(label for label in term.variables if label in special)
        call = terms.variables[label]
        assert isinstance(call, Call)
        kind = _KIND_OF[call.function]
        if not smoothing and KINDS[kind].refusal is not None:
            raise error_at(call, f"{label} {KINDS[kind].refusal}")
        if len(term.variables) > 1:
            raise error_at(
                call,
                f"{label} cannot be part of the interaction {term.label}. "
                f"{KINDS[kind].interactions}",
            )
        calls.setdefault(kind, []).append(call)
    return parametric, dict(sorted(calls.items()))


def build_specials(
    specs: Mapping[int, Sequence[SpecialSpec]],
    variables: Mapping[str, Variable],
    first_column: int,
    settings: SmoothSettings,
    constant_spanned: bool,
) -> tuple[tuple[SpecialTerm, ...], list[Block]]:
    """The fitted terms of every kind, and their blocks."""
    terms: list[SpecialTerm] = []
    blocks: list[Block] = []
    for kind, own in specs.items():
        first = terms[-1].columns.stop if terms else first_column
        built, more = KINDS[kind].build(own, variables, first, settings, constant_spanned)
        terms += built
        blocks += more
    return tuple(terms), blocks
