import numpy as np
import pytest

from gamstats.smooths.lanczos import dominant_eigenpairs


@pytest.mark.parametrize(("repeats", "width"), [(1, 1), (3, 4)])
def test_dominant_eigenvalues_of_either_sign_are_found(repeats, width):
    size = 240
    j = np.arange(1.0, size // repeats + 1)
    spectrum = np.repeat(np.where(j == 2, -1, 1) / j**3, repeats)
    rotation = np.linalg.qr(np.random.default_rng(3).normal(size=(size, size)))[0]
    matrix = (rotation * spectrum) @ rotation.T
    values, vectors = dominant_eigenpairs(lambda v: matrix @ v, size, 12, width)
    np.testing.assert_allclose(values, np.sort(spectrum[:12])[::-1])
    np.testing.assert_allclose(matrix @ vectors, vectors * values, atol=1e-11)
    np.testing.assert_allclose(vectors.T @ vectors, np.eye(12), atol=1e-12)
