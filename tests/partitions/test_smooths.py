"""Smooths learnt from sums over partitions are those of the table in memory."""

import numpy as np
import pandas as pd
import pytest

from gamstats import GamstatsError, GamstatsWarning, bam, smooth_estimates
from gamstats.partitions import learning


@pytest.mark.parametrize(
    "terms",
    [
        "s(x, bs='cr') + s(u, bs='cc', k=6) + s(z, bs='ps', by=f)",
        "s(x, xt=list(max.knots=100)) + s(u, m=c(2, 0), k=6) + s(f, bs='re')",
        "s(x, bs='cs', k=5) + ti(x, u, k=4) + s(z, bs='bs', by=u)",
        "s(x, bs='cr', k=5) + te(x, z, k=4)",
        "s(u, w, k=12) + s(x, bs='tf', k=12, lambda=0.01)",
    ],
)
def test_bases_and_constraints(terms, frame, table, monkeypatch):
    monkeypatch.setattr(learning, "MOST_GATHERED", 500)
    ours, expected = (bam(f"y ~ g + {terms}", data) for data in (frame, table))
    np.testing.assert_allclose(ours.model_matrix().compute(), expected.model_matrix(), atol=1e-7)
    np.testing.assert_allclose(ours.coefficients, expected.coefficients, atol=1e-4)
    np.testing.assert_allclose(ours.gcv_ubre, expected.gcv_ubre, 1e-7)


@pytest.mark.parametrize("terms", ["s(x, z)", "s(x, f, bs='fs')", "s(x, id=1) + s(z, id=1)"])
def test_what_needs_every_value_is_refused(terms, frame, nothing_gathered):
    with pytest.raises(GamstatsError, match="needs all its values in one place"):
        bam(f"y ~ {terms}", frame)


def test_covariates_are_not_rounded(frame, table):
    with pytest.warns(GamstatsWarning, match="discrete is not used"):
        ours = bam("y ~ s(x)", frame, discrete=True)
    np.testing.assert_allclose(ours.coefficients, bam("y ~ s(x)", table).coefficients, atol=1e-7)


def test_a_grid_covers_all_the_rows(frame, table):
    ours, expected = (smooth_estimates(bam("y ~ s(x, bs='cr')", d)) for d in (frame, table))
    pd.testing.assert_frame_equal(ours, expected, rtol=1e-6)
