# The public names: `__all__` is read from this file. Each must work in every later release.

from .design.contrast_tables import (
    contr_helmert as contr_helmert,
    contr_poly as contr_poly,
    contr_SAS as contr_SAS,
    contr_sum as contr_sum,
    contr_treatment as contr_treatment,
)
from .errors import GamstatsError as GamstatsError, GamstatsWarning as GamstatsWarning
from .families.beta import betar as betar
from .families.betabinomial import betabinomial as betabinomial
from .families.binomial import binomial as binomial
from .families.gamma import Gamma as Gamma
from .families.gaussian import gaussian as gaussian
from .families.huber import huber as huber
from .families.inverse_gaussian import inverse_gaussian as inverse_gaussian
from .families.laplace import laplace as laplace
from .families.links import power as power
from .families.negative_binomial import (
    nb as nb,
    negative_binomial as negative_binomial,
    negbin as negbin,
)
from .families.ordered import ocat as ocat
from .families.poisson import poisson as poisson
from .families.quasi import (
    quasi as quasi,
    quasibinomial as quasibinomial,
    quasipoisson as quasipoisson,
)
from .families.scaled_t import scat as scat
from .families.tweedie import Tweedie as Tweedie, tw as tw
from .families.user_defined import make_family as make_family, make_link as make_link
from .families.ztnb import ztnb as ztnb
from .families.ztpoisson import ztpoisson as ztpoisson
from .inference.diagnostics.checkup.report import diagnose as diagnose
from .inference.diagnostics.dispersion import (
    dispersion as dispersion,
    goodness_of_fit as goodness_of_fit,
)
from .inference.diagnostics.inflation import vif as vif
from .inference.diagnostics.influence import (
    cooks_distance as cooks_distance,
    covratio as covratio,
    dfbeta as dfbeta,
    dfbetas as dfbetas,
    dffits as dffits,
    hatvalues as hatvalues,
    rstandard as rstandard,
    rstudent as rstudent,
)
from .inference.diagnostics.influence_table import influence_measures as influence_measures
from .inference.diagnostics.link import link_test as link_test
from .inference.diagnostics.outliers import outlierTest as outlierTest
from .inference.diagnostics.variance import variance_test as variance_test
from .inference.gam.basis_check import k_check as k_check
from .inference.gam.concurvity import concurvity as concurvity
from .inference.gam.differences import difference_smooths as difference_smooths
from .inference.gam.estimates import (
    derivatives as derivatives,
    smooth_estimates as smooth_estimates,
)
from .inference.gam.samples import posterior_samples as posterior_samples
from .inference.gam.variance_components import gam_vcomp as gam_vcomp
from .inference.lowess import lowess as lowess
from .inference.overdispersion import odTest as odTest, overdispersion_test as overdispersion_test
from .inference.planning.means import power_t_test as power_t_test
from .inference.planning.power import power_test as power_test, sample_size as sample_size
from .inference.resampling.bootstrap import bootstrap as bootstrap, bootstrap_test as bootstrap_test
from .inference.resampling.monte_carlo import (
    monte_carlo_test as monte_carlo_test,
    permutation_test as permutation_test,
)
from .inference.resampling.validation import cross_validate as cross_validate
from .inference.simulation import simulate as simulate
from .inference.survival.proportionality import cox_zph as cox_zph
from .io.datasets import dataset as dataset
from .io.reading.table import read_table as read_table
from .models.functions.boxcox import boxcox as boxcox
from .models.functions.comparison import compare as compare
from .models.functions.criteria import AIC as AIC, BIC as BIC, AICc as AICc, logLik as logLik
from .models.functions.extractors import (
    coef as coef,
    coefficients as coefficients,
    deviance as deviance,
    df_residual as df_residual,
    fitted as fitted,
    formula as formula,
    model_frame as model_frame,
    model_matrix as model_matrix,
    nobs as nobs,
    resid as resid,
    residuals as residuals,
    sigma as sigma,
    vcov as vcov,
    weights as weights,
)
from .models.functions.formula_tests import bptest as bptest, dwtest as dwtest
from .models.functions.gam_check import gam_check as gam_check
from .models.functions.generics import (
    anova as anova,
    confint as confint,
    plot as plot,
    predict as predict,
    summary as summary,
    update as update,
)
from .models.functions.hypotheses import (
    coeftest as coeftest,
    linearHypothesis as linearHypothesis,
    vcovCL as vcovCL,
    vcovHC as vcovHC,
)
from .models.functions.intervals import (
    confidenceEllipse as confidenceEllipse,
    linear_combination as linear_combination,
    odds_ratios as odds_ratios,
    pairwise as pairwise,
    rate_ratios as rate_ratios,
    variance_interval as variance_interval,
)
from .models.functions.term_tests import (
    Anova as Anova,
    add1 as add1,
    drop1 as drop1,
    extractAIC as extractAIC,
    mallows_cp as mallows_cp,
    step as step,
)
from .models.paths.fitters import cv_glmnet as cv_glmnet, glmnet as glmnet
from .models.refits.resistant import resistant as resistant
from .models.refits.selection import select_model as select_model
from .models.refits.splitting import data_split as data_split
from .models.refits.variance_weights import variance_weights as variance_weights
from .models.regression.closed_form import (
    discriminant as discriminant,
    minimum_chisq as minimum_chisq,
)
from .models.regression.gam import bam as bam, gam as gam
from .models.regression.glm import glm as glm
from .models.regression.glm_nb import glm_nb as glm_nb
from .models.regression.lm import lm as lm
from .models.saving import load as load
from .models.survival.coxph import coxph as coxph
from .models.survival.survfit import basehaz as basehaz, survdiff as survdiff, survfit as survfit
from .models.survival.survreg import survreg as survreg
from .models.trees.fitters import boost as boost, tree as tree
from .models.two_part.fitters import hurdle as hurdle, zeroinfl as zeroinfl
from .plots.agreement import ee_plot as ee_plot
from .plots.check import check_plot as check_plot
from .plots.coefficients import coef_plot as coef_plot
from .plots.convergence import convergence_plot as convergence_plot
from .plots.data import plot_data as plot_data
from .plots.effects.effect import effect_plot as effect_plot
from .plots.effects.vis_gam import vis_gam as vis_gam
from .plots.envelope import qq_plot as qq_plot
from .plots.influence import influencePlot as influencePlot
from .plots.overdispersion import od_plot as od_plot
from .plots.pairs import pairs as pairs
from .plots.residuals import residual_plot as residual_plot
from .plots.response import response_plot as response_plot
from .plots.rootogram import rootogram as rootogram
from .plots.survival import (
    censored_response_plot as censored_response_plot,
    slice_survival_plot as slice_survival_plot,
)
from .plots.terms.added_variable import avPlots as avPlots
from .plots.terms.partial import crPlots as crPlots, termplot as termplot
from .plots.weighted import (
    weighted_residual_plot as weighted_residual_plot,
    weighted_response_plot as weighted_response_plot,
)

__version__: str
