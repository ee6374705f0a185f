"""The loss of a row, half its deviance, for the usual variance functions and links."""

from libc.float cimport DBL_EPSILON
from libc.math cimport (INFINITY, M_PI, M_SQRT1_2, atan, erfc, exp, expm1, fabs, fmin,
                        isfinite, isnan, log, log1p, pow, sqrt)

import numpy as np

cdef extern from "canonical.h" nogil:
    void canonical_working(bint logit, const double* y, const double* w, const double* eta,
                           Py_ssize_t m, double* loss, double* score, double* weight)
    Py_ssize_t canonical_newton(bint logit, const double* y, const double* w, const double* target,
                                const double* rho, const double* slack, Py_ssize_t m, double* z,
                                double* curvature, double* pending)

cdef enum:
    TILE = 256  # Rows that the vectorised loops take at a time.
    VECTOR_STEPS = 3  # Newton steps that a whole tile may take, before rows go on alone.

cdef enum LinkKind:
    IDENTITY, LOG, LOGIT, PROBIT, CLOGLOG, CAUCHIT, POWER_LINK

cdef enum VarianceKind:
    POWER, BINOMIAL, NEGATIVE_BINOMIAL

LINKS = {"identity": IDENTITY, "log": LOG, "logit": LOGIT, "probit": PROBIT, "cloglog": CLOGLOG,
         "cauchit": CAUCHIT, "power": POWER_LINK}
VARIANCES = {"power": POWER, "binomial": BINOMIAL, "negative_binomial": NEGATIVE_BINOMIAL}

cdef double LEAST_CURVATURE = 0.01  # As a share of the information.
cdef double NORMAL_PEAK = 1 / sqrt(2 * M_PI)
cdef int MOST_NEWTON_STEPS = 200

cdef struct Model:
    LinkKind link
    double link_power
    VarianceKind variance
    double variance_parameter
    double lowest, highest  # The open range of the linear predictor.

cdef struct Mean:
    double value, slope, bend

cdef struct Slopes:
    double gradient, information, curvature


cdef inline Mean probability(double value, double slope, double relative_bend) noexcept nogil:
    """Hold a probability off 0 and 1, so that weights and deviances stay finite."""
    value = DBL_EPSILON if value < DBL_EPSILON else value
    value = 1 - DBL_EPSILON if value > 1 - DBL_EPSILON else value
    slope = DBL_EPSILON if slope < DBL_EPSILON else slope
    return Mean(value, slope, slope * relative_bend)


cdef inline Mean mean_at(const Model* model, double eta) noexcept nogil:
    cdef double e, mu
    if model.link == LOGIT:
        e = exp(-fabs(eta))
        mu = 1 / (1 + e)
        e *= mu
        return probability(mu if eta > 0 else e, e * mu, e - mu if eta > 0 else mu - e)
    if model.link == LOG:
        mu = exp(eta)
        mu = DBL_EPSILON if mu < DBL_EPSILON else mu
        return Mean(mu, mu, mu)
    if model.link == IDENTITY:
        return Mean(eta, 1, 0)
    if model.link == PROBIT:
        return probability(erfc(-eta * M_SQRT1_2) / 2, NORMAL_PEAK * exp(-eta * eta / 2), -eta)
    if model.link == CLOGLOG:
        e = exp(fmin(eta, 100))
        return probability(-expm1(-e), e * exp(-e), 1 - e)
    if model.link == CAUCHIT:
        e = 1 / (1 + eta * eta)
        return probability(0.5 + atan(eta) / M_PI, e / M_PI, -2 * eta * e)
    e = 1 / model.link_power
    mu = 1 / eta if e == -1 else pow(eta, e)
    return Mean(mu, e * mu / eta, e * (e - 1) * mu / (eta * eta))


cdef inline Slopes log_negative_binomial_slopes(double theta, double mu, double y,
                                                double w) noexcept nogil:
    cdef double share = 1 / (mu + theta)
    cdef double ratio = w * theta * share
    cdef double observed = (y + theta) * share
    observed = observed if observed > LEAST_CURVATURE else LEAST_CURVATURE
    return Slopes((mu - y) * ratio, mu * ratio, mu * ratio * observed)


