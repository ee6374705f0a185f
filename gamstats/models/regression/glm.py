"""Generalised linear models."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from gamstats.errors import GamstatsError, one_of
from gamstats.families.binomial import Binomial
from gamstats.families.registry import FamilyLike, as_family
from gamstats.fitting.estimate import Estimate, Settings
from gamstats.fitting.fit import Fit, GeneralizedFit
from gamstats.fitting.joint import estimate_jointly
from gamstats.fitting.remarks import with_limits
from gamstats.fitting.unpenalized import estimate_unpenalized
from gamstats.inference.anova.likelihood_ratio import likelihood_ratio_table
from gamstats.inference.anova.nested import nested_deviance_table
from gamstats.inference.anova.sequential import sequential_deviance_table
from gamstats.inference.reading.generalized_summary import GeneralizedSummary, summarize_generalized
from gamstats.inference.reading.printing import describe_generalized
from gamstats.models.calls import fitter, record, row_options
from gamstats.models.members.joint import JointMethods
from gamstats.models.members.methods import Methods
from gamstats.models.partitioned.methods import Partitioned
from gamstats.models.preparation import model_of, read_response, read_start, rows_of
from gamstats.models.regression.finishing import finished
from gamstats.models.regression.regularized import RegularizedModel, fit_regularized, needs_splits
from gamstats.tables.report import Part, TableReport


@dataclass(frozen=True, eq=False, repr=False)
class GLM(Methods, GeneralizedFit):
    """A generalised linear model, as `glm` returns it."""

    def describe(self) -> list[Part]:
        return describe_generalized(self, self.aic)

    def summary(
        self, dispersion: float | None = None, *, correlation: bool = False, vcov: Any = None
    ) -> GeneralizedSummary:
        """R's summary: see `gamstats.summary`."""
        return summarize_generalized(self, dispersion, correlation, vcov)

    def anova(
        self, *others: Fit, test: str | None = None, dispersion: float | None = None
    ) -> TableReport:
        """The analysis of deviance: see `gamstats.anova`."""
        if any(isinstance(other, JointMethods) for other in others):
            return likelihood_ratio_table([self, *others], test, dispersion)
        if others:
            return nested_deviance_table([self, *others], test, dispersion)
        return sequential_deviance_table(self, test, dispersion)

    def _drops_single_row(self, method: str | None, vcov: Any) -> bool:
        """R's profile of one coefficient is a vector; other intervals are matrices."""
        return vcov is None and "profile".startswith((method or "").lower())


@dataclass(frozen=True, eq=False, repr=False)
class JointGLM(JointMethods, GLM):
    """A generalised linear model whose family has estimated parameters, such as `glm_nb`'s."""


@dataclass(frozen=True, eq=False, repr=False)
class PartitionedGLM(Partitioned, GLM):
    """A `GLM` fitted to a Dask frame."""


@dataclass(frozen=True, eq=False, repr=False)
class PartitionedJointGLM(Partitioned, JointGLM):
    """A `JointGLM` fitted to a Dask frame."""


@fitter
def glm(
    formula: str,
    data: Any = None,
    family: FamilyLike = "gaussian",
    *,
    weights: Any = None,
    subset: Any = None,
    na_action: str | None = "na.omit",
    start: Any = None,
    offset: Any = None,
    contrasts: Any = None,
    env: Mapping[str, Any] | None = None,
    epsilon: float = 1e-8,
    maxit: int = 200,
    solver: str = "irls",
    firth: bool = False,
) -> GLM | RegularizedModel:
    """Fit a generalised linear model by maximum likelihood.

    Parameters
    ----------
    formula, data, subset, offset, na_action, contrasts, env
        As for `lm`.
    family : str, function or family
        For example ``"binomial"``, ``binomial`` or ``binomial(link="probit")``.
    weights : str or array_like, optional
        Prior weights. For a binomial proportion they are the numbers of trials.
    start : array_like, optional
        First values of the coefficients. No model needs them.
    epsilon, maxit : float, int
        The relative tolerance of convergence, and the most iterations.
    solver : {"irls", "admm"}
        Fisher scoring with R's start and stopping rule, or ADMM. Penalised terms and robust
        losses are always fitted by ADMM.
    firth : bool
        Reduce the bias of a binomial fit by Firth's method, as brglm2 does. The estimates are
        finite even where the data are separated.

    Returns
    -------
    GLM
        An immutable fit, for `summary`, `anova`, `predict`, `plot` and the rest.

    Warns
    -----
    GamstatsWarning
        If the data are separated, or the fit does not converge.

    Examples
    --------
    >>> fit = glm("cbind(numdead, numalive) ~ sex + ldose", dataset("budworm"), "binomial")
    >>> round(fit.deviance, 3)
    6.757
    """
    family = as_family(family)
    call = record(glm, locals())
    solver = one_of("solver", solver, ("irls", "admm"))
    if firth and not (isinstance(family, Binomial) and solver == "irls"):
        raise GamstatsError(
            f"firth=True needs family='binomial' and solver='irls', not the {family.name} family "
            f"with solver={solver!r}. Change those, or leave firth out."
        )
    settings = Settings(solver, epsilon, maxit, firth=bool(firth))
    model = model_of(formula, data, **row_options(call, env))
    if needs_splits(model, family):
        return fit_regularized(call, model, family, settings)
    response = read_response(model, family)
    family, rows = family.adapted_to(response), rows_of(model, response)
    kind: type[GLM]
    estimate: Estimate
    if family.free_parameters:
        joint = estimate_jointly(rows, family, settings, read_start(start, model))
        kind, family, estimate = JointGLM, joint.family, joint
    else:
        kind, estimate = GLM, estimate_unpenalized(rows, family, settings, read_start(start, model))
    estimate = with_limits(estimate, family, response, rows)
    return finished(kind(call, model, family, response, settings, estimate))
