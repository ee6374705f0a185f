/* Vectorised loops for the two commonest losses: the binomial's with the logit link and Poisson's
   with the log. For both, the gradient is w(mu - y) and the curvature w mu'. A row that these
   loops cannot serve is marked, and left to the general code in losses.pyx. */
#pragma once
#include <float.h>
#include <math.h>

#include "elementary.h"

#define LARGEST_ETA 700.0

typedef struct {
    double mu, slope;
} Moments;

INLINED double at_least(double least, double x) { return x < least ? least : x; }
INLINED double at_most(double most, double x) { return x > most ? most : x; }

/* Held off the edges of the range as in the general code. Meaningless past LARGEST_ETA. */
INLINED Moments moments_at(int logit, double eta) {
    Moments at;
    if (logit) {
        double odds = plain_exp(-fabs(eta)), larger = 1 / (1 + odds), smaller = odds * larger;
        at.mu = at_most(1 - DBL_EPSILON, at_least(DBL_EPSILON, eta > 0 ? larger : smaller));
        at.slope = at_least(DBL_EPSILON, smaller * larger);
    } else
        at.mu = at.slope = at_least(DBL_EPSILON, plain_exp(eta));
    return at;
}

/* NaN for a proportion, and for a count so large that the plain formula would cancel. */
INLINED double loss_or_nan(int logit, double y, double mu) {
    if (logit) {
        double loss = -plain_log(y * mu + (1 - y) * (1 - mu));
        return y * (1 - y) == 0 ? loss : NAN;
    }
    double loss = y * plain_log(at_least(DBL_MIN, y / mu)) - (y - mu);
    return ((y >= 0) & (y <= 1e4)) ? loss : NAN;
}

INLINED void working_loop(int logit, const double *y, const double *w, const double *eta,
                          Py_ssize_t m, double *__restrict loss, double *__restrict score,
                          double *__restrict weight) {
    for (Py_ssize_t i = 0; i < m; i++) {
        Moments at = moments_at(logit, eta[i]);
        double weighted = w[i] * loss_or_nan(logit, y[i], at.mu);
        loss[i] = fabs(eta[i]) <= LARGEST_ETA ? weighted : NAN;
        score[i] = w[i] * (y[i] - at.mu);
        weight[i] = w[i] * at.slope;
    }
}

/* Each row's weighted loss, score and curvature. A row left undone has a NaN loss. */
CLONED static void canonical_working(int logit, const double *y, const double *w,
                                     const double *eta, Py_ssize_t m, double *loss, double *score,
                                     double *weight) {
    if (logit) working_loop(1, y, w, eta, m, loss, score, weight);
    else working_loop(0, y, w, eta, m, loss, score, weight);
}

INLINED Py_ssize_t newton_loop(int logit, const double *y, const double *w, const double *target,
                               const double *rho, const double *slack, Py_ssize_t m,
                               double *__restrict z, double *__restrict curvature,
                               double *__restrict pending) {
    Py_ssize_t left = 0;
    for (Py_ssize_t i = 0; i < m; i++) {
        double from = z[i], before = curvature[i], was_pending = pending[i];
        Moments at = moments_at(logit, from);
        double excess = w[i] * (at.mu - y[i]) + rho[i] * (from - target[i]), bend = w[i] * at.slope;
        double to = from - excess / (bend + rho[i]);
        double still = fabs(excess) <= rho[i] * slack[i] ? 0 : was_pending;
        still = fabs(from) + fabs(to) <= LARGEST_ETA ? still : was_pending;
        z[i] = was_pending != 0 ? to : from;
        curvature[i] = was_pending != 0 ? bend : before;
        pending[i] = still;
        left += (Py_ssize_t)(bits_of(still) >> 61);  /* 1 for 1.0: vector code lacks the cast. */
    }
    return left;
}

/* One plain Newton step on loss'(z) + rho (z - target) = 0 in each row whose `pending` is 1. That
   becomes 0 if the step began within the slack, however it got there. Returns how many are left. */
CLONED static Py_ssize_t canonical_newton(int logit, const double *y, const double *w,
                                          const double *target, const double *rho,
                                          const double *slack, Py_ssize_t m, double *z,
                                          double *curvature, double *pending) {
    if (logit) return newton_loop(1, y, w, target, rho, slack, m, z, curvature, pending);
    return newton_loop(0, y, w, target, rho, slack, m, z, curvature, pending);
}
