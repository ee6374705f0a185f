# mgcv's reports on fitted GAMs.
source("tests/recorded/common.R")
library(mgcv)

air <- na.omit(dataset("airquality"))
quine <- dataset("quine")
fits <- list(
  gcv = gam(log(Ozone) ~ s(Wind) + s(Solar.R, bs = "cr") + factor(Month), data = air),
  surface = gam(Ozone ~ te(Wind, Temp, k = 4) + s(Day, Solar.R, k = 12), Gamma(link = "log"), air, method = "REML"),
  random = gam(Days ~ Sex + s(Age, bs = "re") + s(Eth, Lrn, bs = "re"), quasipoisson, quine, method = "REML"),
  counts = gam(possums ~ s(stags, k = 5, fx = TRUE) + s(bark, bs = "ts") + habitat, poisson, dataset("possums"), method = "ML"),
  linked = gam(Ozone ~ factor(Month) + s(Wind, id = 1) + s(Temp, id = 1) - 1, data = air, method = "REML"),
  linear = gam(Ozone ~ Wind + Temp, data = air)
)
reports <- lapply(fits, function(fit) {
  tables <- summary(fit)
  list(
    print = printed(fit), summary = printed(tables), anova = printed(anova(fit)),
    p_table = labelled(tables$p.table), pTerms_table = labelled(tables$pTerms.table),
    s_table = if (tables$m) labelled(tables$s.table), r_sq = tables$r.sq, dev_expl = tables$dev.expl
  )
})
small <- gam(Ozone ~ s(Wind), Gamma(link = "log"), air, method = "REML")
uncentred <- gam(prestige ~ type + s(income, by = type, k = 4) + s(education, k = 5), data = na.omit(dataset("prestige")),
                 sp = c(1, 1, 1, 0.1))
band <- function(kind) plot(uncentred, n = 4, seWithMean = kind)[[4]]$se
quietly <- function(x) { capture.output(value <- x); value }

write_topic("gam_inference", c(reports, list(
  known_scale = labelled(summary(fits$gcv, dispersion = 0.5)$s.table),
  frequentist = labelled(summary(fits$random, freq = TRUE)$p.table),
  nested = labelled(as.data.frame(anova(small, fits$surface, test = "F"))),
  vcomp = labelled(quietly(gam.vcomp(fits$random))),
  vcomp_linked = labelled(quietly(gam.vcomp(fits$linked, conf.lev = 0.9))$vc),
  vcomp_gcv = labelled(gam.vcomp(fits$gcv)),
  concurvity = labelled(concurvity(fits$gcv)),
  pairwise = lapply(concurvity(fits$gcv, full = FALSE), labelled),
  k_check = labelled(k.check(fits$gcv)[, 1:3]),
  k_check_tensor = labelled(k.check(gam(prestige ~ te(income, education), data = dataset("prestige")))[, 1:3]),
  k_check_curves = k.check(gam(weight ~ s(Time, Diet, bs = "fs", k = 4, m = 1), data = dataset("chickweight")))[, 3],
  with_mean = list(iterms = labelled(head(predict(uncentred, type = "iterms", se.fit = TRUE)$se.fit, 3)),
                   overall = band(TRUE), parametric = band(2)),
  davies = lapply(c(5, 30, 38), function(q) list(q = q, p = psum.chisq(q, c(1, 1, 1.2, 0.3))))
)))
