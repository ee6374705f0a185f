import inspect
import runpy
import shutil
from pathlib import Path

import pytest

import gamstats
from gamstats import _kernels

PUBLIC_FUNCTIONS = [
    name for name in gamstats.__all__ if inspect.isfunction(getattr(gamstats, name))
]


@pytest.mark.parametrize("name", PUBLIC_FUNCTIONS)
def test_each_public_function_has_an_example(name):
    assert ">>>" in inspect.getdoc(getattr(gamstats, name))


def test_an_uncompiled_tree_says_how_to_compile_it(tmp_path):
    shutil.copy(_kernels.__file__, tmp_path)
    Path(tmp_path, "loop.pyx").touch()
    with pytest.raises(ImportError, match=r"loop\.pyx is not compiled.*pip install -e \."):
        runpy.run_path(str(tmp_path / "__init__.py"))
