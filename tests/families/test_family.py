import numpy as np
import pytest

import gamstats
from gamstats import GamstatsError
from gamstats.families.response import RawResponse


@pytest.mark.parametrize(
    "call",
    [
        'quasi(variance = "mu^2", link = power(0.25))',
        'quasipoisson(link = "sqrt")',
        'nb(theta = 2, link = "log")',
        'tw(a = 1.2, link = "log")',
        'Tweedie(p = 1.3, link = "log")',
        'scat(min_df = 2.5, link = "identity")',
        'betar(eps = 0.001, link = "logit")',
        "huber(k = 2, s = 3)",
        "laplace(tau = 0.3)",
    ],
)
def test_a_printed_call_has_every_argument_that_was_given(call):
    maker = call.partition("(")[0]
    assert eval(call, {maker: getattr(gamstats, maker), "power": gamstats.power}).call_text == call


@pytest.mark.parametrize(("name", "value"), [("tw", 0.0), ("betabinomial", 1.0), ("ocat", 1.0)])
def test_the_rows_of_one_partition_may_be_all_alike(name, value):
    family, y = getattr(gamstats, name)(), np.full(3, value)
    assert (family.prepare(RawResponse("y", y, np.ones(3), is_whole=False)).y == value).all()
    with pytest.raises(GamstatsError, match="The response y"):
        family.prepare(RawResponse("y", y, np.ones(3)))
