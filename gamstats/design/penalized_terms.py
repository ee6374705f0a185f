"""Terms such as `lasso(x + z)` and `fused(region)`: ordinary columns, with a penalty on them."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from gamstats.design.smooth import SmoothSettings
from gamstats.design.smooth.arguments import Constant, read_arguments
from gamstats.design.smooth.spec import SMOOTH_FUNCTIONS
from gamstats.design.smooth.tuning import TUNING_ARGUMENTS, read_tuning
from gamstats.design.term_columns import TermColumns, lay_out_terms
from gamstats.design.variables import Contrast, Factor, Variable
from gamstats.errors import GamstatsError
from gamstats.formula.deparse import deparse
from gamstats.formula.syntax import Call, Node, Number, error_at, is_call, summed
from gamstats.formula.terms import Term, expand_terms
from gamstats.matrix.blocks import Block, Dense
from gamstats.matrix.design import Design
from gamstats.penalties.bounded import Bounded
from gamstats.penalties.penalty import CONSTRAINT, Regularizer, Tuning
from gamstats.penalties.request import TERM_PENALTIES, PenaltyRequest

_LONGEST_LABEL = 40


@dataclass(frozen=True, eq=False)
class PenalizedSpec:
    """The call as written: its inner `terms`, their `expressions`, and its other arguments."""

    function: str
    label: str
    terms: tuple[Term, ...]
    expressions: tuple[Node, ...]
    options: dict[str, Any]
    tuning: Tuning


@dataclass(frozen=True, eq=False)
class PenalizedTerm:
    """`parts` are the terms inside the call, each with its place in the model's columns."""

    label: str
    parts: tuple[TermColumns, ...]
    regularizers: tuple[Regularizer, ...]

    @property
    def columns(self) -> slice:
        return slice(self.parts[0].columns.start, self.parts[-1].columns.stop)

    @property
    def column_names(self) -> tuple[str, ...]:
        return tuple(name for part in self.parts for name in part.column_names)

    @property
    def inputs(self) -> tuple[str, ...]:
        return tuple(dict.fromkeys(label for part in self.parts for label in part.variables))

    @property
    def open_inputs(self) -> tuple[str, ...]:
        return ()

    def block(self, variables: Mapping[str, Variable]) -> Block:
        blocks = tuple(part.block(variables) for part in self.parts)
        return blocks[0] if len(blocks) == 1 else Dense(Design(blocks, blocks[0].n_rows).to_array())


def read_penalized(call: Call, constant: Constant) -> PenalizedSpec:
    kind = TERM_PENALTIES[call.function]
    if not call.positional or any(isinstance(node, Number) for node in call.positional):
        raise error_at(
            call,
            f"{call.function}() needs its terms first, and no number without a name, as in "
            f"{call.function}(x, {'lambda_' if kind.has_strength else kind.options[0]} = 1).",
        )
    inside = summed(call.positional)
    text = deparse(inside)
    if len(text) > _LONGEST_LABEL:
        text = text[:_LONGEST_LABEL].rpartition(" + ")[0] + " + ..." if " + " in text else text
    label = f"{call.function}({text})"
    known = (*kind.options, *TUNING_ARGUMENTS * kind.has_strength)
    arguments = read_arguments(call, label, known, constant)
    terms = expand_terms(None, inside)
    used = {name: terms.variables[name] for term in terms.terms for name in term.variables}
    for node in terms.variables.values():
        if is_call(node, "offset", *SMOOTH_FUNCTIONS, *TERM_PENALTIES):
            raise error_at(node, f"{node.function}() cannot be inside {label}. Put it beside it.")
    if not terms.terms or not terms.intercept:
        raise error_at(call, f"{label} must hold terms, and cannot remove the intercept.")
    options = {name: arguments.value(name) for name in kind.options if name in call.keywords}
    tuning = read_tuning(arguments) if kind.has_strength else CONSTRAINT
    return PenalizedSpec(call.function, label, terms.terms, tuple(used.values()), options, tuning)


def build_penalized(
    specs: Sequence[PenalizedSpec],
    variables: Mapping[str, Variable],
    first_column: int,
    settings: SmoothSettings,
    constant_spanned: bool,
) -> tuple[list[PenalizedTerm], list[Block]]:
    terms: list[PenalizedTerm] = []
    for spec in specs:
        if any(term.label == spec.label for term in terms):
            raise GamstatsError(f"{spec.label} is in the formula twice. Keep one.")
        contrasts, levels = _coding(spec, variables)
        parts = lay_out_terms(spec.terms, variables, first_column, constant_spanned, contrasts)
        constant_spanned |= any(part.spans_constant for part in parts)
        term = PenalizedTerm(spec.label, parts, ())
        terms.append(replace(term, regularizers=_regularizers(spec, term, levels)))
        first_column = term.columns.stop
    return terms, [part.block(variables) for term in terms for part in term.parts]


def _coding(
    spec: PenalizedSpec, variables: Mapping[str, Variable]
) -> tuple[dict[str, Contrast], tuple[str, ...]]:
    """A penalty on levels measures each from the first, whatever the factor's own contrasts."""
    if not TERM_PENALTIES[spec.function].on_levels:
        return {}, ()
    name = spec.terms[0].label
    factor = variables.get(name)
    if len(spec.terms) > 1 or not isinstance(factor, Factor):
        remedy = (
            f"Write factor({name}) for numbers" if len(spec.terms) == 1 else "Give each its own"
        )
        raise GamstatsError(f"{spec.label}: {spec.function}() takes one factor. {remedy}.")
    return {name: Contrast("treatment")}, factor.levels


def _regularizers(
    spec: PenalizedSpec, term: PenalizedTerm, levels: tuple[str, ...]
) -> tuple[Regularizer, ...]:
    widths = [len(part.column_names) for part in term.parts]
    inner, assign = tuple(part.label for part in term.parts), np.repeat(range(len(widths)), widths)
    request = PenaltyRequest(spec.label, term.column_names, inner, assign, levels, spec.options)
    penalty = TERM_PENALTIES[spec.function].learn(request)
    own = Regularizer(spec.label, term.columns, penalty, spec.tuning)
    if not penalty.has_strength or all(spec.options.get(n) is None for n in Bounded.options):
        return (own,)
    bounds = Bounded.learn(request)
    if (bounds.lower > 0).any() or (bounds.upper < 0).any():
        raise request.refusal("its bounds must allow zero, to which it shrinks. Or use bounded().")
    return own, Regularizer(spec.label, term.columns, bounds, CONSTRAINT)
