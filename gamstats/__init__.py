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
from gamstats.models.generics import anova, confint, predict, summary, update
from gamstats.models.glm import glm
from gamstats.models.lm import lm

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
    "confint",
    "contr_SAS",
    "contr_helmert",
    "contr_poly",
    "contr_sum",
    "contr_treatment",
    "dataset",
    "deviance",
    "df_residual",
    "fitted",
    "formula",
    "gam",
    "gaussian",
    "glm",
    "inverse_gaussian",
    "lm",
    "logLik",
    "model_frame",
    "model_matrix",
    "nobs",
    "poisson",
    "power",
    "predict",
    "quasi",
    "quasibinomial",
    "quasipoisson",
    "read_table",
    "residuals",
    "sigma",
    "summary",
    "update",
    "vcov",
    "weights",
]
