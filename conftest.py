"""What the tests and the docstrings' examples share."""

import os
import sys

import numpy as np
import pandas as pd
import pytest

import gamstats

os.environ["MPLBACKEND"] = "Agg"
# Each public function's examples are run where it is defined.
collect_ignore = ["gamstats/__init__.py"]


@pytest.fixture(autouse=True, scope="session")
def _public_names_in_examples(doctest_namespace):
    """Examples read as after `from gamstats import *`, with np and pd."""
    public = {name: getattr(gamstats, name) for name in gamstats.__all__}
    doctest_namespace.update(public, np=np, pd=pd)


@pytest.fixture(autouse=True)
def _close_figures():
    yield
    if pyplot := sys.modules.get("matplotlib.pyplot"):
        pyplot.close("all")
