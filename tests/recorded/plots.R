source("tests/recorded/common.R")
library(mgcv)

# Data that both languages can make without a random generator.
wavy <- function(n, tied) {
  i <- seq_len(n)
  x <- (i * 0.6180339887) %% 1
  if (tied) x <- round(x^3, 2)
  list(x = x, y = sin(5 * x) + tan((i * 0.7548776662) %% 1 * 3 - 1.5) / 5)
}
smoothed <- function(n, tied, f, iter, delta) {
  xy <- wavy(n, tied)
  at <- unique(round(seq(1, n, length.out = 12)))
  list(n = n, tied = tied, f = f, iter = iter, delta = delta, at = I(at - 1),
       y = I(lowess(xy$x, xy$y, f, iter, delta)$y[at]))
}

# What plot.lm hands to its panel function, and the curve that it would add.
panels <- function(fit, iter) {
  lapply(c(`1` = 1, `3` = 3, `5` = 5, `6` = 6), function(which) {
    found <- NULL
    plot(fit, which = which, panel = function(x, y, ...) {
      found <<- list(x = unname(x), y = unname(y), lowess = lowess(x, y, iter = iter)$y)
    })
    found
  })
}
quantile_plot <- function(values) qqnorm(unname(values), plot.it = FALSE)

curve <- function(drawn) list(x = drawn$x, fit = c(drawn$fit), se = drawn$se)
cars <- dataset("mtcars")
weighted <- lm(mpg ~ wt, cars, weights = hp * (carb < 8))
moths <- glm(cbind(numdead, numalive) ~ sex + ldose, binomial, dataset("budworm"))
additive <- gam(carb ~ s(wt, k = 4) + s(qsec, k = 4) + am, poisson, cars, method = "REML")
skewed <- gam(mpg ~ s(wt, k = 4), Gamma("log"), cars, sp = 0.1)
surface <- plot(gam(mpg ~ te(wt, qsec, k = 3), data = cars, method = "REML"), n2 = 10, too.far = 0.15)[[1]]
terms <- lm(mpg ~ log(wt) + factor(cyl) + poly(hp, 2), cars)
linear <- lm(mpg ~ wt + hp, cars, weights = carb)
counts <- glm(breaks ~ wool + tension, poisson, dataset("warpbreaks"))

write_topic("plots", list(
  lowess = list(
    smoothed(1, FALSE, 2 / 3, 3, 0), smoothed(2, FALSE, 2 / 3, 3, 0), smoothed(9, FALSE, 2 / 3, 3, 0.01),
    smoothed(60, TRUE, 0.1, 3, 0), smoothed(60, FALSE, 1.5, 1, 0.3), smoothed(3000, FALSE, 2 / 3, 3, 0.01),
    smoothed(9000, TRUE, 0.3, 2, 0.01), smoothed(9000, TRUE, 0.1, 0, 0)
  ),
  weighted = c(panels(weighted, 3), list(`2` = quantile_plot(rstandard(weighted)))),
  moths = c(panels(moths, 0), list(`2` = quantile_plot(rstandard(moths, type = "pearson")))),
  curve = curve(plot(additive, n = 8)[[2]]),
  curve_with_mean = curve(plot(additive, n = 8, seWithMean = TRUE, unconditional = TRUE)[[2]]),
  partial_residuals = c(plot(update(additive, sp = c(0.1, 0.1)), residuals = TRUE)[[1]]$p.resid),
  skewed_partial_residuals = c(plot(skewed, residuals = TRUE)[[1]]$p.resid),
  surface = list(x = surface$x, y = surface$y, fit = c(surface$fit)),
  termplot = lapply(termplot(terms, se = TRUE, plot = FALSE), function(t) list(y = t$y, se = t$se)),
  component_residuals = unname(residuals(terms, "partial")[, 1]),
  added_variable = unname(car::avPlot(linear, "hp")),
  influence = list(hat = unname(hatvalues(moths)), studentized = unname(rstudent(moths)),
                   cooks = unname(cooks.distance(moths))),
  noteworthy = as.integer(rownames(car::influencePlot(moths))) - 1,
  effect = predict(moths, data.frame(sex = "M", ldose = c(0, 2.5, 5)), se.fit = TRUE)[1:2],
  response_lowess = lowess(predict(counts), counts$y, iter = 0)$y
))
