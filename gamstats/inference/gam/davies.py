"""The distribution of a weighted sum of χ² variables, by the method of Davies (1973, 1980).

The characteristic function is inverted by the trapezoid rule, with the step and the range chosen
from error bounds. The constants are the paper's and the tolerance is mgcv's, so that p-values
agree with mgcv's even where they are smaller than that tolerance.
"""

from __future__ import annotations

import math
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import ArrayLike
from scipy import special

from gamstats.arrays import FloatArray

TOLERANCE = 2e-5
_MOST_TERMS = 100_000
_CHUNK_CELLS = 2**18


@dataclass(frozen=True, eq=False)
class _Mixture:
    """Σ weight × χ²(df), in rising order of |weight|, plus normal noise of variance `blur`."""

    weights: FloatArray
    df: FloatArray
    blur: float = 0.0

    def blurred(self, variance: float) -> _Mixture:
        return replace(self, blur=self.blur + variance)

    def chernoff(self, reach: float) -> tuple[float, float]:
        """A point, further into a tail as |reach| grows, and a bound on the mass beyond it."""
        extreme = max(self.weights.max(), 0) if reach > 0 else min(self.weights.min(), 0)
        u = reach / (1 + 2 * reach * extreme)
        x = 2 * u * self.weights
        exponent = u * u * self.blur + self.df @ (x / (1 - x) + np.log1p(-x))
        return float(u * self.blur + self.df @ (self.weights / (1 - x))), math.exp(-exponent / 2)

    def tail_point(self, reach: float, accuracy: float) -> tuple[float, float]:
        """A point beyond which lies less than `accuracy`, and the reach that gives it."""
        mean = float(self.df @ self.weights)
        short, near = 0.0, mean
        while (found := self.chernoff(reach))[1] > accuracy:
            short, near, reach = reach, found[0], 2 * reach
        far = found[0]
        while (near - mean) / (far - mean) < 0.9:
            middle = (short + reach) / 2
            point, bound = self.chernoff(middle)
            if bound > accuracy:
                short, near = middle, point
            else:
                reach, far = middle, point
        return far, reach

    def truncation_error(self, u: float) -> float:
        """The least of three bounds on the integral beyond u."""
        x = (2 * u * self.weights) ** 2
        large, noise = x > 1, self.blur * u * u
        decay = 2 * noise + self.df @ np.log1p(x)
        modulus = math.exp(-decay / 4) / math.pi
        bounds = [1.0, 2.5 * modulus if decay > 1 else 1.0]
        if large.any():
            asymptote = decay - self.df[large] @ np.log1p(1 / x[large])
            bounds.append(2 * math.exp(-asymptote / 4) / (math.pi * self.df[large].sum()))
        if noise > 0:
            bounds.append(2 * modulus / noise)
        return min(bounds)

    def truncation_point(self, u: float, accuracy: float) -> float:
        while self.truncation_error(u / 4) <= accuracy:
            u /= 4
        while self.truncation_error(u) > accuracy:
            u *= 4
        for divisor in (2.0, 1.4, 1.2, 1.1):
            if self.truncation_error(u / divisor) <= accuracy:
                u /= divisor
        return u

    def blur_error(self, x: float) -> float:
        """The error at x for each unit of added variance; infinite if there is no useful bound."""
        distance, power = abs(x), 0.0
        for j in np.flatnonzero(self.weights * (1 if x > 0 else -1) > 0).tolist():
            size = abs(self.weights[j])
            rest, floor = distance - size * self.df[j], size / 0.0866
            if rest <= floor:
                distance = min(distance, floor)
                power = (distance - rest) / size + self.df[j + 1 :].sum()
                break
            distance = rest
        if power > 100 or distance == 0:
            return math.inf
        return float(2 ** (power / 4) / (math.pi * distance**2))

    def integral(self, q: float, terms: int, step: float, less_blur: float = math.inf) -> float:
        """The trapezoid sum, less what it would be with `less_blur` more variance."""
        total, chunk = 0.0, max(_CHUNK_CELLS // len(self.weights), 1)
        for first in range(0, terms + 1, chunk):
            u = (np.arange(first, min(first + chunk, terms + 1)) + 0.5) * step
            x = np.outer(2 * u, self.weights)
            modulus = np.exp(-self.blur * u * u / 2 - np.log1p(x * x) @ self.df / 4)
            phase = np.arctan(x) @ self.df / 2 - u * q
            total += np.sin(phase) @ (modulus / u * -np.expm1(-less_blur * u * u / 2))
        return total * step / math.pi


def mixture_tail(q: float, weights: ArrayLike, df: ArrayLike = 1.0) -> float:
    """P(Σ weights × χ²(df) > q), to within `TOLERANCE`, by which it may stray outside [0, 1]."""
    sizes, counts = np.broadcast_arrays(np.asarray(weights, float), np.asarray(df, float))
    order = np.argsort(np.abs(sizes))
    mixture = _Mixture(sizes[order], counts[order])
    with np.errstate(under="ignore"):
        tail = _invert(mixture, q)
    return _by_moments(mixture, q) if tail is None else tail


def _invert(mixture: _Mixture, q: float) -> float | None:
    """The tail, or None if it needs too many terms."""
    spread = math.sqrt(2 * mixture.df @ mixture.weights**2)
    mixture, end = _first_range(mixture, q, spread)
    accuracy, budget, tail = TOLERANCE / 2, float(_MOST_TERMS), 0.5
    up, down = 4.5 / spread, -4.5 / spread
    while True:
        high, up = mixture.tail_point(up, accuracy)
        low, down = mixture.tail_point(down, accuracy)
        if not low <= q <= high:
            return float(q < low)
        step = 2 * math.pi / max(high - q, q - low)
        coarse = 3 / math.sqrt(accuracy)
        if end / step <= 1.5 * coarse:
            break
        if coarse > budget:
            return None
        # A coarse sum takes the slowly decaying part, and leaves a smoother one to integrate.
        period = 2 * math.pi * round(coarse) / end
        error = mixture.blur_error(q - period) + mixture.blur_error(q + period)
        if period <= abs(q) or math.isinf(error):
            break
        blur = 0.3 * accuracy / error
        tail += mixture.integral(q, round(coarse), end / round(coarse), blur)
        mixture, budget = mixture.blurred(blur), budget - coarse
        end = mixture.truncation_point(end, 0.25 * 0.67 * accuracy)
        accuracy *= 0.75 * 0.67
    return None if end / step > budget else tail + mixture.integral(q, round(end / step), step)


def _first_range(mixture: _Mixture, q: float, spread: float) -> tuple[_Mixture, float]:
    """The end of the range of integration, shortened by a harmless blur where that helps."""
    end = mixture.truncation_point(16 / spread, TOLERANCE / 2)
    if q != 0 and abs(mixture.weights[-1]) > 0.07 * spread:
        blurred = mixture.blurred(0.25 * TOLERANCE / mixture.blur_error(q))
        if blurred.blur and blurred.truncation_error(end) < 0.2 * TOLERANCE:
            return blurred, blurred.truncation_point(end, TOLERANCE / 4)
    return mixture, end


def _by_moments(mixture: _Mixture, q: float) -> float:
    """A χ² with the mixture's first three moments (Liu, Tang and Zhang 2009)."""
    mean, second, third = (float(mixture.df @ mixture.weights**power) for power in (1, 2, 3))
    if third == 0:
        return float(special.ndtr((mean - q) / math.sqrt(2 * second)))
    df = second**3 / third**2
    point = max(df + (q - mean) * second / third, 0.0)
    return float(special.chdtrc(df, point) if third > 0 else special.chdtr(df, point))
