"""Evenly spaced quantiles of the distinct values of finite numbers, where knots are placed."""

import numpy as np

from libc.stdint cimport uint64_t
from libc.string cimport memcpy, memset

cdef enum:
    BUCKETS = 1024


cdef interpolated(const double[::1] distinct, Py_ssize_t size, Py_ssize_t count):
    """R's default quantiles, rounded as R rounds them: bs="cs" depends on the knots' last bits."""
    result = np.empty(count)
    cdef double[::1] out = result
    cdef Py_ssize_t i, below
    cdef double position, share
    for i in range(count):
        position = 1 + (size - 1) * (i * (1.0 / (count - 1)) if i < count - 1 else 1.0)
        below = <Py_ssize_t>position
        share = position - below
        out[i] = (1 - share) * distinct[below - 1] + share * distinct[min(below, size - 1)]
    return result


def sorted_quantiles(double[::1] ordered, Py_ssize_t count):
    """`count` >= 2 quantiles and the number of distinct values. Overwrites the sorted input."""
    cdef Py_ssize_t size = 1, i
    for i in range(1, ordered.shape[0]):
        if ordered[i] != ordered[size - 1]:
            ordered[size] = ordered[i]
            size += 1
    return interpolated(ordered, size, count), size


cdef inline Py_ssize_t bucket_of(double x, double low, double per_unit) noexcept nogil:
    cdef double position = (x - low) * per_unit
    return <Py_ssize_t>position if 0 <= position < BUCKETS else BUCKETS - 1


cdef Py_ssize_t append_distinct(
    double* values, Py_ssize_t first, Py_ssize_t last, Py_ssize_t size, Py_ssize_t* table
) noexcept nogil:
    """Move the distinct ones of values[first:last] down to values[size:], by a hash table."""
    cdef int bits = 1
    cdef uint64_t key, slot
    cdef double x
    cdef Py_ssize_t i
    while (<Py_ssize_t>1 << bits) < 4 * (last - first):
        bits += 1
    memset(table, 0, sizeof(Py_ssize_t) << bits)
    for i in range(first, last):
        x = values[i] + 0.0  # No negative zero.
        memcpy(&key, &x, 8)
        slot = ((key ^ (key >> 32)) * 0x9E3779B97F4A7C15ULL) >> (64 - bits)
        while table[slot] and values[table[slot] - 1] != x:
            slot = (slot + 1) & ((<uint64_t>1 << bits) - 1)
        if not table[slot]:
            values[size] = x
            size += 1
            table[slot] = size
    return size


def bucketed_quantiles(const double[:] x, Py_ssize_t count):
    """As `sorted_quantiles` for many unsorted values: only buckets with a quantile are sorted."""
    cdef Py_ssize_t n = x.shape[0], size = 0, i, b
    cdef double low = np.min(x), high = np.max(x), per_unit = BUCKETS / (high - low)
    edge_array = np.zeros(BUCKETS + 1, np.intp)
    cdef Py_ssize_t[::1] edges = edge_array
    with nogil:
        for i in range(n):
            edges[bucket_of(x[i], low, per_unit) + 1] += 1
    if edge_array.max() > n // 16:
        return sorted_quantiles(np.sort(x), count)
    cdef Py_ssize_t[::1] table = np.empty(8 * edge_array.max(), np.intp), ends = edge_array.cumsum()
    value_array = np.empty(n)
    cdef double[::1] values = value_array
    with nogil:
        for i in range(n):
            b = bucket_of(x[i], low, per_unit)
            values[ends[b]] = x[i]
            ends[b] += 1
        for b in range(BUCKETS):
            size = append_distinct(&values[0], ends[b - 1] if b else 0, ends[b], size, &table[0])
            edges[b + 1] = size
    below = np.arange(count) * (size - 1) // (count - 1)
    needed = np.concatenate((below - 1, below, below + 1)).clip(0, size - 1)
    for b in np.unique(np.searchsorted(edge_array, needed, side="right")):
        value_array[edges[b - 1] : edges[b]].sort()
    return interpolated(values, size, count), size
