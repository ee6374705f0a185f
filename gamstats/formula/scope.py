"""Which terms may leave or enter a model without breaking marginality."""

from __future__ import annotations

from collections.abc import Iterable

from gamstats.errors import GamstatsError, listed
from gamstats.formula.formula import Formula, as_formula


def drop_scope(formula: Formula, lower: Formula | None = None) -> tuple[str, ...]:
    """Labels of the terms that are in no higher-order term and not in `lower`.

    Examples
    --------
    >>> drop_scope(as_formula("y ~ a * b + c"))
    ('c', 'a:b')
    """
    present = _variable_sets(formula)
    fixed = {} if lower is None else _variable_sets(lower)
    _check_within(fixed, present, "The lower scope has terms that the model lacks")
    free = [term for term in present if term not in fixed]
    interactions = [term for term in free if len(term) > 1]
    return tuple(present[term] for term in free if not any(term < other for other in interactions))


def add_scope(formula: Formula, upper: Formula) -> tuple[str, ...]:
    """Labels of the terms of `upper` that the model lacks, and whose margins it has.

    Examples
    --------
    >>> add_scope(as_formula("y ~ a"), as_formula("~ a * b + c"))
    ('b', 'c')
    """
    present, allowed = _variable_sets(formula), _variable_sets(upper)
    _check_within(present, allowed, "The model has terms that the upper scope lacks")
    absent = [term for term in allowed if term not in present]
    return tuple(
        allowed[term]
        for term in absent
        if len(term) == 1 or not any(other < term for other in absent)
    )


def scope_formula(formula: Formula, scope: str | Formula | Iterable[str]) -> Formula:
    """Read a scope given as `"~ . + x"`, `"x + z"` or a list of labels; `.` is the model."""
    if not isinstance(scope, str | Formula):
        labels = list(scope) if isinstance(scope, Iterable) else [scope]
        if not all(isinstance(label, str) for label in labels):
            raise GamstatsError(f"scope must be a formula or a list of terms, not {scope!r}.")
        scope = " + ".join(labels) or "1"
    if isinstance(scope, str) and "~" not in scope:
        scope = "~" + scope
    return formula.update(as_formula(scope))


def _variable_sets(formula: Formula) -> dict[frozenset[str], str]:
    return {frozenset(term.variables): term.label for term in formula.terms.terms}


def _check_within(
    inner: dict[frozenset[str], str], outer: dict[frozenset[str], str], complaint: str
) -> None:
    if outside := [label for term, label in inner.items() if term not in outer]:
        raise GamstatsError(f"{complaint}: {listed(outside)}. Change the scope or the model.")
