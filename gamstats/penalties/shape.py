"""s(x, shape=): a curve whose first or second derivative keeps one sign."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Self

import numpy as np

from gamstats.arrays import BoolArray, FloatArray
from gamstats.penalties.norms import Interval

#: Each shape's derivative, and its sign.
SHAPES = {"increasing": (1, 1), "decreasing": (1, -1), "convex": (2, 1), "concave": (2, -1)}
# A row this much shorter than the longest is rounding, as at the straight ends of a natural spline.
_NEGLIGIBLE = 1e-8


@dataclass(frozen=True, eq=False)
class Shape(Interval):
    """Dβ ≥ 0, where each row is labelled by the shape that it serves."""

    spares_tests = True

    @classmethod
    def of(cls, controls: Mapping[str, FloatArray]) -> Self:
        """From each shape's rows, which if none is negative keep its derivative from being so."""
        parts, labels = [], list[str]()
        for shape, rows in controls.items():
            lengths = np.linalg.norm(rows, axis=1)
            real = lengths > _NEGLIGIBLE * lengths.max()
            parts.append(SHAPES[shape][1] * rows[real] / lengths[real, None])
            labels += [shape] * len(parts[-1])
        count = len(labels)
        return cls(np.concatenate(parts), tuple(labels), np.zeros(count), np.full(count, np.inf))

    def describe(self, pinned: BoolArray) -> list[tuple[str, list[str]]]:
        binding = set(self.labelled(pinned))
        states = (
            f"{s} ({'binds' if s in binding else 'slack'})" for s in dict.fromkeys(self.labels)
        )
        return [("shape", list(states))]
