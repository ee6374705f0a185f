"""Sums by slot, running sums within segments, and running sums by rank."""

import numpy as np

from libc.stdint cimport int64_t


def scatter(double[:, ::1] totals, const int64_t[::1] slots, const double[::1] weights,
            const double[:, :] values):
    """Add each row of `values`, times its weight, to the row of `totals` that its slot names."""
    cdef Py_ssize_t i, j, slot, n = values.shape[0], p = values.shape[1]
    if not (n == slots.shape[0] == weights.shape[0] and p == totals.shape[1]):
        raise ValueError("the arrays differ in length")
    with nogil:
        for i in range(n):
            slot = slots[i]
            if 0 <= slot < totals.shape[0]:
                for j in range(p):
                    totals[slot, j] += weights[i] * values[i, j]


def cumulate(double[:, ::1] values, const int64_t[::1] segments, bint backward):
    """Turn the rows into running sums, which start afresh wherever the segment changes."""
    cdef Py_ssize_t i, j, k, other, n = values.shape[0]
    if n != segments.shape[0]:
        raise ValueError("the arrays differ in length")
    with nogil:
        for k in range(1, n):
            i = n - 1 - k if backward else k
            other = i + 1 if backward else i - 1
            if segments[i] == segments[other]:
                for j in range(values.shape[1]):
                    values[i, j] += values[other, j]


def sums_by_rank(const int64_t[::1] ranks, const double[::1] weights, const int64_t[::1] counts,
                 const int64_t[::1] asked, Py_ssize_t n_ranks):
    """For each query k, the weight of the first `counts[k]` items with a rank below `asked[k]`,
    with that rank, and in all. `counts` must not decrease. A Fenwick tree makes it n log n.
    """
    result = np.zeros((counts.shape[0], 3))
    cdef double[:, ::1] out = result
    cdef double[::1] tree = np.zeros(n_ranks + 1), level = np.zeros(n_ranks)
    cdef Py_ssize_t k, node, added = 0
    cdef double total = 0
    with nogil:
        for k in range(counts.shape[0]):
            while added < counts[k]:
                level[ranks[added]] += weights[added]
                total += weights[added]
                node = ranks[added] + 1
                while node <= n_ranks:
                    tree[node] += weights[added]
                    node += node & -node
                added += 1
            node = asked[k]
            while node > 0:
                out[k, 0] += tree[node]
                node -= node & -node
            out[k, 1], out[k, 2] = level[asked[k]], total
    return result
