"""Forward, backward and all-subsets searches. Each gives the best model it met of each size."""

from __future__ import annotations

import heapq
import math
from collections.abc import Iterator
from dataclasses import replace
from itertools import count

from gamstats.errors import GamstatsError
from gamstats.inference.selection.candidates import Candidate, Candidates
from gamstats.inference.stepwise.search import TermList
from gamstats.progress import with_progress

#: Models this far above the best criterion are still worth a look (Burnham and Anderson 2004).
WORTH_A_LOOK = 7.0

# With many columns, forward search stops at this many rows for each coefficient, as Olive's does.
_LEAST_ROWS_EACH = 5
_MOST_MODELS = 1_000_000


def sequence(candidates: Candidates, forward: bool) -> list[Candidate]:
    """From one end to the other, at each step by the move that gives the best criterion."""
    if not forward:
        _require_room(candidates, "backward")
    return list(with_progress(_walk(candidates, forward), "Selecting", len(candidates.largest) + 1))


def _walk(candidates: Candidates, forward: bool) -> Iterator[Candidate]:
    scope = replace(candidates.scope, backward=not forward, forward=forward)
    current = candidates.of(candidates.smallest if forward else candidates.largest)
    crowded = forward and 2 * candidates.subject.plan.wide.design.n_columns > candidates.n
    most = math.ceil(candidates.n / _LEAST_ROWS_EACH) + 1 if crowded else math.inf
    while True:
        yield current
        moves = scope.droppable(current.terms) + scope.addable(current.terms)
        if not moves or current.model.rank >= most:
            return
        others = [candidates.of(scope.toggled(current.terms, term), current) for term in moves]
        current = min(others, key=lambda other: other.value)


def all_subsets(candidates: Candidates) -> list[Candidate]:
    """Branch and bound: the best model, and the best of each size that is worth a look.

    A branch holds the models between a model and the terms in it that are settled. None fits better
    than that model, and none has fewer coefficients than the settled terms.
    """
    _require_room(candidates, "all")
    best = {each.model.rank: each for each in sequence(candidates, forward=False)}
    branches = [(-math.inf, 0, candidates.largest, candidates.smallest)]
    order = count(1)
    for _ in with_progress(count(), "All subsets"):
        if not branches:
            break
        _, _, terms, settled = heapq.heappop(branches)
        top = candidates.of(terms)
        if not _is_promising(candidates, top, settled, best):
            continue
        for child, kept in _children(candidates, top, settled):
            rival = best.get(child.model.rank)
            if rival is None or child.value < rival.value:
                best[child.model.rank] = child
            heapq.heappush(branches, (child.value, next(order), child.terms, kept))
        if len(candidates) > _MOST_MODELS:
            raise GamstatsError(
                f"All-subsets search has fitted {_MOST_MODELS} models without an end in sight. "
                "Search forward or by the lasso, or fix some terms with scope={'lower': ...}."
            )
    limit = min(each.value for each in best.values()) + WORTH_A_LOOK
    return [each for each in best.values() if each.value <= limit]


def _is_promising(
    candidates: Candidates, top: Candidate, settled: TermList, best: dict[int, Candidate]
) -> bool:
    """Whether a model in the branch might be the best of its size, and worth a look."""
    limit = min(each.value for each in best.values()) + WORTH_A_LOOK
    spans = (top.pool.spans[term] for term in top.terms if term not in settled)
    least = max(top.model.rank - sum(span.stop - span.start for span in spans), 0)
    if top.pool is not candidates.of(candidates.largest).pool:
        least = 0  # Dropping a term may recode those that stay.
    return any(
        top.misfit + candidates.penalty(rank)
        <= min(limit, best[rank].value if rank in best else limit)
        for rank in range(max(least, int(top.pool.intercept)), top.model.rank + 1)
    )


def _children(
    candidates: Candidates, top: Candidate, settled: TermList
) -> Iterator[tuple[Candidate, TermList]]:
    """Drop each open term, with what contains it, and settle it for the later branches.

    The terms that matter most go first, so that the largest branches have the worst bounds.
    """
    sets = candidates.scope.variables
    without = {
        term: candidates.of(tuple(t for t in top.terms if not sets[term] <= sets[t]), top)
        for term in top.terms
        if not any(sets[term] <= sets[other] for other in settled)
    }
    for term in sorted(without, key=lambda each: -without[each].misfit):
        if not any(sets[term] <= sets[other] for other in settled):
            yield without[term], settled
            settled = (*settled, term)


def _require_room(candidates: Candidates, method: str) -> None:
    if candidates.of(candidates.largest).model.rank >= candidates.n:
        raise GamstatsError(
            f"method={method!r} starts from the full model, which fits all {candidates.n} rows "
            "exactly. Use method='forward' with criterion='EBIC', or method='lasso'."
        )
