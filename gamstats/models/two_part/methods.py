"""The fit that `hurdle` and `zeroinfl` return."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any, Self

import numpy as np
import pandas as pd

from gamstats.arguments import call_checked
from gamstats.arrays import IntArray
from gamstats.errors import GamstatsError, one_of
from gamstats.fitting.likelihoods.fit import PartOf
from gamstats.fitting.two_part.fit import PARTS, PREFIXES, TwoPartFit
from gamstats.formula.formula import Formula, as_formula
from gamstats.formula.syntax import Call
from gamstats.inference.randomness import Seed, checked_count, generator
from gamstats.inference.two_part.comparisons import two_part_anova
from gamstats.inference.two_part.predictions import predict_two_part
from gamstats.inference.two_part.residuals import pearson_residuals, quantile_residuals
from gamstats.inference.two_part.summary import TwoPartSummary, printed_two_part
from gamstats.models.calls import call_again
from gamstats.models.members.likelihood import LikelihoodMethods
from gamstats.plots.moments import Moments
from gamstats.plots.response import response_plot
from gamstats.tables.report import AnovaReport, Part


@dataclass(frozen=True, eq=False, repr=False)
class TwoPart(LikelihoodMethods, TwoPartFit):
    """A hurdle or zero-inflated model. Where a method takes `model`, it is "count" or "zero"."""

    def describe(self) -> list[Part]:
        return list(printed_two_part(self))

    def summary(self) -> TwoPartSummary:
        """pscl's summary."""
        return TwoPartSummary(self)

    def anova(self, *others: TwoPartFit, test: str | None = "Chisq") -> AnovaReport:
        """Likelihood-ratio tests of terms in sequence, or of nested fits."""
        return two_part_anova([self, *others], test)

    def _part(self, model: str) -> tuple[IntArray, str]:
        """Its coefficients, and the prefix that their names lose."""
        name = one_of("model", model, ("full", *PARTS))
        if name == "full":
            return self.shown, ""
        return self.shown[self.spans[PARTS.index(name)]], PREFIXES[PARTS.index(name)]

    def coef(self, model: str = "full", complete: bool = True) -> pd.Series:  # type: ignore[override]
        columns, prefix = self._part(model)
        found = self._vector(self.estimate.coefficients, columns)
        found = found.rename(lambda name: str(name).removeprefix(prefix))
        return found if complete else found.dropna()

    def vcov(  # type: ignore[override]
        self, model: str = "full", complete: bool = True, *, unconditional: bool = False
    ) -> pd.DataFrame:
        """The covariance of the coefficients, which allows for θ being estimated."""
        names, columns = self.coef(model, complete).index, self._part(model)[0]
        columns = columns if complete else np.intersect1d(columns, self.estimate.kept)
        matrix = self._matrix(self._covariance(unconditional), columns)
        return matrix.set_axis(names).set_axis(names, axis=1)

    def model_matrix(self, model: str = "count") -> pd.DataFrame:
        own = self.models[self.part_number(model)]
        return pd.DataFrame(own.design.to_array(), own.frame.index, list(own.recipe.column_names))

    def model_frame(self) -> pd.DataFrame:
        count, zero = (model.frame.to_frame() for model in self.models)
        return count.assign(**{name: zero[name].array for name in zero if name not in count})

    def predict(self, newdata: Any = None, type: str = "response", *, at: Any = None) -> Any:
        """Predict for new rows or the fit's own.

        Parameters
        ----------
        type : {"response", "count", "zero", "prob"}
            The mean; the mean of the count distribution, before any truncation; the zero part; or
            a table of the probabilities of counts. As in pscl, "zero" is the chance of an extra
            zero, but for a hurdle the ratio of "response" to "count".
        at : array_like, optional
            The counts for "prob". By default from 0 to the largest in the data.
        """
        return predict_two_part(self, newdata, type, at)

    def residuals(self, type: str = "pearson", *, seed: Seed = None) -> pd.Series:
        """The "pearson" or "response" residuals, or the randomised "quantile" ones."""
        kind = one_of("type", type, ("pearson", "response", "quantile"))
        if kind == "quantile":
            return self.model.frame.series(quantile_residuals(self, seed))
        if kind == "pearson":
            return self.model.frame.series(pearson_residuals(self))
        return self.model.frame.series(self.response.y - self.mixture.mean)

    def simulate(self, nsim: int = 1, seed: Seed = None) -> pd.DataFrame:
        """Draw counts, one column for each of `nsim`."""
        rng, count = generator(seed), checked_count("nsim", nsim)
        draws = np.column_stack([self.mixture.draw(rng) for _ in range(count)]).astype(np.int64)
        return self.model.frame.table(draws, [f"sim_{k + 1}" for k in range(count)])

    def update(self, formula: str | None = None, **changes: Any) -> Self:
        """Refit. Each side of a bar in `formula` changes its part; no bar leaves a zero part be."""
        old = self.written.parts()
        new = old if formula is None else as_formula(formula).parts()
        if formula is not None:
            if len(new) < len(old):
                new = (*new, Formula(new[0].response, as_formula("~ .").right))
            new = tuple(old[min(k, len(old) - 1)].update(part) for k, part in enumerate(new))
        updated: Self = call_again(self.call, joined(new), self._whole_frame, None, changes)
        return updated

    @property
    def _whole_frame(self) -> Any:
        count, zero = (model.frame for model in self.models)
        return replace(count, env=zero.env | count.env)

    def plot(self, model: str | None = None, **options: Any) -> Any:
        """The smooths of one part, by default the first with any; or else `response_plot`."""
        if model is None and not self.has_smooths:
            return call_checked(response_plot, "plot", self, **options)
        return self._plot_terms(self.part_number(model), options)

    def part_number(self, model: str | None) -> int:
        if model is None:
            return int(not self.recipe.smooths)
        return PARTS.index(one_of("model", model, PARTS))

    def moments(self) -> Moments:
        """For the response, OD and EE plots. The mean's log stands in for a predictor."""
        kept, mixture = np.flatnonzero(self.response.weights), self.mixture
        return Moments(
            model=self.formula,
            response=str(self.recipe.response_label),
            predictor="Log of the fitted mean",
            rows=self.model.frame.index[kept],
            esp=np.log(mixture.mean[kept]),
            y=self.response.y[kept],
            mean=mixture.mean[kept],
            variance=mixture.variance[kept],
            weights=self.response.weights[kept],
            mean_at=np.exp,
            chances=lambda count, rows: mixture.take(kept[rows]).cdf(np.full(len(rows), count)),
        )

    @property
    def count(self) -> PartOf:
        """The count part, for `smooth_estimates`, `derivatives` and `difference_smooths`."""
        return PartOf(self, 0)

    @property
    def zero(self) -> PartOf:
        """The zero part, as `count`."""
        return PartOf(self, 1)

    @property
    def fitted_values(self) -> pd.Series:
        return self.model.frame.series(self.mixture.mean)

    @property
    def y(self) -> pd.Series:
        return self.model.frame.series(self.response.y)

    @property
    def loglik(self) -> float:
        return self.log_likelihood

    @property
    def n(self) -> int:
        return self.estimate.n_observed

    @property
    def link(self) -> str:
        return self.zero_link.name

    @property
    def theta(self) -> float | None:
        """None unless ``dist="negbin"``."""
        return self.summary().theta

    @property
    def SE_logtheta(self) -> float | None:
        return float(np.sqrt(self.covariance[-1, -1])) if self.has_theta else None


def joined(parts: Sequence[Formula]) -> Formula:
    """The opposite of `Formula.parts`."""
    if len(parts) > 2:
        raise GamstatsError("The formula has more than one |. Write y ~ count terms | zero terms.")
    if len(parts) == 1:
        return parts[0]
    return Formula(parts[0].response, Call("|", (parts[0].right, parts[1].right)))
