"""R's lm, glm and mgcv for Python."""

from gamstats.design.contrast_tables import (
    contr_helmert,
    contr_poly,
    contr_SAS,
    contr_sum,
    contr_treatment,
)
from gamstats.errors import GamstatsError, GamstatsWarning
from gamstats.families.binomial import binomial
from gamstats.families.gamma import Gamma
from gamstats.families.gaussian import gaussian
from gamstats.families.inverse_gaussian import inverse_gaussian
from gamstats.families.links import power
from gamstats.families.poisson import poisson
from gamstats.families.quasi import quasi, quasibinomial, quasipoisson
from gamstats.inference.gam.basis_check import k_check
from gamstats.inference.gam.concurvity import concurvity
from gamstats.inference.gam.differences import difference_smooths
from gamstats.inference.gam.estimates import derivatives, smooth_estimates
from gamstats.inference.gam.samples import posterior_samples
from gamstats.inference.gam.variance_components import gam_vcomp
from gamstats.io.datasets import dataset
from gamstats.io.reading.table import read_table
from gamstats.models.criteria import AIC, BIC, AICc, logLik
from gamstats.models.extractors import (
    coef,
    deviance,
    df_residual,
    fitted,
    formula,
    model_frame,
    model_matrix,
    nobs,
    residuals,
    sigma,
    vcov,
    weights,
)
from gamstats.models.gam import bam, gam
from gamstats.models.gam_check import gam_check
from gamstats.models.generics import anova, confint, predict, summary, update
from gamstats.models.glm import glm
from gamstats.models.lm import lm
from gamstats.models.saving import load

__version__ = "0.1.0"

__all__ = [
    "AIC",
    "BIC",
    "AICc",
    "Gamma",
    "GamstatsError",
    "GamstatsWarning",
    "anova",
    "bam",
    "binomial",
    "coef",
    "concurvity",
    "confint",
    "contr_SAS",
    "contr_helmert",
    "contr_poly",
    "contr_sum",
    "contr_treatment",
    "dataset",
    "derivatives",
    "deviance",
    "df_residual",
    "difference_smooths",
    "fitted",
    "formula",
    "gam",
    "gam_check",
    "gam_vcomp",
    "gaussian",
    "glm",
    "inverse_gaussian",
    "k_check",
    "lm",
    "load",
    "logLik",
    "model_frame",
    "model_matrix",
    "nobs",
    "poisson",
    "posterior_samples",
    "power",
    "predict",
    "quasi",
    "quasibinomial",
    "quasipoisson",
    "read_table",
    "residuals",
    "sigma",
    "smooth_estimates",
    "summary",
    "update",
    "vcov",
    "weights",
]
