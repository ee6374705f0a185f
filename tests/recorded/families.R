# R's answers for the families beyond R's own: from MASS, mgcv, VGAM and pscl.
source("tests/recorded/common.R")
suppressMessages({library(MASS); library(mgcv)})

quine <- dataset("quine"); papers <- dataset("biochemists"); lirat <- dataset("lirat")
prestige <- dataset("prestige"); air <- dataset("airquality")
prestige$share <- prestige$prestige / 100
prestige$rank <- as.integer(cut(prestige$prestige, c(0, 35, 45, 60, 100)))
prestige$w <- rep(1:2, 51)

without_call <- function(x) sub("^\nCall:\n.*?\n\n", "", printed(x), perl = FALSE)
figures <- function(m) list(
  fitted = I(unname(fitted(m))[1:8]), se = I(unname(sqrt(diag(m$Vp)))[1:2]), edf = sum(m$edf),
  theta = if (is.function(m$family$getTheta) && inherits(m$family, "extended.family")) I(m$family$getTheta(TRUE)),
  score = as.numeric(m$gcv.ubre), scale = as.numeric(m$sig2), deviance = m$deviance
)
reports <- function(m) c(figures(m), list(
  null = m$null.deviance, loglik = as.numeric(logLik(m)), AIC = AIC(m), aic = m$aic,
  residuals = I(unname(residuals(m))[1:8]), response = I(unname(residuals(m, "response"))[1:8])
))

full <- glm.nb(Days ~ Sex + Age + Eth, quine, control = glm.control(epsilon = 1e-12))
small <- update(full, . ~ . - Age)
fixed <- glm(Days ~ Sex + Eth, negative.binomial(2), quine)
ordered_gam <- gam(rank ~ s(education, k = 5) + women, ocat(R = 4), prestige)
heavy <- gam(Ozone ~ s(Wind, k = 5) + Temp, scat(), air)
# mgcv's own search for this null deviance stops short of the minimum.
least_null <- optimize(function(mu) sum(heavy$family$dev.resids(heavy$y, mu, 1)), range(heavy$y))$objective
chances <- predict(ordered_gam, prestige[1:3, ], type = "response", se.fit = TRUE)
odds <- polr(ordered(rank) ~ education + women, prestige, Hess = TRUE, control = list(reltol = 1e-15))
litters <- VGAM::vglm(cbind(R, N - R) ~ hb + factor(grp), VGAM::betabinomial(zero = 2), lirat, epsilon = 1e-12)
part <- function(dist) {
  h <- pscl::hurdle(art ~ fem + ment, papers, dist = dist, reltol = 1e-15)
  list(coef = I(unname(coef(h, "count"))), se = I(unname(sqrt(diag(vcov(h, "count"))))),
       theta = unname(h$theta), se_log_theta = unname(h$SE.logtheta))
}
truncated <- VGAM::vglm(art ~ fem + ment, VGAM::pospoisson(), subset(papers, art > 0), epsilon = 1e-12)
od <- glm.nb(stack.loss ~ Acid.Conc., dataset("stackloss"))
groups <- lda(am ~ wt + hp, dataset("mtcars"))
halves <- transform(quine, z = pmax(Days, 0.5))

write_topic("families", list(
  glm_nb = list(summary = without_call(summary(full)), anova = printed(suppressWarnings(anova(full))),
                nested = printed(anova(small, full)), confint = labelled(suppressMessages(confint(full))),
                drop1 = labelled(drop1(full, test = "Chisq"))),
  fixed = without_call(summary(fixed)),
  tweedie_glm = without_call(summary(glm(Days ~ Sex + Eth, Tweedie(1.4), quine))),
  nb = reports(gam(Ozone ~ s(Temp, k = 5) + Wind, nb(), air)),
  nb_ml = reports(gam(Ozone ~ s(Temp, k = 5) + Wind, nb(link = "sqrt"), air, method = "ML")),
  negbin = reports(gam(Ozone ~ s(Temp, k = 5) + Wind, negbin(4), air)),
  nb_bam = figures(bam(Ozone ~ s(Temp, k = 5) + Wind, nb(), air)),
  tw = reports(gam(women ~ s(income, k = 5) + education, tw(), prestige, weights = w)),
  tw_bam = figures(bam(women ~ s(income, k = 5) + education, tw(), prestige)),
  tw_bam_large = figures(bam(Ozone ~ s(Wind) + s(Temp) + Day, tw(), air)),
  tw_no_intercept = reports(gam(women ~ s(income, k = 5) + type - 1 + offset(log(w)), tw(), prestige)),
  betar_no_intercept = reports(gam(share ~ s(income, k = 5) + type - 1 + offset(log(w)), betar(), prestige)),
  bam_fixed_sp = lapply(c(plain = FALSE, discrete = TRUE), function(discrete) {
    m <- bam(Ozone ~ s(Wind, bs = "cr") + s(Temp, bs = "cr") + Day, data = air, sp = c(-1, 10), discrete = discrete)
    sqrt(m$Vp[2, 2])
  }),
  Tweedie = reports(gam(women ~ s(income, k = 5) + education, Tweedie(1.6), prestige)),
  betar = reports(gam(share ~ s(income, k = 5) + education, betar(link = "probit"), prestige)),
  betar_skewed = reports(gam(I((Ozone / 170)^2) ~ s(Wind, k = 5), betar(), air)),
  scat = modifyList(reports(heavy), list(null = least_null)),
  # gam's own search ends in a step failure on these data.
  scat_two_peaks = figures(bam(foodexp ~ s(income), scat(), dataset("engel"))),
  working_theta = lapply(list(nb(2), negbin(2), tw(1.3, a = 1.1), betar(7), scat(c(5, 2)), ocat(c(1, 2))),
                         function(family) I(family$getTheta())),
  ocat = reports(ordered_gam),
  ocat_chances = list(fit = unname(chances$fit), se = unname(chances$se.fit)),
  polr = list(coef = I(unname(coef(odds))), zeta = I(unname(odds$zeta)), vcov = unname(vcov(odds)),
              loglik = as.numeric(logLik(odds)), confint = unname(suppressMessages(confint(odds))),
              drop1 = I(drop1(odds, test = "Chisq")$LRT[-1])),
  betabinomial = list(coef = I(unname(VGAM::coef(litters, matrix = TRUE)[, 1])),
                      rho = plogis(VGAM::coef(litters)[[2]]), loglik = VGAM::logLik(litters)),
  ztpoisson = c(part("poisson"), list(fitted = I(as.numeric(VGAM::fitted(truncated))[1:5]),
                                      loglik = VGAM::logLik(truncated))),
  ztnb = part("negbin"),
  overdispersion = 2 * as.numeric(logLik(od) - logLik(glm(formula(od), poisson, dataset("stackloss")))),
  discriminant = I(unname(qlogis(predict(groups)$posterior[1:6, 2]))),
  minimum_chisq = I(unname(coef(lm(log(z) ~ Sex + Eth, halves, weights = z))))
))
