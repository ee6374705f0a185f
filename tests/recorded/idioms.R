# R's answers to calls as analysts write them: abbreviations, components, and less common options.
source("tests/recorded/common.R")
suppressMessages({library(mgcv); library(car); library(lmtest)})

cars <- dataset("mtcars")
new <- data.frame(wt = c(2, 4), hp = c(100, 250))
linear <- lm(mpg ~ wt + hp, cars)
counts <- glm(carb ~ wt + hp, poisson, cars)
smooth <- gam(mpg ~ s(wt, bs = "cr", k = 4) + s(hp, bs = "cr", k = 4), data = cars, sp = c(1, 2))

# Each name is the Python spelling of its value.
numbers <- list(
  "counts.residuals" = counts$residuals,
  "counts.residuals('pearson')" = residuals(counts, "pearson"),
  "resid(counts)" = resid(counts),
  "counts.coef" = counts$coef,
  "counts.fitted" = counts$fitted,
  "linear.assign" = linear$assign,
  "summary(linear).coef" = summary(linear)$coef,
  "anova(linear).F" = anova(linear)$F,
  "anova(counts).Resid_Dev" = anova(counts)$"Resid. Dev",
  "coef(glm('carb ~ wt', poisson, data=cars))" = coef(glm(carb ~ wt, poisson, data = cars)),
  "coef(glm('carb ~ wt', cars, fam='poisson', y=True))" = coef(glm(carb ~ wt, data = cars, fam = "poisson")),
  "update(counts, control={'epsilon': 0.01}).iter" = update(counts, control = list(epsilon = 0.01))$iter,
  "dwtest('mpg ~ wt', data=cars).statistic" = dwtest(mpg ~ wt, data = cars)$statistic,
  "bptest('mpg ~ wt', '~ hp', data=cars).p_value" = bptest(mpg ~ wt, ~ hp, data = cars)$p.value,
  "boxcox('mpg ~ wt', data=cars, lambda_=[0, 1]).y" = MASS::boxcox(mpg ~ wt, data = cars, lambda = 0:1, plotit = FALSE)$y,
  "confint(linear, 2)" = confint(linear, 2),
  "vcov(counts, dispersion=2)" = vcov(counts, dispersion = 2),
  "vcov(smooth, freq=True)" = vcov(smooth, freq = TRUE),
  "concurvity(smooth, full=False).worst" = concurvity(smooth, full = FALSE)$worst,
  "predict(counts, new, 'response', se=True).se" = predict(counts, new, "response", se = TRUE)$se,
  "predict(linear, new, int='pred', scale=2, df=5)" = predict(linear, new, int = "pred", scale = 2, df = 5),
  "predict(linear, new, interval='conf', scale=2)" = predict(linear, new, interval = "conf", scale = 2),
  "predict(linear, new, type='terms', interval='conf').lwr" = predict(linear, new, type = "terms", interval = "conf")$lwr,
  "Anova(linear, white_adjust=True)" = Anova(linear, white.adjust = TRUE),
  "linearHypothesis(linear, 'wt = hp', white_adjust='hc1')" = linearHypothesis(linear, "wt = hp", white.adjust = "hc1"),
  "model_matrix('~ wt + factor(cyl)', cars.head())" = model.matrix(~ wt + factor(cyl), head(cars, 5)),
  "AIC(gam('carb ~ s(hp, k=4, sp=1)', cars, poisson, scale=-1))" = AIC(gam(carb ~ s(hp, k = 4, sp = 1), poisson, cars, scale = -1)),
  "coef(step(update(linear, '. ~ 1'), {'upper': linear}, trace=0))" = coef(step(update(linear, . ~ 1), list(upper = linear), trace = 0))
)

table <- data.frame(x = c(3, 1, 4, 1, 9, 2.6, 5, 8), g = c("Ab1", "b.", NA, "a", "B2", "a", "c", "ab"))
expressions <- c(
  "grepl('^a', g)", "grepl('^a', g, ignore.case = TRUE)", "grepl('.', g, fixed = TRUE)",
  "grepl('[[:digit:]]$', g)", "duplicated(x)", "duplicated(g)", "x + which.max(x) - 2 * which.min(x)",
  sprintf("quantile(x, c(0, 0.1, 0.25, 0.3125, 0.4375, 0.5, 0.9, 1), type = %d)", 1:9)
)

write_topic("idioms", list(
  numbers = lapply(numbers, function(x) I(as.numeric(as.matrix(x)))),
  expressions = sapply(expressions, function(e) as.numeric(eval(str2lang(e), table)), simplify = FALSE),
  profile = labelled(suppressMessages(confint(counts, "hp"))),
  path = printed(step(lm(mpg ~ disp + drat + gear, cars), ~ . + wt + qsec, trace = 0)$anova)
))
