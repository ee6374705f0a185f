# The survival package's answers. Its data sets veteran (Kalbfleisch and Prentice 1980) and heart
# (Crowley and Hu 1977) are stored with them.
source("tests/recorded/common.R")
library(survival)

tables <- list(
  lung = dataset("lung"),
  veteran = transform(veteran, celltype = as.character(celltype)),
  heart = transform(survival::heart, transplant = as.character(transplant), age = round(age, 3),
                    year = round(year, 3))
)

# Long results are kept as their first rows and each column's sum of squares.
brief <- function(x) {
  x <- as.matrix(x)
  x[!is.finite(x)] <- NA
  signif(unname(rbind(head(x, 4), colSums(x^2, na.rm = TRUE))), 10)
}
fitted_by <- function(fun, data, formula, options) {
  quoted <- names(options) %in% c("weights", "subset")
  options[quoted] <- lapply(options[quoted], str2lang)
  d <<- tables[[data]]
  eval(as.call(c(as.name(fun), list(as.formula(formula, globalenv()), data = quote(d)), options)))
}
each <- function(types, f) sapply(types, function(type) brief(f(type)), simplify = FALSE)
with_errors <- function(p) cbind(p$fit, p$se.fit)
curve_parts <- c("time", "n.risk", "n.event", "n.censor", "surv", "std.err", "cumhaz", "std.chaz",
                 "lower", "upper")
curves <- function(k) c(each(curve_parts, function(part) k[[part]]), list(print = printed(k)))
common <- function(m, data, formula, options) list(
  data = data, formula = formula, options = options, coef = labelled(coef(m)), vcov = brief(vcov(m)),
  loglik = m$loglik, print = printed(m), summary = printed(summary(m))
)

cox <- function(data, formula, ...) {
  m <- fitted_by("coxph", data, formula, list(...))
  new <- na.omit(d)[c(3, 40, 90), ]
  kinds <- c("martingale", "deviance", "score", "schoenfeld", "scaledsch", "dfbeta", "dfbetas")
  c(common(m, data, formula, list(...)), list(
    concordance = m$concordance, BIC = BIC(m), lp = brief(m$linear.predictors),
    residuals = each(kinds, function(type) residuals(m, type)),
    predict = each(c("lp", "terms", "expected", "survival"),
                   function(type) with_errors(predict(m, new, type, se.fit = TRUE))),
    basehaz = brief(basehaz(m, centered = FALSE)[1:2]),
    curves = curves(survfit(m, new, conf.type = "log-log")),
    # R's sequential table leaves the weights out of the smaller models.
    anova = if (is.null(m$naive.var) && is.null(m$weights)) printed(anova(m))
  ))
}

aft <- function(data, formula, ...) {
  m <- fitted_by("survreg", data, formula, list(...))
  new <- na.omit(d)[c(3, 40, 90), ]
  kinds <- c("response", "deviance", "working", "dfbeta", "dfbetas", "ldcase", "ldresp", "ldshape")
  # R's deletion measures use the robust covariance where there is one, which deletion does not.
  if (!is.null(m$naive.var)) kinds <- kinds[1:3]
  c(common(m, data, formula, list(...)), list(
    scale = I(m$scale), AIC = AIC(m), confint = brief(confint(m)),
    residuals = each(kinds, function(type) residuals(m, type)),
    predict = each(c("response", "lp", "quantile", "uquantile"),
                   function(type) with_errors(predict(m, new, type, se.fit = TRUE)))
  ))
}

km <- function(data, formula, ...) {
  k <- fitted_by("survfit", data, formula, list(...))
  q <- quantile(k)
  list(data = data, formula = formula, options = list(...), curves = curves(k),
       at = printed(summary(k, times = c(0, 30, 100, 500))), table = brief(rbind(summary(k)$table)),
       quantile = brief(cbind(rbind(q$quantile), rbind(q$lower), rbind(q$upper))))
}

smooth <- function(right) {
  d <- tables$veteran
  m <- mgcv::gam(as.formula(paste("time ~", right)), mgcv::cox.ph(), d, weights = status)
  s <- summary(m)
  list(right = right, s_table = labelled(s$s.table), p_table = labelled(s$p.table),
       score = unname(m$gcv.ubre), df = attr(logLik(m), "df"),
       terms = brief(with_errors(predict(m, type = "terms", se.fit = TRUE))))
}

path <- function(right, ...) {
  v <- tables$veteran
  x <- model.matrix(as.formula(paste("~", right)), v)[, -1]
  y <- Surv(v$time, v$status)
  options <- list(...)
  given <- options
  if (!is.null(options$weights)) given$weights <- eval(str2lang(options$weights), v)
  call <- function(f, ...) do.call(f, c(list(x, y, family = "cox", thresh = 1e-14, ...), given))
  m <- call(glmnet::glmnet)
  k <- c(2, 10, 30)
  folds <- 1:137 %% 5 + 1
  measured <- sapply(c("deviance", "C"), function(measure) {
    cv <- call(glmnet::cv.glmnet, foldid = folds, type.measure = measure)
    list(cvm = cv$cvm[k], cvsd = cv$cvsd[k], chosen = c(cv$lambda.min, cv$lambda.1se))
  }, simplify = FALSE)
  list(right = right, options = options, length = length(m$lambda),
       lambda = m$lambda[k], dev_ratio = m$dev.ratio[k], nulldev = m$nulldev,
       coef = labelled(as.matrix(coef(m))[, k]), cv = measured)
}

