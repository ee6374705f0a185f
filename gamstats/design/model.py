"""From a formula and a table to all that a fit needs."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace
from typing import Any

import pandas as pd

from gamstats.arrays import FloatArray
from gamstats.design.contrast_choices import read_contrasts
from gamstats.design.environment import checked_env
from gamstats.design.frame import OFFSET, WEIGHTS, ModelFrame
from gamstats.design.framing import checked_weights, make_frame
from gamstats.design.learning import Learner
from gamstats.design.recipe import Recipe, parametric_blocks, summed_offset
from gamstats.design.rows import per_row, read_expression
from gamstats.design.screening import screened_subset
from gamstats.design.smooth import SmoothSettings
from gamstats.design.specials import KINDS, SpecialSpec, build_specials, kind_number, split_terms
from gamstats.design.table import Table, as_table
from gamstats.design.term_columns import TermColumns, lay_out_terms
from gamstats.design.variables import Contrast, Factor, Variable
from gamstats.errors import GamstatsError, warn
from gamstats.formula.deparse import deparse
from gamstats.formula.formula import Formula, as_formula
from gamstats.formula.syntax import Node
from gamstats.formula.terms import Term, Terms
from gamstats.matrix.blocks import Block
from gamstats.matrix.design import Design
from gamstats.matrix.limits import check_fits
from gamstats.penalties.request import TERM_PENALTIES


@dataclass(frozen=True, eq=False)
class ModelData:
    """A model's columns, response, weights and summed offsets, on the rows that it uses.

    `response` is None for a one-sided formula. `extra` labels the frame's variables that are no
    part of the formula.
    """

    recipe: Recipe
    design: Design
    frame: ModelFrame
    response: Variable | None
    weights: FloatArray | None
    offset: FloatArray | None
    smoothing: SmoothSettings | None = None
    extra: tuple[str, ...] = ()

    def input_columns(self) -> pd.DataFrame:
        """The data's own columns behind the terms and offsets: new data that `replay` accepts."""
        return self.frame.columns(self.recipe.inputs)


def build_model(
    formula: str | Formula,
    data: Any,
    *,
    weights: Any = None,
    offset: Any = None,
    subset: Any = None,
    na_action: str | None = "na.omit",
    contrasts: Any = None,
    env: Mapping[str, Any] | None = None,
    smoothing: SmoothSettings | None = None,
    extra: Iterable[str | Node] = (),
) -> ModelData:
    """R's `model.frame` and `model.matrix` in one step.

    Without `smoothing`, smooth terms are refused. `extra` are further expressions for the frame,
    such as `strata(g)`: they make no columns, but their missing values drop rows.

    Examples
    --------
    >>> model = build_model("y ~ g * x", {"y": [1, 3, 2], "x": [1, 2, 4], "g": ["a", "b", "b"]})
    >>> model.recipe.column_names
    ('(Intercept)', 'gb', 'x', 'gb:x')
    """
    parsed, lent = as_formula(formula), checked_env(env)
    learner = Learner(_table(data, parsed, lent), lent)
    if not learner.table.n_rows:
        raise GamstatsError("The data has no rows.")
    if "." in parsed.names:
        parsed = parsed.with_columns(learner.table.names, TERM_PENALTIES)
    plan = Plan.of(parsed.terms, learner, smoothing, extra)
    picked = screened_subset(plan.least_terms, plan.expressions, learner, subset)
    arguments = _read_arguments(weights, offset, learner, plan.expressions)
    own = {label: node for label, node in plan.expressions.items() if label != OFFSET}
    frame = make_frame(learner, own, arguments, plan.unused, picked, na_action)
    recipe, blocks = lay_out(parsed, plan, frame, learner, contrasts, smoothing)
    return ModelData(
        recipe,
        Design(tuple(blocks), frame.n_rows),
        frame,
        None if recipe.response_label is None else frame.variables[recipe.response_label],
        checked_weights(frame),
        summed_offset(frame.variables, recipe.offsets),
        smoothing,
        plan.extra,
    )


