# What car, lmtest and stats say of the terms and coefficients of survival and two-part fits.
source("tests/recorded/common.R")
suppressMessages({library(survival); library(car); library(lmtest); library(pscl)})

lung <- na.omit(dataset("lung")[c("time", "status", "age", "sex", "ph.ecog", "inst", "wt.loss")])
lung$e <- factor(pmin(lung$ph.ecog, 2))
papers <- dataset("biochemists")

tight <- list(hurdle = hurdle.control(reltol = 1e-15), zeroinfl = zeroinfl.control(reltol = 1e-15))
fits <- list(
  cox = coxph(Surv(time, status) ~ age * sex + e, lung),
  stratified = coxph(Surv(time, status) ~ age * strata(sex) + e, lung),
  clustered = coxph(Surv(time, status) ~ age + e, lung, cluster = inst),
  weibull = survreg(Surv(time, status) ~ age * sex + e, lung),
  exponential = survreg(Surv(time, status) ~ age + e, lung, dist = "exponential"),
  scales = survreg(Surv(time, status) ~ age + e + strata(sex), lung, dist = "lognormal"),
  zeroinfl = zeroinfl(art ~ fem * kid5 + ment | ment, papers, dist = "negbin", control = tight$zeroinfl),
  hurdle = hurdle(art ~ fem + ment, papers, control = tight$hurdle)
)

answers <- list()
ask <- function(names, questions) for (name in names) for (question in names(questions)) {
  table <- suppressWarnings(suppressMessages(questions[[question]](fits[[name]])))
  answers[[paste(name, question)]] <<- list(table = labelled(table[, ]), text = printed(table))
}
ask(names(fits), list(Anova = Anova))
# car fails on type 3 tests of a survreg fit with strata.
ask(setdiff(names(fits), "scales"), list(Anova3 = function(m) Anova(m, type = 3)))
ask(setdiff(names(fits), "scales"), list(coeftest = coeftest))
ask(c("cox", "weibull"), list(
  Wald = function(m) Anova(m, test.statistic = "Wald"),
  Wald3 = function(m) Anova(m, type = 3, test.statistic = "Wald"),
  doubled = function(m) coeftest(m, vcov. = 2 * vcov(m)),
  matrix = function(m) linearHypothesis(m, diag(length(coef(m)))[2:3, ], c(0.1, 0), test = "F")
))
ask(c("cox", "stratified", "clustered", "weibull", "exponential"),
    list(equation = function(m) linearHypothesis(m, "e1 = e2")))
ask(c("cox", "stratified", "weibull", "exponential", "scales"),
    list(add1 = function(m) add1(m, ~ . + wt.loss + age:e, test = "Chisq")))
ask(c("zeroinfl", "hurdle"), list(
  parts = function(m) linearHypothesis(m, "count_ment = zero_ment"),
  F = function(m) Anova(m, test.statistic = "F")
))
ask("hurdle", list(both = function(m) add1(m, ~ . + phd + kid5, test = "Chisq")))
write_topic("term_tests", answers)