traced <- function(x) paste(trimws(capture.output(invisible(x)), "right"), collapse = "\n")

v <- tables$veteran
small <- coxph(Surv(time, status) ~ karno, v)
large <- coxph(Surv(time, status) ~ karno + celltype * trt, v)
weibull <- survreg(Surv(time, status) ~ karno + celltype, v)
stratified <- coxph(Surv(time, status) ~ karno + strata(trt), v)

write_topic("survival", list(
  tables = lapply(tables[-1], as.list),
  cox = list(
    cox("veteran", "Surv(time, status) ~ celltype + karno + log(age)"),
    cox("veteran", "Surv(time, status) ~ karno * trt + strata(celltype)", ties = "breslow"),
    cox("veteran", "Surv(ceiling(time/30), status) ~ karno + age + strata(trt) + strata(prior)",
        weights = "1 + age %% 3"),
    cox("lung", "Surv(time, status) ~ sex + ph.karno", weights = "age/50"),
    cox("lung", "Surv(time, status) ~ factor(sex) + wt.loss + cluster(inst)"),
    cox("heart", "Surv(start, stop, event) ~ age + year + transplant + strata(surgery)"),
    cox("heart", "Surv(start, stop, event) ~ age", subset = "year > 1")
  ),
  aft = list(
    aft("veteran", "Surv(time, status) ~ celltype + karno + log(age)"),
    aft("veteran", "Surv(time, status) ~ karno + strata(trt)", dist = "lognormal"),
    aft("veteran", "Surv(time, status) ~ karno * trt", dist = "loglogistic", weights = "1 + age %% 3"),
    aft("lung", "Surv(time, status) ~ sex + wt.loss", dist = "exponential"),
    aft("lung", "Surv(time, status) ~ sex + age + cluster(inst)", dist = "gaussian"),
    aft("lung", "Surv(time, status) ~ sex + ph.ecog", scale = 0.8)
  ),
  km = list(
    km("veteran", "Surv(time, status) ~ 1"),
    km("veteran", "Surv(time, status) ~ celltype + trt", conf.type = "plain", conf.int = 0.9),
    km("lung", "Surv(time, status) ~ ph.ecog", conf.type = "log-log", weights = "1 + age %% 3"),
    km("lung", "Surv(time, status) ~ strata(sex)", conf.type = "logit", weights = "age/50"),
    km("heart", "Surv(start, stop, event) ~ surgery", conf.type = "arcsin")
  ),
  smooth = list(
    smooth("s(karno, k = 6) + s(age) + celltype"),
    smooth("te(karno, age, k = 3) + s(diagtime, bs = 'cs') + trt")
  ),
  paths = list(
    path("celltype + karno + age + trt + prior + diagtime"),
    path("celltype + karno + age + diagtime", alpha = 0.4, weights = "1 + age %% 3")
  ),
  steps = list(
    cox_trace = traced(step(coxph(Surv(time, status) ~ age + karno + prior, v), ~ . + celltype)),
    survreg_trace = traced(step(survreg(Surv(time, status) ~ trt * karno + age, v), k = 4))
  ),
  zph = sapply(c("km", "rank", "identity", "log"), function(transform) {
    m <- coxph(Surv(time, status) ~ karno + celltype + strata(trt), v, weights = 1 + age %% 3)
    unname(cox.zph(m, transform)$table)
  }, simplify = FALSE),
  text = list(
    zph = printed(cox.zph(large)),
    log_rank = printed(survdiff(Surv(time, status) ~ ph.ecog, tables$lung)),
    peto = printed(survdiff(Surv(time, status) ~ celltype + strata(trt), v, rho = 1)),
    nested = printed(anova(small, large)), drop1 = printed(drop1(large, test = "Chisq")),
    null = printed(coxph(Surv(time, status) ~ 1, v)),
    aliased = printed(summary(coxph(Surv(time, status) ~ karno + I(2 * karno) + trt, v))),
    interaction = printed(coxph(Surv(time, status) ~ karno * strata(trt), v)),
    offset = printed(coxph(Surv(time, status) ~ karno + offset(age / 50), v)),
    mean_curve = printed(survfit(stratified)),
    every_stratum = printed(survfit(stratified, data.frame(karno = c(40, 80)))),
    two_curves = printed(summary(survfit(small, data.frame(karno = c(40, 80))), times = c(10, 100))),
    events = printed(summary(survfit(Surv(time, status) ~ trt, v[c(1:6, 70:75), ]))),
    sequential = printed(anova(weibull)),
    aft_nested = printed(anova(update(weibull, . ~ karno), weibull))
  )
))
