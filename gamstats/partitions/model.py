"""From a formula and a Dask frame to the recipe that the same table would give in memory."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from itertools import pairwise
from typing import Any

import numpy as np
import pandas as pd

from gamstats.design.environment import checked_env
from gamstats.design.frame import OFFSET, WEIGHTS, ModelFrame
from gamstats.design.learning import Learner
from gamstats.design.model import ModelData, Plan, lay_out
from gamstats.design.recipe import Recipe
from gamstats.design.rows import RowChoice, read_expression, read_na_action
from gamstats.design.smooth import SmoothSettings
from gamstats.design.smooth.spec import SmoothSpec
from gamstats.design.table import Table
from gamstats.design.variables import Factor
from gamstats.errors import GamstatsError, collected_warnings
from gamstats.families.response import Response
from gamstats.formula.formula import Formula, as_formula
from gamstats.formula.parser import parse
from gamstats.formula.syntax import Name, Node, names_in
from gamstats.partitions.census import take_census
from gamstats.partitions.learning import Knowledge
from gamstats.partitions.parts import Partitions
from gamstats.partitions.reading import SUBSET, Reader, model_on, run_of
from gamstats.partitions.rows import PartitionRows
from gamstats.partitions.smooths import learn_smooths
from gamstats.partitions.survey import Survey, from_partition, take_survey, warn_once_each
from gamstats.penalties.request import TERM_PENALTIES
from gamstats.solvers.rows import CHUNK_ROWS, Chunk

Responder = Callable[[ModelData], Response]


@dataclass(frozen=True, eq=False)
class Source:
    """A Dask frame, the part of it that a model `used`, and how to read a partition of that."""

    data: Any
    used: Any
    n_rows: int
    reader: Reader
    survey: Survey


@dataclass(frozen=True, eq=False, kw_only=True)
class Pilot(ModelData):
    """The model of a Dask frame, on a few rows that have every level and each variable's ends.

    `sample` is the same model on rows that were drawn at random.
    """

    source: Source
    sample: ModelData

    def rows(self, respond: Responder) -> PartitionRows:
        """Build each partition's columns and response, once, and leave them where they are."""
        source, size = self.source, max(CHUNK_ROWS, self.design.gram_size // 4)
        built = Partitions(source.used).map(_chunks, source.reader, self.recipe, respond, size)
        chunks, said = built.map(_first), built.map(_second)
        del built  # Until it is let go, a worker counts each partition's bytes twice.
        rows = PartitionRows(chunks)
        warn_once_each(message for messages in said.values() for message in messages)
        if rows.n_rows != source.survey.n_rows:
            raise GamstatsError(
                "The Dask frame gave different rows when it was read again. Fix its contents with "
                "data.persist(), or give its random steps a seed."
            )
        return rows


def build_pilot(formula: str | Formula, data: Any, **options: Any) -> Pilot:
    """`build_model` for a Dask frame. Steps that are taken more than once warn only once."""
    with collected_warnings() as said, np.errstate(all="ignore"):
        pilot = _pilot(as_formula(formula), data, **options)
    warn_once_each(said)
    return pilot


def _pilot(
    formula: Formula,
    data: Any,
    *,
    na_action: str | None = "na.omit",
    contrasts: Any = None,
    env: Mapping[str, Any] | None = None,
    smoothing: SmoothSettings | None = None,
    **arguments: Any,
) -> Pilot:
    outline = Learner(Table(data._meta), lent := checked_env(env))
    if "." in formula.names:
        formula = formula.with_columns(outline.table.names, TERM_PENALTIES)
    given = {name: _expression(name, value, outline.table) for name, value in arguments.items()}
    extra = {name: node for name, node in given.items() if node is not None}
    names = {*formula.names, *(name for node in extra.values() for name in names_in(node))}
    columns = [name for name in data.columns if str(name) in names]
    used = data[columns or list(data.columns[:1])]
    plan = Plan.of(formula.terms, outline, smoothing, ())
    _check_names(outline, plan, extra)
    knowledge, reader = _studied(Partitions(used), plan, extra, lent, read_na_action(na_action))
    survey = take_survey(knowledge.partitions, reader, knowledge.census.lengths)
    learner = knowledge.learner(survey.witnesses.rows, survey.sample.rows)
    learner.lent.update(outline.lent)
    frame = _frame_of(learner, reader)
    if "offset" in extra:
        plan.expressions[OFFSET] = extra["offset"]
    recipe = _recipe(formula, plan, frame, learner, contrasts)
    if specs := [s for kind in plan.specs.values() for s in kind if isinstance(s, SmoothSpec)]:
        assert smoothing is not None
        constant = recipe.intercept or any(term.spans_constant for term in recipe.terms)
        on = (knowledge.partitions, reader, frame, survey.n_rows)
        smooths = learn_smooths(specs, recipe, smoothing, constant, *on)
        recipe = replace(recipe, specials=(*recipe.specials, *smooths))
    drawn = knowledge.census.table(survey.sample.rows).frame.set_axis(survey.sample.labels)
    with collected_warnings():
        sample = replace(reader.frame(drawn, recipe.levels), env=learner.lent)
    return Pilot(
        **vars(model_on(frame, recipe, smoothing)),
        source=Source(data, used, knowledge.census.n_rows, reader, survey),
        sample=model_on(sample, recipe, smoothing),
    )


def _expression(argument: str, value: Any, table: Table) -> Node | None:
    if value is None:
        return None
    if isinstance(value, int | float) and argument != SUBSET:
        return parse(repr(float(value)))
    if not isinstance(value, str):
        raise GamstatsError(
            f"With a Dask frame, {argument} must be a column's name or an R expression, since a "
            f"{type(value).__name__} cannot be matched with the partitions. Add it to the frame "
            f"with data.assign(w=...), and pass {argument}='w'."
        )
    if value in table:
        return Name(value)
    return parse(value) if argument == SUBSET else read_expression(value)


def _check_names(outline: Learner, plan: Plan, extra: Mapping[str, Node]) -> None:
    """Before any pass, and while all the frame's columns are there to be suggested."""
    for node in (*plan.expressions.values(), *extra.values()):
        if isinstance(node, Name) and node.name not in outline.table:
            outline.value(node)


def _studied(
    partitions: Partitions,
    plan: Plan,
    extra: Mapping[str, Node],
    env: Mapping[str, Any],
    na_action: str,
) -> tuple[Knowledge, Reader]:
    unused = {label: plan.expressions[label] for label in plan.unused}
    expressions = {label: n for label, n in plan.expressions.items() if label not in unused}
    expressions |= {f"({name})": node for name, node in extra.items() if name != SUBSET}
    computed = [node for node in unused.values() if not isinstance(node, Name)]
    nodes = [*expressions.values(), *computed, *([extra[SUBSET]] if SUBSET in extra else [])]
    names = {name for node in nodes for name in names_in(node)}
    knowledge = Knowledge(partitions, take_census(partitions, names), env)
    for node in nodes:
        knowledge.study(node)
    reader = Reader(knowledge.learnt(nodes), expressions, unused, extra.get(SUBSET), na_action)
    return knowledge, reader


def _frame_of(learner: Learner, reader: Reader) -> ModelFrame:
    """The frame of rows that are known to be kept."""
    variables = {}
    for label, node in reader.expressions.items():
        with collected_warnings():
            value = learner.variable(node, stretch=label in (WEIGHTS, OFFSET))
        variables[label] = value.without_unused_levels() if isinstance(value, Factor) else value
    table, every = learner.table, RowChoice(None, None)
    return ModelFrame(variables, None, table.n_rows, every, "na.omit", table.frame, {}, {})


def _recipe(
    formula: Formula, plan: Plan, frame: ModelFrame, learner: Learner, contrasts: Any
) -> Recipe:
    """All but the smooths. These columns depend on the rows only through levels and states."""
    specs = {k: kind for k, kind in plan.specs.items() if not isinstance(kind[0], SmoothSpec)}
    return lay_out(formula, replace(plan, specs=specs), frame, learner, contrasts, None)[0]


def _chunks(
    data: pd.DataFrame, number: int, reader: Reader, recipe: Recipe, respond: Responder, size: int
) -> tuple[list[Chunk], tuple[str, ...]]:
    frame = reader.frame(data, recipe.levels)
    if not frame.n_rows:
        return [], ()
    count = -(-frame.n_rows // size)
    edges = [frame.n_rows * k // count for k in range(count + 1)]
    runs = [slice(*pair) for pair in pairwise(edges)]
    models = [model_on(run_of(frame, rows), recipe) for rows in runs]
    with collected_warnings() as said:
        response = respond(model_on(frame, recipe, design=models[0].design))
    chunks = [
        Chunk(m.design, response.take(r), m.offset) for m, r in zip(models, runs, strict=True)
    ]
    return chunks, from_partition(number, said)


def _first(pair: tuple[Any, Any]) -> Any:
    return pair[0]


def _second(pair: tuple[Any, Any]) -> Any:
    return pair[1]
