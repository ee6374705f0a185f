"""R's random sample, so that a thin plate spline of many points gets the knots it gets in mgcv."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from functools import lru_cache, partial

import numpy as np

from gamstats.arrays import FloatArray, IntArray
from gamstats.smooths.basis import BasisRequest, Covariate, too_many_rows
from gamstats.smooths.distinct import distinct_rows

_STATE_WORDS = 624


def _half_words(seed: int) -> Iterator[int]:
    """The top 16 bits of each output of R's Mersenne-Twister after `set.seed(seed)`."""
    words = []
    for _ in range(51 + _STATE_WORDS):
        seed = (69069 * seed + 1) % 2**32
        words.append(seed)
    twister = np.random.MT19937(0)
    key = np.array(words[-_STATE_WORDS:], dtype=np.uint32)
    twister.state = {"bit_generator": "MT19937", "state": {"key": key, "pos": _STATE_WORDS}}
    while True:
        yield from (twister.random_raw(4096) >> np.uint64(16)).tolist()


def _below(limit: int, source: Iterator[int]) -> int:
    """A uniform integer under `limit`, by rejection from the next power of two."""
    bits = (limit - 1).bit_length()
    while True:
        value = 0
        for _ in range(bits // 16 + 1):
            value = value << 16 | next(source)
        value &= (1 << bits) - 1
        if value < limit:
            return value


@lru_cache(maxsize=4)
def r_sample(population: int, count: int, seed: int) -> IntArray:
    """`set.seed(seed); sample(population, count) - 1`, as in R 3.6 and later."""
    source = _half_words(seed)
    moved: dict[int, int] = {}
    drawn = []
    for left in range(population, population - count, -1):
        at = _below(left, source)
        drawn.append(moved.get(at, at))
        moved[at] = moved.get(left - 1, left - 1)
    sample = np.array(drawn)
    sample.flags.writeable = False
    return sample


def sampled_points(points: FloatArray, count: int, seed: int) -> FloatArray:
    """`count` of the sorted distinct `points`, still sorted."""
    chosen = r_sample(len(points), count, seed)
    if points.shape[1] > 1:
        # mgcv orders points of several coordinates by their text.
        pattern = "*".join(["%.15g"] * points.shape[1])
        texts = np.array([pattern % tuple(point) for point in points.tolist()], dtype=np.bytes_)
        chosen = np.argsort(texts, kind="stable")[chosen]
    return points[np.sort(chosen)]


def population_knots(request: BasisRequest, shift: FloatArray, most: int, seed: int) -> FloatArray:
    """The distinct points of all rows, less `shift`; or `sampled_points`, if there are too many."""
    population = request.population
    assert population is not None
    if len(shift) == 1:
        values = population.distinct(request.names[0], shift[0])
        many = values.count > most
        ranks = np.sort(r_sample(values.count, most, seed)) if many else np.arange(values.count)
        return values.ranked(ranks)[:, None]
    remedy = "Use te(), or give knots= for each covariate."
    refusal = request.refusal(too_many_rows("a smooth of several covariates", population, remedy))
    union = partial(_union, population.most_points, refusal)
    points = population.total_of(request.names, _shifted_points, shift, combine=union)
    return np.asarray(sampled_points(points, most, seed) if len(points) > most else points)


def _shifted_points(covariates: Sequence[Covariate], shift: FloatArray) -> FloatArray:
    return distinct_rows(np.column_stack([c.numbers for c in covariates]) - shift)[0]


def _union(most: int, refusal: Exception, first: FloatArray, second: FloatArray) -> FloatArray:
    points = distinct_rows(np.vstack([first, second]))[0]
    if len(points) > most:
        raise refusal
    return points
