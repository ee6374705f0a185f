"""The fit under examination, with the work that several checks share."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from gamstats.arrays import FloatArray, IntArray
from gamstats.design.variables import Numeric
from gamstats.fitting.fit import Fit
from gamstats.formula.syntax import names_in
from gamstats.inference.cases import MOST_CASES, by_case, case_counts, is_binary
from gamstats.inference.diagnostics.added_columns import Gain, ScoreTests
from gamstats.inference.diagnostics.deletion import Deletion

#: The size of each check's test. All together they alarm on a few correct models in a hundred.
ALPHA = 0.008
# Any pattern large enough to report is plain in this many rows.
_MOST_ROWS = 100_000
# The sandwich is cautious in small samples, so it only has to second the model's own test.
_SANDWICH_SLACK = 8


@dataclass(frozen=True, eq=False)
class Pattern:
    """Residual pattern. `size` is its variance over the noise's, less what chance gives."""

    gain: Gain
    p_value: float
    size: float

    @property
    def share(self) -> float:
        """Of the residuals' variance."""
        return self.size / (1 + self.size)


@dataclass(frozen=True, eq=False)
class Subject:
    """If `fit` is to the cases of a table of frequencies, `origins` has the row of each."""

    fit: Fit
    origins: IntArray | None = None

    def by_case(self) -> Subject:
        """With a row for each case that the weights count, or for a fixed sample of very many."""
        if (counts := case_counts(self.fit)) is None:
            return self
        if counts.sum() > MOST_CASES:
            counts = np.random.default_rng(0).binomial(counts, MOST_CASES / counts.sum())
        origins = np.repeat(np.arange(len(counts)), counts)
        return Subject(by_case(self.fit, origins), origins)

    @cached_property
    def deletion(self) -> Deletion:
        return Deletion(self.fit)

    @cached_property
    def binary(self) -> bool:
        return is_binary(self.fit)

    @cached_property
    def rows(self) -> IntArray:
        """The rows with weight, or a fixed sample of them."""
        return sampled(np.flatnonzero(self.fit.response.weights > 0))

    @cached_property
    def tests(self) -> ScoreTests:
        return ScoreTests(self.fit, self.rows)

    def names(self, label: str) -> frozenset[str]:
        """The data's columns behind a variable of the model frame."""
        recipe = self.fit.recipe
        node = recipe.expressions.get(label)
        found = frozenset() if node is None else frozenset(names_in(node))
        return found.intersection(recipe.inputs) or frozenset([label])

    def numbers(self, label: str) -> FloatArray | None:
        """A variable on all the kept rows, if it is one column of numbers."""
        variable = self.fit.model.frame.variables[label]
        if isinstance(variable, Numeric) and variable.values.size == len(variable):
            return variable.values.ravel()
        return None

    def pattern(self, columns: FloatArray, n_tests: int) -> Pattern | None:
        """What these columns would explain, if it is significant as one of `n_tests`."""
        gain = self.tests.gain(columns)
        return None if gain is None else self.judged(gain, n_tests)

    def judged(self, gain: Gain, n_tests: float) -> Pattern | None:
        """The gain as a pattern, if it is significant as one of `n_tests`.

        Overdispersion or unequal variances must not pass for pattern, so the noise is measured
        from the residuals, and a sandwich has to agree.
        """
        known = None if self.fit.scale_estimated else self.fit.dispersion
        if known is not None and not self.binary:
            known = max(known, gain.scale)
        p_value = gain.p_value(known) * n_tests
        if not p_value < ALPHA:
            return None
        sandwich = gain.robust_p_value(self.deletion.hat[self.rows]) * n_tests
        if sandwich > ALPHA * _SANDWICH_SLACK:
            return None
        size = (gain.explained / (known or gain.scale) - gain.df) / len(self.rows)
        return Pattern(gain, p_value, size)


def sampled(rows: IntArray) -> IntArray:
    """Up to a limit, the same rows every time, so that a diagnosis needs no seed."""
    if len(rows) <= _MOST_ROWS:
        return rows
    return np.sort(np.random.default_rng(0).choice(rows, _MOST_ROWS, replace=False))
