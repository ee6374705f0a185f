"""Which smoothing parameters are free, fixed or shared, and where the search for them starts."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from gamstats.arrays import FloatArray, as_numbers
from gamstats.errors import GamstatsError, listed
from gamstats.fitting.smoothness.penalties import PenalizedSpan
from gamstats.smooths.penalty import SmoothPenalty

# The share of its freedom that an average coefficient has, at least, when the search starts.
_FIRST_FREEDOM = 0.4


@dataclass(frozen=True, eq=False)
class SmoothingParameters:
    """log λ = `sharing` ρ + `fixed`, where ρ are the free log smoothing parameters.

    Attributes
    ----------
    labels : one for each of ρ.
    penalty_labels, active : for every penalty of the model, its label, and whether its λ is
        above zero. λ covers only those that are.
    """

    sharing: FloatArray
    fixed: FloatArray
    labels: tuple[str, ...]
    penalty_labels: tuple[str, ...]
    active: tuple[bool, ...]

    def sp(self, rho: FloatArray) -> FloatArray:
        return np.exp(self.sharing @ rho + self.fixed)

    def full_sp(self, rho: FloatArray) -> FloatArray:
        """λ for every penalty of the model."""
        values = np.zeros(len(self.active))
        values[list(self.active)] = self.sp(rho)
        return values

    def nearest(self, sp: FloatArray) -> FloatArray:
        """The ρ whose λ are nearest to these, on the log scale."""
        return np.asarray(np.log(sp) @ self.sharing / self.sharing.sum(axis=0))


def arrange(
    spans: Sequence[PenalizedSpan], given: Any
) -> tuple[SmoothingParameters, list[PenalizedSpan]]:
    """Apply the formula's `sp` and `id`, and the argument `sp`; drop penalties fixed at zero."""
    penalties = [penalty for _, each in spans for penalty in each]
    keys = [j if penalty.link is None else penalty.link for j, penalty in enumerate(penalties)]
    leaders: dict[int | str, SmoothPenalty] = {}
    for key, penalty in zip(keys, penalties, strict=True):
        leader = leaders.setdefault(key, penalty)
        if leader.sp is None and penalty.sp is not None:
            leaders[key] = replace(leader, sp=penalty.sp)
    values = dict(zip(leaders, _fixed_values(list(leaders.values()), given), strict=True))
    free = [key for key, value in values.items() if value < 0]
    active = [values[key] != 0 for key in keys]
    used = [key for key in keys if values[key] != 0]
    sharing = np.array([[key == other for other in free] for key in used], dtype=np.float64)
    parameters = SmoothingParameters(
        sharing.reshape(len(used), len(free)),
        np.log([values[key] if values[key] > 0 else 1.0 for key in used]),
        tuple(leaders[key].label for key in free),
        tuple(penalty.label for penalty in penalties),
        tuple(active),
    )
    flags = iter(active)
    kept = [(columns, [each for each in group if next(flags)]) for columns, group in spans]
    return parameters, [span for span in kept if span[1]]


def _fixed_values(leaders: list[SmoothPenalty], given: Any) -> list[float]:
    """Each parameter's value, or -1 to estimate it. As in mgcv, a term's own `sp` wins."""
    values = np.full(len(leaders), -1.0) if given is None else as_numbers(given)
    if values.shape != (len(leaders),) or not np.isfinite(values).all():
        names = listed(leader.label for leader in leaders) or "none"
        raise GamstatsError(
            f"sp must have one finite number for each of the model's {len(leaders)} smoothing "
            f"parameters ({names}), not {given!r}. A negative number has that one estimated."
        )
    return [
        v if own.sp is None else own.sp for own, v in zip(leaders, values.tolist(), strict=True)
    ]


def first_sp(spans: Sequence[PenalizedSpan], information: FloatArray) -> FloatArray:
    """λ that balance each penalty against the diagonal of XᵀWX, so that all of them matter."""
    sp, total = [], np.zeros(len(information))
    for columns, penalties in spans:
        for penalty in penalties:
            sizes = penalty.matrix if penalty.matrix.ndim == 1 else penalty.matrix.diagonal()
            touched = sizes > 1e-12 * sizes.max()
            sp.append((information[columns] @ touched or 1.0) / (sizes @ touched))
            total[columns] += sp[-1] * sizes
    if not (both := (total > 0) & (information > 0)).any():
        return np.array(sp)
    factors = 10.0 ** np.arange(-6, 7)
    freedom = (1 / (1 + np.outer(factors, total[both] / information[both]))).mean(axis=1)
    return np.asarray(np.array(sp) * factors[max(int((freedom >= _FIRST_FREEDOM).sum()), 1) - 1])
