"""A response as families see it, and the checks that they share."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from gamstats.arrays import BoolArray, FloatArray, IntArray
from gamstats.errors import GamstatsError, listed, warn


@dataclass(frozen=True, eq=False)
class Response:
    """What each row observed.

    Attributes
    ----------
    y : the response; a proportion for binomial data.
    weights : R's prior weights, which for binomial data include the number of trials.
    trials : the number of trials behind each proportion, or None for other data.
    levels : the names of the categories, if y numbers them from 1.
    """

    y: FloatArray
    weights: FloatArray
    trials: FloatArray | None = None
    levels: tuple[str, ...] | None = None

    def take(self, rows: slice | IntArray | BoolArray) -> Response:
        trials = None if self.trials is None else self.trials[rows]
        return Response(self.y[rows], self.weights[rows], trials, self.levels)

    def row_scales(self, scale: float) -> FloatArray:
        """Each row's dispersion. A row without weight is treated as one of weight one."""
        return scale / np.where(self.weights > 0, self.weights, 1.0)

    @property
    def n_observed(self) -> int:
        """The number of rows that carry weight."""
        return int(np.count_nonzero(self.weights))

    @cached_property
    def tally(self) -> tuple[FloatArray, FloatArray]:
        """The distinct values of y, and the total weight of each."""
        values, which = np.unique(self.y, return_inverse=True)
        return values, np.bincount(which, self.weights).astype(np.float64)

    @cached_property
    def distinct(self) -> tuple[Response, IntArray]:
        """Each different observation, counted once, and which of them each row is."""
        if self.trials is None:
            values, which = np.unique(self.y, return_inverse=True)
            return Response(values, np.ones(len(values))), which
        pairs, which = np.unique(self.y + 1j * self.trials, return_inverse=True)
        return Response(pairs.real.copy(), pairs.imag.copy(), pairs.imag.copy()), which

    @property
    def mean(self) -> float:
        total = self.weights.sum()
        return float((self.weights * self.y).sum() / total) if total else 0.0


@dataclass(frozen=True, eq=False)
class RawResponse:
    """The left side of a formula, before a family has read it.

    Attributes
    ----------
    label : its text, for messages.
    values : (n,) or (n, k) numbers; for a factor, the codes.
    weights : the user's weights, or ones.
    levels : a factor's levels. A logical has none, and arrives as 0 and 1.
    is_whole : False for one partition's rows, which may well be all alike.
    """

    label: str
    values: FloatArray
    weights: FloatArray
    levels: tuple[str, ...] | None = None
    is_whole: bool = True

    def numbers(self, family: str) -> FloatArray:
        """The values, provided that they are one column of numbers."""
        if self.levels is not None:
            raise GamstatsError(
                f"The response {self.label} has categories ({listed(self.levels)}), but the "
                f"{family} family needs numbers. Convert it, or use family='binomial' or, for "
                "ordered categories, family='ocat'."
            )
        if self.values.ndim > 1 and self.values.shape[1] > 1:
            raise GamstatsError(
                f"The response {self.label} has {self.values.shape[1]} columns, but the {family} "
                "family needs one. Fit each column in turn or, for successes and failures, use "
                "family='binomial'."
            )
        return np.ascontiguousarray(self.values.reshape(-1))

    def positive_numbers(self, family: str) -> FloatArray:
        """The values, provided that they are one column of positive numbers."""
        y = self.numbers(family)
        remedy = (
            f"The {family} family needs positive values: correct those rows or, where zeros are "
            "real, use a Tweedie family."
        )
        self.refuse(y <= 0, "are zero or negative", remedy)
        return y

    def counts(self, family: str) -> FloatArray:
        """The values, provided that they are one column of numbers and none is negative."""
        y = self.numbers(family)
        remedy = f"The {family} family is for counts: correct those rows, or use family='gaussian'."
        self.refuse(y < 0, "are negative", remedy)
        return y

    def warn_of_fractions(self, consequence: str, other_family: str) -> None:
        """Warn if counts are not whole numbers."""
        if (bad := fractional(self.values)).any():
            warn(
                f"The response {self.label} has non-integer values (the first is "
                f"{self.values[bad][0]:g}), {consequence}. Model counts, with "
                f"offset(log(exposure)) for a rate, or use family={other_family!r}."
            )

    def refuse(self, bad: BoolArray, fault: str, remedy: str) -> None:
        """Refuse if any value is `bad`, quoting the first. `fault` reads after "values that"."""
        if bad.any():
            first = self.values.reshape(bad.shape)[bad][0]
            count = int(bad.sum())
            raise GamstatsError(
                f"The response {self.label} has values that {fault} "
                f"({count} of them; the first is {first:.15g}). {remedy}"
            )


def fractional(values: FloatArray) -> BoolArray:
    """Which values are not whole numbers, beyond what rounding in a file explains."""
    return np.abs(values - np.rint(values)) > 1e-3
