# Random numbers through R's formatters. For a wide search, pass a larger number of cases.
source("tests/recorded/common.R")
set.seed(1)
draw <- function(n) {
  x <- rnorm(n) * 10^(sample(-6:6, 1) + rnorm(n) * sample(0:3, 1))
  if (runif(1) < 0.3) x <- signif(x, sample(1:5, 1))
  if (runif(1) < 0.1) x[sample(n, 1)] <- sample(c(0, NA, 99999.7, 1e5, 1e-120, 9.9996), 1)
  x
}
draw_p <- function(n) runif(n)^sample(c(1, 3, 10, 40), 1)
labels <- function(n) paste0(strrep("x", sample(c(1:12, 45), n, TRUE)), seq_len(n))
text <- function(x) I(capture.output(x))
exact <- function(x) I(ifelse(is.na(x), "nan", sprintf("%.17g", x)))
case <- function() {
  n <- sample(1:5, 1); digits <- sample(3:7, 1); names <- labels(n)
  x <- draw(n); se <- abs(x * rlnorm(n, -1, 2)) + 1e-9; p <- draw_p(n); other <- abs(draw(n))
  coefficients <- cbind(Estimate = x, `Std. Error` = se, `t value` = x / se, `Pr(>|t|)` = p)
  tests <- cbind(Df = seq_len(n), `Sum Sq` = se, RSS = other, `F value` = x / se, `Pr(>F)` = p)
  rownames(coefficients) <- rownames(tests) <- names
  tests[n, 4:5] <- NA
  colnames(tests)[4] <- statistic <- sample(c("F value", "F", "Chisq", "Cp", "LRT"), 1)
  list(digits = digits, statistic = statistic,
       names = I(names), x = exact(x), se = exact(se), p = exact(p), other = exact(other),
       format = I(format(x, digits = digits)), format_c = I(formatC(x, digits = digits, width = 1)),
       pval = I(format.pval(p, digits = digits)), zap = I(format(zapsmall(x, digits), digits = 12)),
       vector = text(print(setNames(x, names), digits = digits)),
       matrix = text(print(coefficients, digits = digits)),
       coefficients = text(printCoefmat(coefficients, digits = digits)),
       anova = text(print(structure(as.data.frame(tests), class = c("anova", "data.frame")))))
}
n_cases <- as.integer(c(commandArgs(TRUE), 40)[1])
write_topic("tables", setNames(replicate(n_cases, case(), simplify = FALSE), seq_len(n_cases)))