@dataclass(frozen=True)
class Plan:
    """What a formula asks of the data. `needed` labels the variables that make columns."""

    parametric: list[Term]
    specs: dict[int, list[SpecialSpec]]
    expressions: dict[str, Node]
    needed: list[str]
    unused: list[str]
    extra: tuple[str, ...]

    @property
    def least_terms(self) -> list[Term]:
        """The parametric terms, and each variable of a special term, which has as many columns."""
        inner = (deparse(n) for own in self.specs.values() for s in own for n in s.expressions)
        return [*self.parametric, *(Term((label,), (True,)) for label in inner)]

    @classmethod
    def of(
        cls,
        terms: Terms,
        learner: Learner,
        smoothing: SmoothSettings | None,
        extra: Iterable[str | Node],
    ) -> Plan:
        for remark in terms.remarks:
            warn(remark)
        parametric, calls = split_terms(terms, smoothing is not None)
        specs = {k: [KINDS[k].read(call, learner.constant) for call in calls[k]] for k in calls}
        inner = {
            deparse(n): n for kind in specs.values() for spec in kind for n in spec.expressions
        }
        further = [read_expression(node) if isinstance(node, str) else node for node in extra]
        labelled = {deparse(node): node for node in further}
        expressions = {
            label: node
            for label, node in terms.variables.items()
            if kind_number(node) is None or label == terms.response
        }
        needed = [*(label for term in parametric for label in term.variables), *inner]
        used = {terms.response, *needed, *terms.offsets, *labelled}
        unused = [label for label in expressions if label not in used]
        return cls(
            parametric, specs, expressions | inner | labelled, needed, unused, tuple(labelled)
        )


def _table(data: Any, formula: Formula, env: Mapping[str, Any]) -> Table:
    """Without data, the longest arrays that the formula takes from `env` are its columns."""
    if data is not None:
        return as_table(data)
    arrays = {name: env[name] for name in formula.names if pd.api.types.is_list_like(env.get(name))}
    if not arrays:
        raise GamstatsError("data is missing. Give the table that holds the formula's variables.")
    longest = max(map(len, arrays.values()))
    return as_table({name: array for name, array in arrays.items() if len(array) == longest}, "env")


def _read_arguments(
    weights: Any, offset: Any, learner: Learner, expressions: dict[str, Node]
) -> dict[str, Variable]:
    """Evaluate weights and offset. An offset's expression joins `expressions`, for replay."""
    arguments = {}
    if weights is not None:
        arguments[WEIGHTS] = per_row(weights, "weights", learner)[1]
    if offset is not None:
        node, arguments[OFFSET] = per_row(offset, "offset", learner)
        if node is not None:
            expressions[OFFSET] = node
    return arguments


def lay_out(
    formula: Formula,
    plan: Plan,
    frame: ModelFrame,
    learner: Learner,
    contrasts: Any,
    smoothing: SmoothSettings | None,
) -> tuple[Recipe, list[Block]]:
    terms, variables = formula.terms, frame.variables
    choices = read_contrasts(contrasts, variables, learner)
    laid_out = lay_out_terms(
        plan.parametric, variables, int(terms.intercept), terms.intercept, choices
    )
    n_columns = laid_out[-1].columns.stop if laid_out else int(terms.intercept)
    _check_size(n_columns, frame.n_rows, laid_out)
    blocks = parametric_blocks(terms.intercept, laid_out, variables, frame.n_rows)
    constant = terms.intercept or any(term.spans_constant for term in laid_out)
    specials, more = build_specials(
        plan.specs,
        _with_contrasts(variables, choices),
        n_columns,
        smoothing or SmoothSettings(),
        constant,
    )
    offsets = (*terms.offsets, OFFSET) if OFFSET in variables else terms.offsets
    expressions = plan.expressions
    recipe = Recipe(
        formula,
        terms.response,
        terms.intercept,
        laid_out,
        specials,
        expressions,
        {label: value.levels for label, value in variables.items() if isinstance(value, Factor)},
        offsets,
        learner.inputs(
            expressions[v] for v in dict.fromkeys((*plan.needed, *offsets)) if v in expressions
        ),
        choices,
        learner.learnt(),
    )
    return recipe, blocks + more


def _with_contrasts(
    variables: dict[str, Variable], choices: Mapping[str, Contrast]
) -> dict[str, Variable]:
    factors = {label: v for label in choices if isinstance(v := variables.get(label), Factor)}
    return variables | {label: replace(f, contrast=choices[label]) for label, f in factors.items()}


def _check_size(n_columns: int, n_rows: int, terms: tuple[TermColumns, ...]) -> None:
    products = sum(len(t.column_names) for t in terms if len(t.codings) > 1 and not any(t.codings))
    check_fits(
        max(n_columns * min(n_columns, n_rows), products * n_rows // 2),
        f"The model has {n_columns:,} columns and {n_rows:,} rows",
        "Use fewer terms.",
    )
