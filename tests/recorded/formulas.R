source("tests/recorded/common.R")
library(splines)
library(survival)

d <- dataset("mtcars")[c("mpg", "cyl", "hp", "wt", "am", "gear", "carb")]
d$g <- rep(c("placebo", "Zinc", "aspirin", "Iron"), 8)
d$gap <- replace(d$wt, c(2, 9), NA)
new <- transform(d[c(1, 3, 5, 8), ], hp = c(40, 120, 200, 400), wt = c(1, 2.5, 3.3, 6))

# A matrix is kept as its column names and one weighted sum of each column.
digest <- function(X) I(as.numeric(sin(seq_len(nrow(X))) %*% X))
design <- function(text, ..., replay = FALSE) {
  frame <- model.frame(as.formula(text), d, drop.unused.levels = TRUE)
  terms <- attr(frame, "terms")
  X <- model.matrix(terms, frame, ...)
  answer <- list(names = I(colnames(X)), assign = I(attr(X, "assign")), sums = digest(X))
  if (replay) answer$new <- digest(suppressWarnings(model.matrix(terms, new)))
  answer
}
each <- function(texts, f, ...) sapply(texts, f, ..., simplify = FALSE)

algebra <- c(
  "y ~ (a + b)/(c + d)", "y ~ (a + b) %in% (c + d)", "y ~ (a + b) * (c + d)", "y ~ (a + b + c)^2",
  "y ~ (c + a:b + d)^3", "y ~ a * 1", "y ~ (1 + a):b", "y ~ (a - 1) * b", "y ~ a - (b - 1)",
  "y ~ a - 0", "y ~ -a + b", "y ~ a + b + -b", "y ~ a * offset(b)", "y ~ FALSE + a", "y ~ NULL",
  "y ~ 0", "y ~ a + b:a - a:b", "y ~ b:a - 1 + offset(z)", "y ~ a/b/c", "y ~ a * b * c - a:b:c",
  "~ 0 + a + 1", "y ~ a + (b | c)"
)
texts <- c(
  "a%%b+a%/%b+a%in%b", "-x ^ 2*( y/z )", "c(1e5,123456,1e-4,.0001234,0x1F,2L,1e15,0.10)",
  "f('a\"b\\n',`x y`=`if`,é.1=TRUE)", "!a==b&c|d", "2^-x:3", "M[,1]+d$x+d[['x']]", "x**2",
  "splines::ns(x,3)", "`_a`+`1a`+.a+`.1`"
)
long <- c(
  paste("y ~", paste0("variable", 1:30, collapse = " + ")),
  paste("y ~ f(", paste0("argument", 1:12, " * other", collapse = ", "), ") + last")
)
updates <- list(
  c("y ~ a * b + offset(w) - 1", "log(.) ~ . - a:b + c"), c("y ~ a + b", "~ .^2"),
  c("y ~ a", ". ~ 1"), c("y ~ a", ". ~ . - a - 1"), c("~ a", "~ . + b"), c("~ a", "y ~ ."),
  c("y ~ a + b", ". ~ log(.)"), c("a + b ~ x", "./2 ~ ."), c("y ~ a + b", ". ~ . * c"),
  c("y ~ a - 1", ". ~ . + 1"), c("y ~ a + b", ". ~ g/.")
)
designs <- paste("mpg ~", c(
  "g * factor(am)", "0 + g:factor(am)", "g/wt - 1", "wt:g + hp:g", "0 + wt + wt:g + wt:I(am > 0)",
  "ordered(gear) * g", "g:poly(wt, 2) + g", "poly(hp, 2):ordered(cyl):cbind(wt, am)", ". - gap - g",
  "cbind(wt, hp + 1) + scale(cbind(wt, hp))", "C(factor(g), sum) + C(factor(cyl), base = 2)",
  "C(factor(carb), poly, 2)", "C(factor(g), contr.treatment(4, base = 3))",
  "C(factor(g), cbind(c(1, 0, -1, 0)))", "C(factor(gear), contr.poly(3, scores = c(1, 2, 9)))",
  "interaction(am, g, sep = '_', lex.order = TRUE)", "interaction(cyl, gear, drop = TRUE)",
  "relevel(factor(cyl), 2) + relevel(factor(g), ref = 'Zinc')", "reorder(g, wt)",
  "factor(cyl, c(8, 4, 6), c('big', 'small', 'small'))", "factor(gear, labels = 'G')",
  "factor(gap > 3, exclude = NULL)", "factor(am * 1e5)", "paste(am, g)",
  "cut(wt, 4)", "cut(hp, c(-Inf, 100, 180, Inf), right = FALSE)", "cut(wt, 0:6, ordered = TRUE)",
  "cut(hp, quantile(hp, 0:5/5), include.lowest = TRUE)", "cut(hp, c(0, 109.99, 110.01, Inf))",
  "cut(wt, 3, labels = FALSE)", "strata(am, g)", "strata(g)", "Surv(hp, am + 1)",
  "ifelse(wt > 3, 'heavy', g)", "bs(pmin(carb, 4), df = 6)", "ns(pmax(carb, 2), df = 3)",
  "poly(wt, 2L) + I(hp * 2L)", "as.vector(factor(cyl, c(8, 4, 6)))", "c(factor(cyl, c(8, 4, 6)))",
  "factor(as.integer(am * 1e5))", "factor(gap > 3, levels = c(NA, TRUE, FALSE), exclude = NULL)",
  "reorder(g, hp, max)", "strata(am, gap > 3, na.group = TRUE)",
  "cut(as.Date('2020-01-01') + carb, as.Date(c('2020-01-02', '2020-01-05', '2020-02-01')))"
))
replays <- paste("mpg ~", c(
  "poly(hp, 4)", "poly(hp, wt, degree = 3)", "poly(hp, wt, degree = 2, raw = TRUE)", "scale(wt)",
  "scale(hp, center = FALSE) + scale(wt, center = 3, scale = FALSE)", "bs(hp)", "bs(wt, df = 7, degree = 2)",
  "bs(wt, knots = c(3, 2.5), degree = 1, intercept = TRUE)", "ns(hp, 1)", "ns(hp, df = 5)",
  "ns(wt, 4, intercept = TRUE)", "ns(wt, df = 3, Boundary.knots = c(2, 4))", "ns(gap, 2) * wt"
))
expressions <- c(
  "-wt^2 + 2^-am", "-hp %% 7 + hp %/% -7", "wt %% 0.5", "gap > 3 | am", "gap > 3 & am", "!gap > 3",
  "xor(am, gap > 3)", "cyl %in% 4:6", "gap %in% c(NA, 2.62)", "g %in% c('Iron', 'x')", "g < 'b'",
  "ordered(gear) >= 4", "cyl == '6'", "ifelse(gap > 3, hp, NA)", "pmin(gap, 3, na.rm = TRUE)",
  "pmax(gap, 3, am * 4)", "is.na(gap)", "as.numeric(factor(g))", "as.integer(-wt)",
  "as.numeric(as.character(factor(cyl)))", "log(hp, 3) + log(hp, base = 2) + log1p(am)",
  "round(wt, 2)", "round(wt, 1) + round(hp, -1) + round(carb/2)", "signif(hp * wt, 2)",
  "trunc(-wt) + ceiling(wt) + floor(wt) + sign(am)", "gamma(wt) + lgamma(hp) + choose(cyl, 2)",
  "plogis(wt) + qnorm(1/hp) + atan2(wt, am) + sinpi(wt)", "(hp - mean(hp))/sd(hp)", "rank(hp)",
  "wt - median(gap, na.rm = TRUE) + mean(hp, trim = 0.1)", "wt * IQR(hp) + mad(hp) + var(wt)",
  "hp/max(hp, 400) + min(wt) + sum(am) + length(g)", "wt - weighted.mean(wt, hp) - wt[3]",
  "seq_along(g) * rep(1:2, 16) + rep(c(0, 5), each = 16) + seq(0, 1, length.out = 32)",
  "rowMeans(cbind(gap, hp), na.rm = TRUE)", "findInterval(wt, c(2, 3.44))", "nchar(g)",
  "wt - ave(wt, cyl, g)", "scale(hp)[, 1]", "complete.cases(gap, g)", "month.abb[gear] == 'Mar'",
  "as.numeric(as.vector(factor(cyl)))", "wt/mad(wt, 0) + mad(hp, constant = 1)", "wt/diff(range(wt))",
  "ave(wt, g, FUN = median) + ave(gap, g, FUN = length)", "ave(gap, cyl, FUN = sd)", "sort(wt)",
  "choose(-carb, gear) + choose(wt, am - 1)", "wt/length(cbind(wt, hp))", "am + any(am > 1, cyl > 6)"
)
contrasts <- c("contr.sum", "contr.helmert", "contr.poly", "contr.SAS", "contr.treatment")
labels <- c(
  "b", "B", "a b", "ab", "a_b", "a-b", "Ab", "aB", "a10", "a2", "10", "2", "<5", ">5", "(0,1]", "é",
  "É", "e", "ez", "Zürich", "Zug", "Århus", "Aarhus", "Øst", "oz", "ß", "st", "æ", "af", "α", "中",
  "", " x", "$", "€", "+", "côte", "coté", "cote", "côté", "Łódź", "Lublin", "è", "ê", "ë"
)

write_topic("formulas", list(
  algebra = each(algebra, function(text) {
    terms <- terms(as.formula(text), simplify = TRUE)
    list(labels = I(attr(terms, "term.labels")), simplified = deparse1(formula(terms)))
  }),
  deparsed = each(texts, function(text) deparse1(str2lang(text))),
  wrapped = each(long, function(text) deparse(as.formula(text))),
  updates = lapply(updates, function(u) c(u, deparse1(update(as.formula(u[1]), as.formula(u[2]))))),
  designs = each(designs, design),
  replays = each(replays, design, replay = TRUE),
  expressions = each(expressions, function(text) signif(as.numeric(eval(str2lang(text), d)), 12)),
  contrasts = each(contrasts, function(name) design("~ g * wt", contrasts.arg = list(g = name))),
  sorted = sort(labels)
))