cdef inline Slopes slopes_at(const Model* model, Mean mu, double y, double w) noexcept nogil:
    cdef double variance, log_slope, a = model.variance_parameter
    if model.variance == NEGATIVE_BINOMIAL and model.link == LOG:
        return log_negative_binomial_slopes(a, mu.value, y, w)
    if model.variance == BINOMIAL and model.link == LOGIT:  # μ′ is V, where 1 − μ rounds too.
        return Slopes(w * (mu.value - y), w * mu.slope, w * mu.slope)
    if model.variance == BINOMIAL:
        variance, log_slope = mu.value * (1 - mu.value), 1 - 2 * mu.value
    elif model.variance == NEGATIVE_BINOMIAL:
        variance, log_slope = mu.value * (1 + mu.value / a), 1 + 2 * mu.value / a
    elif a == 0:
        variance, log_slope = 1, 0
    else:
        log_slope = 1 if a == 1 else mu.value if a == 2 else pow(mu.value, a - 1)
        variance, log_slope = log_slope * mu.value, a * log_slope
    cdef double precision = 1 / variance
    cdef double ratio = mu.slope * precision
    cdef double information = w * mu.slope * ratio
    cdef double excess = w * (mu.value - y)
    cdef double observed = information + excess * (mu.bend * precision - ratio * ratio * log_slope)
    cdef double least = LEAST_CURVATURE * information
    return Slopes(excess * ratio, information, observed if observed > least else least)


cdef inline double y_log_ratio(double y, double mu) noexcept nogil:
    return y * log(y / mu) if y > 0 else 0


cdef inline double log_ratio(double top, double bottom, double difference) noexcept nogil:
    return log1p(difference / bottom) if 2 * top > bottom else log(top / bottom)


cdef inline double negative_binomial_loss(double theta, double mu, double y) noexcept nogil:
    """Grouped so that neither a huge count nor a huge θ cancels."""
    cdef double loss = -theta * log_ratio(y + theta, mu + theta, y - mu)
    if y > 0:
        loss += y * log_ratio(y * (mu + theta), mu * (y + theta), theta * (y - mu))
    return loss


cdef inline double loss_at(const Model* model, double mu, double y) noexcept nogil:
    cdef double a = model.variance_parameter
    if model.variance == BINOMIAL:
        if y * (1 - y) == 0:
            return -log(y * mu + (1 - y) * (1 - mu))
        return y_log_ratio(y, mu) + y_log_ratio(1 - y, 1 - mu)
    if model.variance == NEGATIVE_BINOMIAL:
        return negative_binomial_loss(a, mu, y)
    if a == 0:
        return (y - mu) * (y - mu) / 2
    if a == 1:
        return (y * log_ratio(y, mu, y - mu) if y > 1e4 else y_log_ratio(y, mu)) - (y - mu)
    if a == 2:
        return (y - mu) / mu - log((y if y > 0 else 1) / mu)
    if a == 3:
        return (y - mu) * (y - mu) / (2 * y * mu * mu)
    return (pow(y, 2 - a) / ((1 - a) * (2 - a)) - y * pow(mu, 1 - a) / (1 - a)
            + pow(mu, 2 - a) / (2 - a))


cdef inline double prox_at(const Model* model, double y, double w, double target, double rho,
                           double z, double slack, double* curvature) noexcept nogil:
    """Solve loss'(z) + ρ(z − target) = 0 by Newton steps, kept inside a shrinking bracket."""
    cdef double low = model.lowest, high = model.highest, last = INFINITY, excess, step
    cdef Slopes at
    cdef int _
    for _ in range(MOST_NEWTON_STEPS):
        at = slopes_at(model, mean_at(model, z), y, w)
        excess = at.gradient + rho * (z - target)
        if excess < 0:
            low = z
        elif excess != 0:  # Overflow also lands here: it happens only far to the right.
            high = z
        step = -excess / (at.curvature + rho)
        if isfinite(at.curvature):
            curvature[0] = at.curvature
        if fabs(excess) <= rho * slack and model.lowest < z + step < model.highest:
            return z + step
        if not (low < z + step < high and fabs(step) < 0.9 * last):
            if isfinite(high - low):
                step = (low + high) / 2 - z
            else:  # Stride out in search of the bracket's other end.
                step = (2 * last if isfinite(last) else 1 + fabs(z)) * (1 if excess < 0 else -1)
        if z + step <= low or z + step >= high:
            break
        z, last = z + step, fabs(step)
    return z


