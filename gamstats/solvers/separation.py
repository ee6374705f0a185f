"""Exact detection of separation: a direction in which the likelihood rises for ever.

A row *can escape* if its loss keeps falling as η runs to one infinity, like a zero count or any
binary outcome. The data are separated if some direction moves such rows only their own way and
leaves all others alone. By Stiemke's theorem no direction moves a set of rows if they have
multipliers, each of the row's own sign, that X sums to zero. At a finite optimum the scores are
such multipliers, so the usual case costs one pass. Only the rows for which the scores prove
nothing go to a linear program, and only in the directions that the other rows leave free.
"""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np

from gamstats.arrays import BoolArray, FloatArray, IntArray
from gamstats.families.family import Family
from gamstats.solvers.escape import escaping_rows, null_basis, sparse_escape
from gamstats.solvers.problem import Linearization, Problem, working_at
from gamstats.solvers.rank import null_space
from gamstats.solvers.rows import Chunk, Rows, Sums
from gamstats.solvers.scoring import damped_factor

# A score this small, for each unit of weight, may be rounding and vouches for nothing.
_TINY_SCORE = 1e-7
_RANK_TOLERANCE = 1e-9
_MOST_ROUNDS = 8
# Room for the Gram matrix to be a borrowed one.
_SAFETY = 1e3


@dataclass(frozen=True, eq=False)
class Separation:
    """How the data are separated.

    Attributes
    ----------
    n_rows : the rows that are fitted perfectly in the limit.
    complete : whether they are all the rows.
    direction : a direction with few columns along which they all escape.
    unbounded : the columns whose coefficients have no finite estimate.
    beyond_link : whether the rows end at a limit of the link, and not of the family. Their
        responses may lie beyond it, and then are not fitted perfectly.
    """

    n_rows: int
    complete: bool
    direction: FloatArray
    unbounded: BoolArray
    beyond_link: bool = False

    def among(self, columns: IntArray, n_columns: int) -> Separation:
        """The same finding in a wider design, of which this one's columns are `columns`."""
        direction, unbounded = np.zeros(n_columns), np.zeros(n_columns, dtype=np.bool_)
        direction[columns], unbounded[columns] = self.direction, self.unbounded
        return replace(self, direction=direction, unbounded=unbounded)


@dataclass(frozen=True, eq=False)
class _Evidence:
    """Marks as suspect each row whose score is under `least`, or is overturned by a step."""

    family: Family
    coefficients: FloatArray
    steps: tuple[FloatArray, ...] = ()
    least: float = _TINY_SCORE

    def read(self, chunk: Chunk) -> tuple[FloatArray, FloatArray, FloatArray]:
        """The suspects' signs, and the other rows' weights and scores; zero elsewhere."""
        signs = self.family.escapes(chunk.response)
        _, (_, score, weights) = working_at(chunk, self.family, self.coefficients, False)
        if signs is not None:
            margin, prior = signs * score, chunk.response.weights
            suspect = margin / self.least < prior
            for step in self.steps:
                suspect |= 2 * signs * weights * chunk.design.matvec(step) > margin
            if (suspect := suspect & (signs != 0) & (prior > 0)).any():
                return signs * suspect, weights * ~suspect, score * ~suspect
        return np.zeros(len(score)), weights, score


def find_separation(
    problem: Problem, at: Linearization, free: IntArray | None = None
) -> Separation | None:
    """Look for separation from a model near the optimum, along the unpenalised columns `free`."""
    if not problem.family.link_falls_short:
        return _separation(problem, at, free)
    # Rows can drag others along: a group's mean runs to zero under the log link if most of its
    # responses are negative. With those responses moved to the limit, this is separation.
    moved = replace(problem, rows=problem.rows.mapped(_moved_to_limits, problem.family, at.origin))
    found = _separation(moved, moved.linearize(at.origin), free)
    return found and replace(found, beyond_link=True)


def _moved_to_limits(chunk: Chunk, family: Family, beta: FloatArray) -> Chunk:
    y, mu = chunk.response.y, family.mean(chunk.predictor(beta))
    for asymptote in family.asymptotes:
        y = np.where(asymptote.has_taken(y, mu), asymptote.mean, y)
    return replace(chunk, response=replace(chunk.response, y=y))


