# R's reports of linear and generalised linear models, each beside its Python spelling.
source("tests/recorded/common.R")
suppressMessages({library(MASS); library(car); library(lmtest); library(sandwich); library(mgcv)})

# Each case fits `m` and has a larger `scope`. Formulas and row expressions become strings.
python <- function(e) {
  if (is.logical(e)) return(if (e) "True" else "False")
  if (!is.call(e)) return(if (is.name(e)) gsub(".", "_", e, fixed = TRUE) else deparse(e))
  quoted <- function(x) sprintf("'%s'", deparse1(x))
  name <- deparse(e[[1]])
  if (name == "~") return(quoted(e))
  if (name == "$") return(paste0(python(e[[2]]), ".", python(e[[3]])))
  arguments <- as.list(e)[-1]
  keys <- if (is.null(names(arguments))) character(length(arguments)) else names(arguments)
  values <- Map(function(key, x) if (key %in% c("weights", "offset", "subset")) quoted(x) else python(x),
                keys, arguments)
  inside <- paste0(gsub(".", "_", keys, fixed = TRUE), ifelse(keys == "", "", "="), values, collapse = ", ")
  if (name == "c") sprintf("[%s]", inside) else sprintf("%s(%s)", python(e[[1]]), inside)
}

answers <- list()
case <- function(name, data, model, texts = NULL, numbers = NULL, traces = NULL, tolerance = 1e-6) {
  d <<- dataset(data)
  m <- eval(substitute(model), globalenv())
  record <- function(calls, as) setNames(
    lapply(calls, function(e) as(suppressMessages(suppressWarnings(eval(e, list(m = m), globalenv()))))),
    vapply(calls, python, ""))
  trace <- function(e) paste(trimws(capture.output(invisible(eval(e, list(m = m), globalenv()))), "right"), collapse = "\n")
  first_rows <- function(x) labelled(signif(if (length(dim(x)) < 2) head(c(x), 7) else as.matrix(head(x, 7)), 10))
  answers[[name]] <<- list(
    data = data, model = python(substitute(model)), tolerance = tolerance,
    texts = record(texts, printed), numbers = record(numbers, first_rows),
    traces = setNames(lapply(traces, trace), vapply(traces, python, "")))
}

case("weighted and aliased", "mtcars", lm(mpg ~ wt + factor(cyl) + I(2 * wt), data = d, weights = 1 / disp),
  alist(m, summary(m, correlation = TRUE), anova(m), drop1(m, test = "Chisq"), Anova(m), coeftest(m),
        drop1(m, test = "F", scale = 0.02), add1(m, ~ . + hp + wt:factor(cyl), test = "F"),
        anova(m, update(m, . ~ wt), test = "Cp")),
  alist(confint(m, level = 0.8), vcov(m), residuals(m, type = "pearson"), residuals(m, type = "partial"),
        predict(m, interval = "prediction"), predict(m, d, type = "terms", se.fit = TRUE)$se.fit,
        summary(m)$fstatistic, extractAIC(m), BIC(m)),
  alist(step(m, ~ . + hp)))
case("no intercept", "mtcars", lm(mpg ~ 0 + factor(cyl) + factor(am) + hp, data = d),
  alist(summary(m), anova(m), drop1(m, test = "F"), Anova(m, type = 3), update(m, . ~ 0), summary(update(m, . ~ 0))),
  alist(predict(m, d, type = "terms")),
  alist(step(m, ~ . + wt + factor(gear), k = 4)))
case("missing rows", "airquality", lm(Ozone ~ Solar.R + Wind * Temp, data = d, na.action = "na.exclude"),
  alist(summary(m), Anova(m), Anova(m, vcov. = vcovHC), coeftest(m, vcovHC),
        linearHypothesis(m, c("2 * Wind + Temp = -1", "Wind:Temp")),
        linearHypothesis(m, "Wind = Temp", vcov. = vcovHC(m), test = "Chisq")),
  alist(residuals(m), predict(m, d, interval = "confidence"), predict(m, d, type = "terms"),
        vcovHC(m, type = "const"), vcovHC(m, type = "HC1"), vcovHC(m, type = "HC2"), vcovHC(m, type = "HC4"),
        vcovHC(m, type = "HC4m"), vcovHC(m, type = "HC5"), vcovCL(m, cluster = ~ Month + Day),
        vcovCL(m, cluster = ~ Month + Day, multi0 = TRUE, fix = TRUE), vcovCL(m, cluster = ~ Month, type = "HC2")))
case("few rows", "trees", lm(Volume ~ Girth, data = d, subset = Height > 82), alist(summary(m)))
case("quasi-Poisson", "warpbreaks", glm(breaks ~ wool * tension, data = d, family = quasipoisson),
  alist(m, summary(m), anova(m, test = "Rao"), anova(m, update(m, . ~ wool), test = "Rao"),
        anova(update(m, . ~ wool), m, test = "F"), drop1(m, test = "Chisq"), drop1(m, test = "Rao"), Anova(m),
        Anova(m, test.statistic = "Wald"), Anova(m, type = 3, test.statistic = "F"),
        linearHypothesis(m, "woolB", test = "F")),
  alist(residuals(m), residuals(m, type = "working"), predict(m, d, type = "response", se.fit = TRUE)$se.fit))
case("offset", "insurance", glm(Claims ~ District + Age, data = d, family = poisson, offset = log(Holders)),
  alist(summary(m, dispersion = 2), anova(m, test = "Chisq"), add1(m, ~ . + Group, test = "LRT"), logLik(m)),
  alist(predict(m, d), vcovHC(m, type = "HC0"), vcovCL(m, cluster = ~ Group, type = "HC3"), extractAIC(m, k = 3)),
  alist(step(m, ~ (District + Age + Group)^2)))
case("Gamma", "mtcars", glm(mpg ~ wt + hp + drat, data = d, family = Gamma(link = "log")),
  alist(summary(m), drop1(m, test = "Chisq"), add1(m, ~ . + qsec, test = "F"), anova(m, test = "Cp")),
  traces = alist(step(m, ~ . + qsec + am)))
case("Gaussian", "mtcars", glm(mpg ~ wt + hp + drat, data = d, weights = carb),
  alist(drop1(m, test = "Chisq")), traces = alist(step(m)))
case("negative binomial", "quine", glm.nb(Days ~ Sex, data = d),
  numbers = alist(extractAIC(m)), traces = alist(step(m, ~ Sex + Age + Eth + Lrn)))
case("saturated", "warpbreaks", glm(breaks ~ tension, data = d, family = poisson, subset = breaks == 10 & wool == "A" | breaks == 70),
  numbers = alist(summary(m)$coefficients))
case("profiles", "birthwt", glm(low ~ lwt + smoke + ht, data = d, family = binomial(link = "probit")),
  numbers = alist(confint(m), confint(m, level = 0.8)), tolerance = 1e-3)
case("additive", "airquality",
  gam(Ozone ~ s(Wind, k = 5) + s(Temp, k = 5) + Solar.R, data = d, family = Gamma(link = "log"), method = "REML"),
  numbers = alist(predict(m, d, type = "terms"), predict(m, type = "iterms", se.fit = TRUE)$se.fit,
                  predict(m, terms = "s(Wind)"), predict(m, exclude = "s(Temp)", se.fit = TRUE)$se.fit,
                  predict(m, d, type = "response", se.fit = TRUE, unconditional = TRUE)$se.fit,
                  residuals(m, type = "working"), residuals(m, type = "scaled.pearson"), extractAIC(m)),
  tolerance = 5e-3)

write_topic("reports", answers)
