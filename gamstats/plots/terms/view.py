"""How terms are shown: the choices that every panel of a figure shares."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from gamstats.arrays import BoolArray, FloatArray
from gamstats.design.variables import Factor, Numeric
from gamstats.errors import GamstatsError
from gamstats.fitting.fit import Fit
from gamstats.inference.covariance import own_covariance
from gamstats.inference.prediction.terms import mean_of_others, shifted_quadratic
from gamstats.matrix.blocks import Block
from gamstats.matrix.design import Design
from gamstats.plots.layers.lines import Estimates
from gamstats.plots.layers.points import Points
from gamstats.plots.panel import Axis, Limits


@dataclass(frozen=True, eq=False)
class TermView:
    """`reach` is the band's half width in standard errors, and `residuals` are what is added to a
    term to make its partial residuals. The other attributes are arguments of `plot`."""

    fit: Fit
    reach: float = 2.0
    residuals: FloatArray | None = None
    rug: bool = True
    shift: float = 0.0
    trans: Callable[[FloatArray], Any] | None = None
    with_mean: int = 0
    unconditional: bool = False
    n: int = 100
    n2: int = 40
    n3: int = 3
    too_far: float = 0.1
    xlim: Limits = (None, None)

    @cached_property
    def covariance(self) -> FloatArray:
        return own_covariance(self.fit, self.unconditional)

    def estimates(self, block: Block, columns: slice, centred: bool = False) -> Estimates:
        """If `with_mean`, a `centred` smooth's band has the uncertainty of the overall mean too."""
        design = Design((block,), block.n_rows)
        values = design.matvec(self.fit.estimate.beta[columns])
        if not self.reach:
            return self.shown(values), None, None
        if centred and self.with_mean:
            means = mean_of_others(self.fit, columns, parametric_only=self.with_mean == 2)
            variances = shifted_quadratic(design, columns, means, self.covariance)
        else:
            variances = design.row_quadratic(self.covariance[columns, columns])
        margin = self.reach * np.sqrt(variances.clip(0))
        ends = self.shown(values - margin), self.shown(values + margin)
        return self.shown(values), np.minimum(*ends), np.maximum(*ends)

    def shown(self, values: FloatArray) -> FloatArray:
        """After `shift` and `trans`."""
        if self.trans is None:
            return values + self.shift
        with np.errstate(all="ignore"):
            try:
                return np.asarray(self.trans(values + self.shift), float).reshape(values.shape)
            except (TypeError, ValueError) as error:
                raise GamstatsError(
                    f"trans must be a function from an array to an array, such as np.exp ({error})."
                ) from error

    @property
    def zero(self) -> float:
        """Where a term that does nothing lies."""
        return float(self.shown(np.zeros(1))[0])

    def effect(self, columns: slice) -> FloatArray:
        """A term's share of each row's linear predictor."""
        return self.fit.design.select(np.r_[columns]).matvec(self.fit.estimate.beta[columns])

    def partial_residuals(
        self, x: FloatArray, effect: FloatArray, rows: BoolArray | None = None
    ) -> Points:
        assert self.residuals is not None
        kept = self.fit.response.weights > 0
        kept = kept if rows is None else kept & rows
        y, index = self.shown((effect + self.residuals)[kept]), self.fit.model.frame.index
        return Points("residuals", x[kept], y, index[kept], faint=True)

    def values(self, label: str) -> FloatArray:
        """A variable of the model frame as positions on its axis."""
        variable = self.fit.model.frame.variables[label]
        return 1.0 * variable.codes if isinstance(variable, Factor) else variable.values.reshape(-1)

    def axis(self, label: str, limits: Limits = (None, None)) -> Axis:
        variable = self.fit.model.frame.variables[label]
        if isinstance(variable, Numeric):
            return Axis(label, dates=variable.kind == "date", limits=limits)
        return Axis(label, levels=variable.levels)


def spanning(values: FloatArray, n: int, limits: Limits = (None, None)) -> FloatArray:
    low, high = limits
    return np.linspace(
        values.min() if low is None else low, values.max() if high is None else high, n
    )


def every_level(levels: tuple[str, ...]) -> Factor:
    return Factor(np.arange(len(levels), dtype=np.int32), levels)
