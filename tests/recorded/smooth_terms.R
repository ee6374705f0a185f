# mgcv's model matrices and penalties. A penalty is kept as its diagonal and its last column.
source("tests/recorded/common.R")
library(mgcv)

i <- 1:2300
made <- data.frame(y = i %% 7, x = (i * 7919) %% 10007 / 1024, z = (i * i) %% 3001 / 512)
tables <- list(airquality = na.omit(dataset("airquality")), made = made, quakes = dataset("quakes")[1:200, ],
               chickweight = dataset("chickweight"), esoph = dataset("esoph"))
tables$chickweight$late <- factor(tables$chickweight$Time > 9)
nb <- list("1" = 2, "2" = c(1, 3, 4), "3" = c(2, 4), "4" = c(2, 3))

term <- function(data, formula, knots = NULL, select = FALSE) {
  set_up <- suppressWarnings(gam(as.formula(formula), data = tables[[data]], knots = knots, select = select, fit = FALSE))
  rows <- round(seq(1, nrow(set_up$X), length.out = 3))
  list(
    data = data, formula = formula, knots = knots, select = select, rows = rows - 1,
    X = signif(set_up$X[rows, -1], 9), last_name = tail(set_up$term.names, 1), rank = I(set_up$rank),
    S = lapply(set_up$S, function(S) signif(rbind(diag(S), S[, ncol(S)]), 9)),
    labels = I(names(set_up$lsp0)), free = I(sapply(set_up$smooth, `[[`, "null.space.dim"))
  )
}
air <- function(terms, ...) term("airquality", paste("Ozone ~", terms), ...)
chicks <- function(terms, ...) term("chickweight", paste("weight ~", terms), ...)

terms <- list(
  air("s(Wind) + s(log(Solar.R), m = 3, k = 8) + s(Temp, m = c(2, 0))"),
  air("s(Wind, k = 5) + s(Temp, k = 4)", list(Wind = c(2, 5, 9, 14, 21), Temp = c(55, 60, 70, 75, 85, 99))),
  air("s(Wind, Temp, k = 15, bs = 'ts') + s(Solar.R, m = 1, k = 5)"),
  term("quakes", "mag ~ s(lat, long, depth, k = 16)"),
  term("made", "y ~ s(x, k = 6)"),
  term("made", "y ~ s(x, z, k = 8, xt = list(max.knots = 150, seed = 4))"),
  air("s(Wind, bs = 'cr') + s(Temp, bs = 'cr', k = 4)", list(Temp = c(60, 70, 75, 90))),
  air("s(Wind, bs = 'cc') + s(Day, bs = 'cc', k = 6)", list(Day = c(0.5, 31.5))),
  air("s(Wind, bs = 'ps') + s(Temp, bs = 'ps', m = c(3, 1))", list(Temp = c(50, 100))),
  air("s(Wind, bs = 'cp') + s(Day, bs = 'cp', k = 5, m = 1)", list(Day = c(0, 4, 10, 18, 25, 32))),
  air("s(Wind, bs = 'bs', m = c(3, 2, 0)) + s(Temp, bs = 'bs')", list(Temp = c(40, 57, 97, 110))),
  chicks("s(Diet, bs = 're') + s(Time, Diet, bs = 're') + s(Diet, late, bs = 're')"),
  chicks("s(Diet, bs = 'mrf', xt = list(nb = nb))"),
  chicks("s(Diet, bs = 'mrf', k = 3, xt = list(nb = nb))"),
  air("te(Wind, Temp, k = c(3, 9))"),
  air("te(Wind, Temp, bs = c('tp', 'ps'), k = 4)"),
  air("te(Wind, Day, bs = c('ps', 'cc'), k = 4, np = FALSE, m = list(c(2, 1), NA))"),
  air("te(Wind, Temp, Solar.R, d = c(2, 1), k = c(6, 3))"),
  chicks("te(Time, Diet, bs = c('cr', 're'), k = 4)"),
  air("ti(Wind) + ti(Wind, Temp, bs = 'ps') + ti(Day, Solar.R, mc = c(0, 1), k = 3)"),
  chicks("s(Time, by = Diet, bs = 'cr', k = 4)"),
  term("esoph", "ncases ~ s(ncontrols, by = alcgp, k = 4)"),
  air("s(Temp, by = Wind, k = 5) + s(Solar.R, pc = 100, k = 5)"),
  air("s(Temp, id = 1, k = 5) + s(Solar.R, id = 1)"),
  air("s(Wind, k = 5) + s(Temp, k = 5) + s(Wind, Temp, k = 12)"),
  air("s(Wind, bs = 'cr', k = 4) + te(Wind, Temp, k = 4)"),
  air("s(Wind, k = 5) + te(Temp, Solar.R, k = 3) + s(Day, bs = 'cc', k = 5)", select = TRUE)
)

samples <- Map(function(n, seed) {
  set.seed(seed)
  list(n = n, seed = seed, drawn = sample(n, 12))
}, c(13, 2500, 1e6), c(1, 1, 42))

# Fits, since rounding orders the two free directions of a factor smooth.
curves <- sapply(c("tp", "cr", "ps"), simplify = FALSE, function(code) {
  fit <- gam(mag ~ s(depth, zone, bs = "fs", k = 8, xt = code), method = "REML",
             data = transform(tables$quakes, zone = cut(stations, c(0, 16, 25, 40, 200))))
  list(edf = sum(fit$edf), score = unname(c(fit$gcv.ubre)), fitted = fitted(fit)[1:5])
})

write_topic("smooth_terms", c(setNames(terms, seq_along(terms)), list(samples = samples, curves = curves)))
