import numpy as np
import pytest

from gamstats.smooths.basis import BasisRequest, Covariate
from gamstats.smooths.choice import learn_basis


@pytest.mark.parametrize("k", [3, 4, 12])
def test_only_the_zero_eigenvalues_of_the_cubic_penalty_change(k):
    request = BasisRequest("s(x)", (Covariate("x", np.arange(30.0) ** 1.5),), k)
    plain, shrunk = (learn_basis(code, request)[0].penalties[0].matrix for code in ("cr", "cs"))
    least = np.linalg.eigvalsh(plain)[2]
    expected = np.r_[np.zeros(k - 2), 0.01, 0.1]
    np.testing.assert_allclose(np.linalg.eigvalsh(shrunk - plain) / least, expected, atol=1e-9)
