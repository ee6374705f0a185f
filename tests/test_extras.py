import math

import pytest

from gamstats import GamstatsError
from gamstats.extras import import_extra


def test_an_installed_library_is_returned():
    assert import_extra("math", "files", "Counting") is math


@pytest.mark.parametrize("kind", [GamstatsError, ImportError])
def test_a_missing_library_gets_the_command_that_installs_it(kind):
    with pytest.raises(kind, match=r'Counting needs absent,.*pip install "\.\[dask\]"'):
        import_extra("absent.part", "dask", "Counting")
