"""R's lm, glm and mgcv for Python."""

from gamstats.design.contrast_tables import (
    contr_helmert,
    contr_poly,
    contr_SAS,
    contr_sum,
    contr_treatment,
)
from gamstats.errors import GamstatsError, GamstatsWarning
from gamstats.families.beta import betar
from gamstats.families.betabinomial import betabinomial
from gamstats.families.binomial import binomial
from gamstats.families.gamma import Gamma
from gamstats.families.gaussian import gaussian
from gamstats.families.huber import huber
from gamstats.families.inverse_gaussian import inverse_gaussian
from gamstats.families.laplace import laplace
from gamstats.families.links import power
from gamstats.families.negative_binomial import nb, negative_binomial, negbin
from gamstats.families.ordered import ocat
from gamstats.families.poisson import poisson
from gamstats.families.quasi import quasi, quasibinomial, quasipoisson
from gamstats.families.scaled_t import scat
from gamstats.families.tweedie import Tweedie, tw
from gamstats.families.user_defined import make_family, make_link
from gamstats.families.ztnb import ztnb
from gamstats.families.ztpoisson import ztpoisson
from gamstats.inference.diagnostics.breusch_pagan import bptest
from gamstats.inference.diagnostics.checkup.report import diagnose
from gamstats.inference.diagnostics.dispersion import dispersion, goodness_of_fit
from gamstats.inference.diagnostics.inflation import vif
from gamstats.inference.diagnostics.influence import (
    cooks_distance,
    covratio,
    dfbeta,
    dfbetas,
    dffits,
    hatvalues,
    rstandard,
    rstudent,
)
from gamstats.inference.diagnostics.influence_table import influence_measures
from gamstats.inference.diagnostics.link import link_test
from gamstats.inference.diagnostics.outliers import outlierTest
from gamstats.inference.diagnostics.serial import dwtest
from gamstats.inference.diagnostics.variance import variance_test
from gamstats.inference.gam.basis_check import k_check
from gamstats.inference.gam.concurvity import concurvity
from gamstats.inference.gam.differences import difference_smooths
from gamstats.inference.gam.estimates import derivatives, smooth_estimates
from gamstats.inference.gam.samples import posterior_samples
from gamstats.inference.gam.variance_components import gam_vcomp
from gamstats.inference.lowess import lowess
from gamstats.inference.overdispersion import odTest, overdispersion_test
from gamstats.inference.planning.means import power_t_test
from gamstats.inference.planning.power import power_test, sample_size
from gamstats.inference.resampling.bootstrap import bootstrap, bootstrap_test
from gamstats.inference.resampling.monte_carlo import monte_carlo_test, permutation_test
from gamstats.inference.resampling.validation import cross_validate
from gamstats.inference.simulation import simulate
from gamstats.inference.survival.proportionality import cox_zph
from gamstats.io.datasets import dataset
from gamstats.io.reading.table import read_table
from gamstats.models.boxcox import boxcox
from gamstats.models.closed_form import discriminant, minimum_chisq
from gamstats.models.comparison import compare
from gamstats.models.coxph import coxph
from gamstats.models.criteria import AIC, BIC, AICc, logLik
from gamstats.models.extractors import (
    coef,
    coefficients,
    deviance,
    df_residual,
    fitted,
    formula,
    model_frame,
    model_matrix,
    nobs,
    resid,
    residuals,
    sigma,
    vcov,
    weights,
)
from gamstats.models.gam import bam, gam
from gamstats.models.gam_check import gam_check
from gamstats.models.generics import anova, confint, plot, predict, summary, update
from gamstats.models.glm import glm
from gamstats.models.glm_nb import glm_nb
from gamstats.models.glmnet import cv_glmnet, glmnet
from gamstats.models.hypotheses import coeftest, linearHypothesis, vcovCL, vcovHC
from gamstats.models.intervals import (
    confidenceEllipse,
    linear_combination,
    odds_ratios,
    pairwise,
    rate_ratios,
    variance_interval,
)
from gamstats.models.lm import lm
from gamstats.models.resistant import resistant
from gamstats.models.saving import load
from gamstats.models.selection import data_split, select_model
from gamstats.models.survfit import basehaz, survdiff, survfit
from gamstats.models.survreg import survreg
from gamstats.models.term_tests import Anova, add1, drop1, extractAIC, mallows_cp, step
from gamstats.models.trees import boost, tree
from gamstats.models.two_part import hurdle, zeroinfl
from gamstats.models.variance_weights import variance_weights
from gamstats.plots.agreement import ee_plot
from gamstats.plots.check import check_plot
from gamstats.plots.coefficients import coef_plot
from gamstats.plots.convergence import convergence_plot
from gamstats.plots.data import plot_data
from gamstats.plots.effects.effect import effect_plot
from gamstats.plots.effects.vis_gam import vis_gam
from gamstats.plots.envelope import qq_plot
from gamstats.plots.influence import influencePlot
from gamstats.plots.overdispersion import od_plot
from gamstats.plots.pairs import pairs
from gamstats.plots.residuals import residual_plot
from gamstats.plots.response import response_plot
from gamstats.plots.rootogram import rootogram
from gamstats.plots.survival import censored_response_plot, slice_survival_plot
from gamstats.plots.terms.added_variable import avPlots
from gamstats.plots.terms.partial import crPlots, termplot
from gamstats.plots.weighted import weighted_residual_plot, weighted_response_plot

