from functools import cached_property

import pytest

from gamstats import GamstatsWarning
from gamstats.errors import warn


def test_a_warning_from_a_cached_property_points_at_the_users_line():
    class Remarkable(str):
        remark = cached_property(warn)

    with pytest.warns(GamstatsWarning) as said:
        _ = Remarkable("Mind this.").remark
    assert said[0].filename == __file__