def _separation(problem: Problem, at: Linearization, free: IntArray | None) -> Separation | None:
    if free is None and _scores_suffice(problem, at):
        return None
    if not problem.rows.total(_can_escape, problem.family)[0]:
        return None
    if at.observed or at.borrowed:
        at = problem.linearize(at.coefficients)
    if free is None:
        return _search(problem, at.origin, at.gram, at.score)
    inner = Problem(problem.rows.mapped(_with_others_as_offset, free, at.origin), problem.family)
    found = _search(inner, at.origin[free], at.gram[np.ix_(free, free)], at.score[free])
    return found and found.among(free, len(at.score))


def _scores_suffice(problem: Problem, at: Linearization) -> bool:
    """A proof without a pass: a Newton step moves no weighted residual by more than its length."""
    if at.least_square < _TINY_SCORE or (factor := problem.factor(at.gram)) is None:
        return False
    return _SAFETY * float(at.score @ factor.solve(at.score)) < at.least_square


def _search(
    problem: Problem, beta: FloatArray, gram: FloatArray, score: FloatArray
) -> Separation | None:
    rows, evidence, suspects = problem.rows, _Evidence(problem.family, beta), 0
    if not len(beta):
        return None
    for _ in range(_MOST_ROUNDS):
        factor = problem.factor(gram) or damped_factor(problem, gram)
        evidence = replace(evidence, steps=(*evidence.steps, factor.solve(score)))
        known, suspects = suspects, rows.total(_count_suspects, evidence)[0]
        if suspects == known:
            break
        gram, score = rows.total(_trusted_sums, evidence)
    else:
        evidence = _Evidence(problem.family, beta, least=np.inf)
        gram = rows.total(_trusted_sums, evidence)[0]
    return _among_suspects(rows, gram, evidence) if suspects else None


def _among_suspects(rows: Rows, gram: FloatArray, evidence: _Evidence) -> Separation | None:
    aliased, directions = null_space(rows, gram, _RANK_TOLERANCE, _trusted_terms, evidence)
    if not len(aliased):
        return None
    lengths = np.sqrt(rows.total(_squared_lengths)[0] / rows.n_rows)[:, None]
    sizes = np.abs(directions * lengths).max(axis=0)
    directions /= sizes
    margins = np.vstack(rows.total(_suspect_margins, evidence, directions)[0])
    escaping, mix = escaping_rows(margins, guess=evidence.coefficients[aliased] * sizes)
    if not escaping.any():
        return None
    loose = directions @ null_basis(margins[~escaping])
    unbounded = np.abs(loose * lengths).max(axis=1) > 1e-6
    direction = directions @ sparse_escape(margins, escaping, mix)
    shares = np.abs(direction * lengths[:, 0])
    direction[shares < 1e-6 * shares.max()] = 0
    count = int(escaping.sum())
    return Separation(count, count == rows.n_observed, direction, unbounded)


def _with_others_as_offset(chunk: Chunk, free: IntArray, beta: FloatArray) -> Chunk:
    others = beta.copy()
    others[free] = 0
    return Chunk(chunk.design.select(free), chunk.response, chunk.predictor(others))


def _can_escape(chunk: Chunk, family: Family) -> Sums:
    return (family.escapes(chunk.response) is not None,)


def _count_suspects(chunk: Chunk, evidence: _Evidence) -> Sums:
    return (np.count_nonzero(evidence.read(chunk)[0]),)


def _trusted_terms(chunk: Chunk, evidence: _Evidence) -> tuple[FloatArray, FloatArray]:
    return evidence.read(chunk)[1:]


def _trusted_sums(chunk: Chunk, evidence: _Evidence) -> Sums:
    weights, score = _trusted_terms(chunk, evidence)
    return chunk.design.gram(weights), chunk.design.rmatvec(score)


def _squared_lengths(chunk: Chunk) -> Sums:
    return (chunk.design.gram(np.ones(chunk.design.n_rows)).diagonal().copy(),)


def _suspect_margins(chunk: Chunk, evidence: _Evidence, directions: FloatArray) -> Sums:
    """How far each direction moves each suspect its own way, in a list so that sums join them."""
    signs = evidence.read(chunk)[0]
    suspects = np.flatnonzero(signs)
    return ([chunk.design.take(suspects).matmat(directions) * signs[suspects, None]],)
