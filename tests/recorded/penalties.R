source("tests/recorded/common.R")
suppressMessages(library(glmnet))

path_of <- function(formula, name, ..., measure = "default") {
  data <- dataset(name)
  x <- model.matrix(formula, data)[, -1]
  y <- model.response(model.frame(formula, data))
  cv <- cv.glmnet(x, y, ..., nlambda = 20, thresh = 1e-18, maxit = 1e7, type.measure = measure,
                  foldid = (seq_along(y) - 1) %% 4 + 1)
  fit <- cv$glmnet.fit
  list(lambda = fit$lambda, dev_ratio = fit$dev.ratio, cvm = cv$cvm, cvsd = cv$cvsd,
       choices = c(cv$lambda.min, cv$lambda.1se), path = printed(fit), cv = printed(cv),
       coef = labelled(as.matrix(coef(fit, s = c(1.3, 1.1) * fit$lambda[6]))))
}

swiss <- dataset("swiss")
engel <- dataset("engel")
births <- low ~ age + lwt + smoke + ptl + ht + ui + ftv
relaxed <- glmnet(as.matrix(swiss[-1]), swiss$Fertility, nlambda = 20, relax = TRUE, thresh = 1e-18)
quantile_fit <- quantreg::rq(foodexp ~ income, 0.25, engel, weights = 1000 / income)
set.seed(1)
median_errors <- summary(quantreg::rq(foodexp ~ income, 0.5, engel), se = "boot", bsmethod = "wxy", R = 5000)
resistant <- MASS::rlm(stack.loss ~ ., dataset("stackloss"), weights = Water.Temp, acc = 1e-12, maxit = 500)

families <- list(Gamma("log"), quasipoisson(), poisson("sqrt"), gaussian("log"))
length_with <- function(family) {
  length(glmnet(as.matrix(swiss[-1]), round(swiss$Fertility), family, thresh = 1e-14)$lambda)
}

write_topic("penalties", list(
  lasso = path_of(Fertility ~ ., "swiss"),
  ridge = path_of(Fertility ~ ., "swiss", alpha = 0, measure = "mae"),
  options = path_of(Fertility ~ ., "swiss", alpha = 0.5, standardize = FALSE, intercept = FALSE,
                    penalty.factor = c(0, 1, 2, Inf, 3), weights = swiss$Education),
  wide = path_of(mpg ~ .^2, "mtcars"),
  binomial = path_of(births, "birthwt", family = "binomial", alpha = 0.3, measure = "auc"),
  signed = path_of(births, "birthwt", family = "binomial", lower.limits = 0),
  poisson = path_of(possums ~ ., "possums", family = "poisson", offset = (1:151) / 151),
  lengths = sapply(families, length_with),
  relaxed = labelled(as.matrix(coef(relaxed, s = relaxed$lambda[3], gamma = 0.25))[, 1]),
  quantile = labelled(coef(quantile_fit)),
  quantile_aic = AIC(quantreg::rq(foodexp ~ income, 0.9, engel))[[1]],
  median_errors = coef(median_errors)[, 2],
  huber = labelled(coef(resistant)),
  huber_scale = resistant$s,
  isotonic = isoreg(dataset("nottem")$temp[1:40])$yf
))