def residual_squares(const double[:] score, const double[:] weights):
    """The sum of the weights, and the sum and the least of score²/weight."""
    cdef Py_ssize_t tile, i, n = _common_length((score, weights))
    cdef double mass = 0, total = 0, least = INFINITY, part, square
    with nogil:
        for tile in range((n + TILE - 1) // TILE):
            part = 0  # Short sums lose fewer digits.
            for i in range(tile * TILE, min(n, (tile + 1) * TILE)):
                square = score[i] / (weights[i] + 1e-300) * score[i]
                mass, part, least = mass + weights[i], part + square, min(least, square)
            total += part
    return mass, total, total if isnan(total) else least


cdef class Loss:
    """A variance function and a link, applied to arrays of rows."""

    cdef Model model
    cdef bint vectorised, logit

    def __init__(self, str variance, double parameter, str link, double power, double lowest,
                 double highest):
        self.model = Model(LINKS[link], power, VARIANCES[variance], parameter, lowest, highest)
        self.logit = (variance, link) == ("binomial", "logit")
        self.vectorised = self.logit or (variance, parameter, link) == ("power", 1, "log")
        self.vectorised &= lowest == -INFINITY and highest == INFINITY

    def working(self, const double[::1] y, weights, const double[::1] eta, bint observed):
        """The deviance, the scores, and the information or else the observed curvature.

        The deviance is infinite if a row lies outside the range.
        """
        cdef const double[::1] w = np.ascontiguousarray(weights)
        cdef Py_ssize_t tile, at, n = _common_length((y, w, eta))
        scores, bends = np.empty(n), np.empty(n)
        cdef double[::1] score = scores, bend = bends
        cdef double total = 0
        with nogil:
            for tile in range((n + TILE - 1) // TILE):
                at = tile * TILE
                total += self._working(&y[at], &w[at], &eta[at], min(TILE, n - at), observed,
                                       &score[at], &bend[at])
        return 2 * total if isfinite(total) else INFINITY, scores, bends

    cdef double _working(self, const double* y, const double* w, const double* eta, Py_ssize_t m,
                         bint observed, double* score, double* bend) noexcept nogil:
        cdef double[TILE] loss
        cdef double total = 0
        cdef Py_ssize_t i
        cdef Mean mu
        cdef Slopes at
        if self.vectorised:
            canonical_working(self.logit, y, w, eta, m, loss, score, bend)
        for i in range(m):
            if self.vectorised and not isnan(loss[i]):
                total += loss[i]
            elif w[i] != 0 and self.model.lowest < eta[i] < self.model.highest:
                mu = mean_at(&self.model, eta[i])
                at = slopes_at(&self.model, mu, y[i], w[i])
                total += w[i] * loss_at(&self.model, mu.value, y[i])
                score[i], bend[i] = -at.gradient, at.curvature if observed else at.information
            else:
                total += 0 if w[i] == 0 else INFINITY
                score[i] = bend[i] = 0
        return total

    def prox(self, const double[::1] y, weights, const double[::1] target, const double[::1] rho,
             const double[::1] start, const double[::1] slack):
        """Minimise loss(z) + ρ(z − target)²/2 in each row; also give the curvature there."""
        cdef const double[::1] w = np.ascontiguousarray(weights)
        cdef Py_ssize_t tile, at, n = _common_length((y, w, target, rho, start, slack))
        solutions, curvatures = np.empty(n), np.empty(n)
        cdef double[::1] z = solutions, curvature = curvatures
        with nogil:
            for tile in range((n + TILE - 1) // TILE):
                at = tile * TILE
                self._prox(&y[at], &w[at], &target[at], &rho[at], &start[at], &slack[at],
                           min(TILE, n - at), &z[at], &curvature[at])
        return solutions, curvatures

    cdef void _prox(self, const double* y, const double* w, const double* target,
                    const double* rho, const double* start, const double* slack, Py_ssize_t m,
                    double* z, double* curvature) noexcept nogil:
        cdef double[TILE] pending
        cdef Py_ssize_t i, left = m
        for i in range(m):
            z[i], curvature[i], pending[i] = start[i], 0, 1
        for i in range(VECTOR_STEPS if self.vectorised else 0):
            if 16 * left > m:
                left = canonical_newton(self.logit, y, w, target, rho, slack, m, z, curvature,
                                        pending)
        for i in range(m if left else 0):
            if pending[i]:
                z[i], curvature[i] = start[i], 0
                if w[i] != 0:
                    z[i] = prox_at(&self.model, y[i], w[i], target[i], rho[i], start[i], slack[i],
                                   &curvature[i])


cdef Py_ssize_t _common_length(tuple arrays) except -1:
    lengths = {len(array) for array in arrays}
    if len(lengths) != 1:
        raise ValueError("the arrays differ in length")
    return lengths.pop()
