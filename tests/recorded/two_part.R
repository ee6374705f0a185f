# pscl's answers, with its optimiser tightened, and mgcv's for a hurdle with smooths.
source("tests/recorded/common.R")
suppressMessages(library(pscl))

tables <- list(quine = dataset("quine"), biochemists = dataset("biochemists"))
brief <- function(x) {
  x <- as.matrix(x)
  signif(unname(rbind(head(x, 4), colSums(x^2))), 10)
}

case <- function(fun, data, formula, ...) {
  options <- list(...)
  quoted <- names(options) %in% c("weights", "subset", "offset")
  given <- replace(options, quoted, lapply(options[quoted], str2lang))
  d <<- tables[[data]]
  m <- eval(as.call(c(as.name(fun), as.formula(formula, globalenv()), data = quote(d), given,
                      reltol = 1e-16)))
  new <- d[c(3, 40, 90), ]
  types <- c("response", "count", "zero", "prob")
  list(fun = fun, data = data, formula = formula, options = options, coef = labelled(coef(m)),
       errors = unname(sqrt(diag(vcov(m)))), logLik = c(logLik(m)), AIC = AIC(m),
       theta = unname(m$theta), fitted = brief(fitted(m)), pearson = brief(residuals(m)),
       predict = sapply(types, function(type) {
         x <- predict(m, new, type = type)
         brief(if (type == "prob") x[, 1:4] else x)
       }, simplify = FALSE),
       print = printed(m), summary = printed(summary(m)))
}

b <- tables$biochemists
both <- mgcv::gam(list(art ~ fem + s(ment), ~ kid5 + s(ment, k = 6) + s(phd)), mgcv::ziplss(), b)
s <- summary(both)

write_topic("two_part", list(
  cases = list(
    case("hurdle", "quine", "Days ~ Eth + Age | Sex + Eth", dist = "negbin"),
    case("hurdle", "biochemists", "art ~ mar + log(phd)", link = "probit", weights = "1 + kid5"),
    case("hurdle", "biochemists", "art ~ fem + offset(log(phd)) | ment + mar", dist = "geometric",
         zero.dist = "poisson"),
    case("zeroinfl", "quine", "Days ~ Eth * Sex + Lrn | Eth", link = "cloglog"),
    case("zeroinfl", "biochemists", "art ~ . | ment + mar", dist = "negbin"),
    case("zeroinfl", "biochemists", "art ~ fem + ment | phd + offset(-ment/10)", subset = "kid5 < 2",
         link = "cauchit", weights = "1 + kid5")
  ),
  nested = printed(lmtest::lrtest(hurdle(art ~ fem | 1, b), hurdle(art ~ fem + mar | phd, b))),
  ziplss = list(p_table = labelled(s$p.table), s_table = labelled(s$s.table),
                logLik = c(logLik(both)), df = attr(logLik(both), "df"))
))
