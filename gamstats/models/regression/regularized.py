"""What `lm`, `glm`, `gam` and `bam` return for penalised terms, shapes and robust losses."""

from __future__ import annotations

import contextlib
import os
from dataclasses import dataclass, replace
from typing import Any

import pandas as pd

from gamstats.design.model import ModelData
from gamstats.errors import GamstatsError
from gamstats.families.family import Family
from gamstats.families.robust import RobustFamily
from gamstats.fitting.estimate import Settings
from gamstats.fitting.fit import Call, Fit, irregular
from gamstats.fitting.regularized.estimate import RegularizedEstimate, estimate_regularized
from gamstats.fitting.regularized.fit import RegularizedFit
from gamstats.fitting.remarks import with_limits
from gamstats.fitting.smoothness.choice import Smoothing
from gamstats.inference.regularized.summary import (
    RegularizedSummary,
    describe_regularized,
    penalty_table,
    summarize_regularized,
)
from gamstats.models.members.additive import AdditiveMethods
from gamstats.models.partitioned.methods import Partitioned
from gamstats.models.partitioned.outlines import Tether
from gamstats.models.preparation import read_response, rows_of
from gamstats.models.regression.finishing import finished
from gamstats.tables.report import Part, Report


@dataclass(frozen=True, eq=False, repr=False)
class RegularizedModel(AdditiveMethods, RegularizedFit):
    """A fit by ADMM's splits. It has a GAM's components, and those of its penalties."""

    estimate: RegularizedEstimate

    def describe(self) -> list[Part]:
        return list(describe_regularized(self))

    def summary(
        self, *, se: str | None = None, R: int | None = None, seed: int | None = None
    ) -> RegularizedSummary:
        """What was kept, merged and bound, with the tests that are valid.

        For a robust loss, `se` is "boot", with `R` replicates (200) from `seed` (1), or "iid".
        """
        return summarize_regularized(self, se, R, seed)

    def anova(self, *others: Fit, **options: Any) -> Report:
        raise irregular("anova", self.irregularity)

    def plot(self, which: Any = None, **options: Any) -> Any:
        """The smooth and penalised terms or, with `which` or without such terms, the residuals."""
        if which is None and not self.recipe.specials:
            which = (1, 2, 3)
        return super().plot(which, **options)

    @property
    def lambda_(self) -> pd.Series:
        """The strength of each penalty, given or chosen."""
        return penalty_table(self)["lambda"].astype(float)

    @property
    def lambda_path(self) -> pd.DataFrame:
        """Each strength tried in the last search for it, with the model's edf and the score."""
        pairs = zip(self.recipe.regularizers, self.estimate.outcomes, strict=True)
        rows = [
            (each.label, path.criterion, *point)
            for each, outcome in pairs
            if (path := outcome.path) is not None
            for point in zip(path.strengths, path.df, path.scores, strict=True)
        ]
        return pd.DataFrame(rows, columns=["term", "criterion", "lambda", "edf", "score"])


@dataclass(frozen=True, eq=False, repr=False)
class PartitionedRegularizedModel(Partitioned, RegularizedModel):
    """The same, fitted to a Dask frame."""

    def save(self, path: str | os.PathLike[str], *, data: bool = True) -> None:
        """Write the fit to one file, which `load` reads. The Dask frame is never part of it."""
        self._settle_covariance()
        super().save(path, data=data)

    def __getstate__(self) -> dict[str, Any]:
        self._settle_covariance()
        return vars(self)

    def _settle_covariance(self) -> None:
        """A robust fit's comes from resampling all the rows, which a copy will not have."""
        if self.is_robust and isinstance(self.tether, Tether):
            with contextlib.suppress(GamstatsError):  # The cluster may be closed already.
                _ = self.covariance


def needs_splits(model: ModelData, family: Family) -> bool:
    return bool(model.recipe.regularizers) or isinstance(family, RobustFamily)


def fit_regularized(
    call: Call,
    model: ModelData,
    family: Family,
    settings: Settings,
    smoothing: Smoothing | None = None,
    sp: Any = None,
) -> RegularizedModel:
    """Without `smoothing`, as for `lm` and `glm`, a family's own parameters are found by ML."""
    _check_arguments(call, family, smoothing)
    settings, recipe = replace(settings, solver="admm"), model.recipe
    response = read_response(model, family)
    rows = rows_of(model, response, compact=False)
    estimate, family = estimate_regularized(
        rows,
        family.adapted_to(response),
        [(smooth.columns, smooth.penalties) for smooth in recipe.smooths],
        recipe.regularizers,
        recipe.intercept,
        settings,
        smoothing or Smoothing("ML", family.scale),
        sp,
    )
    estimate = with_limits(estimate, family, response, rows)
    return finished(RegularizedModel(call, model, family, response, settings, estimate))


def _check_arguments(call: Call, family: Family, smoothing: Smoothing | None) -> None:
    if call.arguments.get("solver", "admm") != "admm":
        raise GamstatsError(
            f"solver={call.arguments['solver']!r} cannot fit penalised terms, shapes or robust "
            "losses. Leave it out, and ADMM is used."
        )
    unused = ["start", "tol", "firth", *["scale"] * isinstance(family, RobustFamily)]
    for name in filter(call.arguments.__contains__, unused):
        raise GamstatsError(
            f"{name} has no use with penalised terms, shapes or robust losses. Leave it out."
        )