__version__ = "0.1.0"

__all__ = [
    "AIC",
    "BIC",
    "AICc",
    "Anova",
    "Gamma",
    "GamstatsError",
    "GamstatsWarning",
    "Tweedie",
    "add1",
    "anova",
    "avPlots",
    "bam",
    "basehaz",
    "betabinomial",
    "betar",
    "binomial",
    "boost",
    "bootstrap",
    "bootstrap_test",
    "boxcox",
    "bptest",
    "censored_response_plot",
    "check_plot",
    "coef",
    "coef_plot",
    "coefficients",
    "coeftest",
    "compare",
    "concurvity",
    "confidenceEllipse",
    "confint",
    "contr_SAS",
    "contr_helmert",
    "contr_poly",
    "contr_sum",
    "contr_treatment",
    "convergence_plot",
    "cooks_distance",
    "covratio",
    "cox_zph",
    "coxph",
    "crPlots",
    "cross_validate",
    "cv_glmnet",
    "data_split",
    "dataset",
    "derivatives",
    "deviance",
    "df_residual",
    "dfbeta",
    "dfbetas",
    "dffits",
    "diagnose",
    "difference_smooths",
    "discriminant",
    "dispersion",
    "drop1",
    "dwtest",
    "ee_plot",
    "effect_plot",
    "extractAIC",
    "fitted",
    "formula",
    "gam",
    "gam_check",
    "gam_vcomp",
    "gaussian",
    "glm",
    "glm_nb",
    "glmnet",
    "goodness_of_fit",
    "hatvalues",
    "huber",
    "hurdle",
    "influencePlot",
    "influence_measures",
    "inverse_gaussian",
    "k_check",
    "laplace",
    "linearHypothesis",
    "linear_combination",
    "link_test",
    "lm",
    "load",
    "logLik",
    "lowess",
    "make_family",
    "make_link",
    "mallows_cp",
    "minimum_chisq",
    "model_frame",
    "model_matrix",
    "monte_carlo_test",
    "nb",
    "negative_binomial",
    "negbin",
    "nobs",
    "ocat",
    "odTest",
    "od_plot",
    "odds_ratios",
    "outlierTest",
    "overdispersion_test",
    "pairs",
    "pairwise",
    "permutation_test",
    "plot",
    "plot_data",
    "poisson",
    "posterior_samples",
    "power",
    "power_t_test",
    "power_test",
    "predict",
    "qq_plot",
    "quasi",
    "quasibinomial",
    "quasipoisson",
    "rate_ratios",
    "read_table",
    "resid",
    "residual_plot",
    "residuals",
    "resistant",
    "response_plot",
    "rootogram",
    "rstandard",
    "rstudent",
    "sample_size",
    "scat",
    "select_model",
    "sigma",
    "simulate",
    "slice_survival_plot",
    "smooth_estimates",
    "step",
    "summary",
    "survdiff",
    "survfit",
    "survreg",
    "termplot",
    "tree",
    "tw",
    "update",
    "variance_interval",
    "variance_test",
    "variance_weights",
    "vcov",
    "vcovCL",
    "vcovHC",
    "vif",
    "vis_gam",
    "weighted_residual_plot",
    "weighted_response_plot",
    "weights",
    "zeroinfl",
    "ztnb",
    "ztpoisson",
]
