# R's, mgcv's and brglm2's numbers for whole fits. Each is stored under its Python spelling.
source("tests/recorded/common.R")
suppressMessages(library(mgcv))

in_r <- function(call) {
  call <- sub("\\(\"([^\"]*)\"", "(\\1", gsub("inverse_gaussian", "inverse.gaussian", call))
  call <- sub("firth=True", "method=brglm2::brglmFit, epsilon=1e-12, maxit=500", call)
  eval(parse(text = gsub("True", "TRUE", call)))
}

generalized <- c(
  'glm("Ozone ~ Wind + Temp", data=dataset("airquality"), family=gaussian("log"))',
  'glm("Ozone ~ Wind + Temp", data=dataset("airquality"), family=Gamma("log"))',
  'glm("Volume ~ Girth", data=dataset("trees"), family=inverse_gaussian("identity"))',
  'glm("low ~ age + lwt", data=dataset("birthwt"), family=binomial("cloglog"))',
  'glm("breaks ~ 0 + wool + tension", data=dataset("warpbreaks"), family=poisson("sqrt"))',
  'glm("Claims ~ Age + offset(log(Holders))", data=dataset("insurance"), family=poisson)',
  'glm("mpg ~ wt", data=dataset("mtcars"), family=quasi(link="inverse", variance="mu"))',
  'glm("Prop ~ Dist", data=dataset("putts"), family=quasibinomial("probit"))'
)
reduced <- c(
  'glm("HG ~ NV + PI + EH", data=dataset("endometrial"), family=binomial("probit"), firth=True)',
  'glm("cbind(numdead, numalive) ~ sex * ldose", data=dataset("budworm"), family=binomial, firth=True)'
)
air <- 'data=dataset("airquality")'
additive <- c(
  'gam("accel ~ s(times, k=20)", data=dataset("mcycle"), method="REML")',
  'gam("accel ~ s(times)", data=dataset("mcycle"))',
  'gam("possums ~ s(stags) + s(bark) + habitat", data=dataset("possums"), family=poisson)',
  'gam("cbind(ha, ok) ~ s(ck, k=6)", data=dataset("heart"), family=binomial, method="ML")',
  'gam("log(weight) ~ s(Time, k=6) + s(Chick, bs=\'re\')", data=dataset("chickweight"), method="REML")',
  sprintf('gam("Ozone ~ s(Wind) + s(Temp)", %s, family=Gamma("log"), method="REML")', air),
  sprintf('gam("Ozone ~ s(Wind) + s(Temp)", %s, family=Gamma("log"), gamma=1.4)', air),
  sprintf('gam("Ozone ~ s(Wind) + s(Temp)", %s, family=quasipoisson, method="REML", gamma=1.4)', air),
  sprintf('gam("Ozone ~ s(Wind) + Temp", %s, family=inverse_gaussian("log"), method="REML")', air),
  sprintf('gam("log(Ozone) ~ te(Wind, Temp) + s(Day)", %s, method="REML")', air),
  sprintf('gam("Ozone ~ s(Wind, sp=3) + s(Temp)", %s, method="REML")', air),
  sprintf('gam("Ozone ~ Wind + Temp", %s, family=Gamma)', air),
  sprintf('bam("Ozone ~ s(Wind, bs=\'cr\') + s(Temp, bs=\'cr\')", %s, family=Gamma("log"))', air),
  sprintf('bam("Ozone ~ s(Wind, bs=\'cr\') + s(Temp, bs=\'cr\')", %s, family=poisson)', air)
)

of_glm <- function(call) {
  m <- in_r(call)
  list(coefficients = unname(coef(m)), errors = unname(sqrt(diag(vcov(m)))), deviance = m$deviance,
       null_deviance = m$null.deviance, aic = m$aic, iter = m$iter)
}
of_gam <- function(call) {
  m <- in_r(call)
  list(score = as.numeric(m$gcv.ubre), edf = sum(m$edf), edf1 = sum(m$edf1), scale = m$sig2 * 1,
       df = attr(logLik(m), "df"), aic = AIC(m), fitted = unname(head(fitted(m), 5)))
}
write_topic("fits", list(
  generalized = sapply(generalized, of_glm, simplify = FALSE),
  reduced = sapply(reduced, of_glm, simplify = FALSE),
  additive = sapply(additive, of_gam, simplify = FALSE),
  bam_with_gamma = lapply(list(gaussian = gaussian, quasipoisson = quasipoisson), function(family) {
    diag(bam(Ozone ~ s(Wind, bs = "cr") + Temp, family, dataset("airquality"), gamma = 2)$Vp)[1:2]
  })
))
