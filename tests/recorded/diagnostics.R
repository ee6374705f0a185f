source("tests/recorded/common.R")
suppressMessages({library(car); library(lmtest); library(mgcv)})

# tests/inference/diagnostics/conftest.py builds the same table and models.
cars <- dataset("mtcars")[1:14, ]
cars$w <- c(0, 1, 2, 1, 1, 3, 1, 1, 2, 1, 0.5, 1, 2, 1)
cars$alone <- as.numeric(seq_len(14) == 3)
cars$gappy <- replace(cars$wt, 5, NA)
models <- list(
  zero_weight = lm(mpg ~ wt + hp, cars, weights = w),
  aliased = lm(mpg ~ wt + I(2 * wt) + hp, cars),
  leverage_one = lm(mpg ~ wt + alone, cars),
  excluded = lm(mpg ~ gappy, cars, na.action = na.exclude),
  no_intercept = lm(mpg ~ 0 + wt + hp, cars),
  offset = glm(carb ~ hp + offset(log(wt)), poisson, cars, weights = w),
  quasi = glm(carb ~ hp, quasipoisson, cars),
  gamma = glm(mpg ~ wt + factor(cyl), Gamma("log"), cars),
  binary = glm(vs ~ wt, binomial("probit"), cars),
  gaussian = glm(mpg ~ wt, gaussian("log"), cars),
  negbin = MASS::glm.nb(hp ~ wt, cars)
)
measures <- function(m) lapply(list(
  hatvalues = hatvalues(m), rstandard = rstandard(m), rstudent = rstudent(m),
  cooks_distance = cooks.distance(m), dffits = dffits(m), covratio = covratio(m),
  dfbeta = dfbeta(m), dfbetas = dfbetas(m)
), function(x) labelled(signif(x, 10)))

trees <- lm(Volume ~ Girth + Height, dataset("trees"))
engel <- lm(foodexp ~ income, dataset("engel"))
prestige <- dataset("prestige")
long_names <- lm(Fertility ~ Agriculture + I(Education^2) + Infant.Mortality * Catholic, dataset("swiss")[1:12, ])
numbers <- function(test) unname(c(test$statistic, test$parameter, test$p.value))
power_of <- function(m) unname(powerTransform(m)$lambda)
# car centres the residuals, which without an intercept is not the likelihood's maximum.
through_origin <- optimize(function(power) with(dataset("trees"),
  logLik(lm((Volume^power - 1) / power ~ 0 + Girth + Height)) + power * sum(log(Volume))
), c(0.01, 1), maximum = TRUE, tol = 1e-9)$maximum
profile <- MASS::boxcox(trees, plotit = FALSE)
fine <- MASS::boxcox(trees, lambda = seq(0, 0.6, 1e-4), plotit = FALSE, interp = FALSE)
cycle <- gam(accel ~ s(times), data = dataset("mcycle"))
breaks <- glm(breaks ~ wool + tension, poisson, dataset("warpbreaks"), epsilon = 1e-14)
squared <- update(breaks, . ~ . + square, data = cbind(dataset("warpbreaks"), square = predict(breaks)^2))
labels <- c("Infant.Mortality", "factor(cyl)6", "factor(cyl)8", "poly(hp, 2)1", "poly(hp, 2)2", "log(disp)",
            "typeprof", "tensionM", "woolB:tensionH", "international business", "Examination", "education")

write_topic("diagnostics", list(
  measures = lapply(models, measures),
  predictive = labelled(rstandard(models$zero_weight, type = "predictive")),
  gam = list(hat = cycle$hat[1:8], cooks = cooks.distance(cycle)[1:8]),
  table = lapply(list(long_names, models$excluded, models$leverage_one), function(m) printed(influence.measures(m))),
  table_summary = paste(trimws(capture.output(summary(influence.measures(long_names))), "right"), collapse = "\n"),
  abbreviations = list(names = labels, short = unname(abbreviate(labels))),
  outliers = lapply(list(outlierTest(engel), outlierTest(trees), outlierTest(trees, cutoff = Inf, n.max = 3),
                         outlierTest(models$quasi), outlierTest(models$leverage_one), outlierTest(models$negbin)), printed),
  vif = labelled(vif(lm(prestige ~ income + type + poly(education, 2), prestige))),
  vif_weighted = labelled(vif(glm(carb ~ hp + wt + qsec, quasipoisson, cars, weights = w + 1))),
  vif_no_intercept = labelled(suppressWarnings(vif(models$no_intercept))),
  dw_text = printed(dwtest(trees)),
  dw = lapply(list(dwtest(trees, alternative = "less"), dwtest(trees, exact = FALSE), dwtest(engel),
                   dwtest(trees, order.by = ~Height, data = dataset("trees"), alternative = "two.sided"),
                   dwtest(models$no_intercept), dwtest(lm(prestige ~ type + income, prestige))), numbers),
  bp_text = printed(bptest(trees, studentize = FALSE)),
  bp = lapply(list(bptest(engel), bptest(models$aliased), bptest(models$no_intercept),
                   bptest(trees, ~ Height + I(Height^2), data = dataset("trees")),
                   bptest(lm(prestige ~ type * income, prestige))), numbers),
  boxcox = list(y = profile$y, interval = range(fine$x[fine$y > max(fine$y) - qchisq(0.95, 1) / 2]),
                powers = c(power_of(trees), power_of(update(trees, weights = Height)), through_origin),
                tests = c(testTransform(powerTransform(trees), 0)$LRT, testTransform(powerTransform(trees), 1)$LRT)),
  link_score = anova(breaks, squared, test = "Rao")$Rao[2],
  fletcher = gam(art ~ fem + ment, quasipoisson, dataset("biochemists"))$scale,
  power_text = printed(power.t.test(n = 20, delta = 1, type = "paired")),
  power = c(power.t.test(delta = 0.3, power = 0.9, tol = 1e-12)$n,
            power.t.test(n = 12, power = 0.7, sd = 3, alternative = "one.sided", tol = 1e-12)$delta,
            power.t.test(n = 12, delta = 2, sd = NULL, power = 0.7, type = "one.sample", tol = 1e-12)$sd,
            power.t.test(n = 12, delta = 1, sig.level = NULL, power = 0.7, tol = 1e-12)$sig.level,
            power.t.test(n = 15, delta = 0.4, strict = TRUE)$power,
            power.t.test(n = 15, delta = 0.4, alternative = "one.sided")$power,
            power.anova.test(groups = 4, n = 5, between.var = 1, within.var = 3)$power)
))
