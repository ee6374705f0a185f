import inspect
import re
import runpy
import shutil
import subprocess
import sys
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


def test_the_table_of_names_promises_only_what_exists():
    page = (Path(__file__).parents[1] / "docs" / "from-r.md").read_text(encoding="utf-8")
    named = re.findall(r"`([\w.]+)`", page[page.index("## Functions") :])
    assert {name.replace(".", "_") for name in named} <= set(gamstats.__all__)


def test_names_load_on_first_use_and_heavy_libraries_wait(tmp_path):
    gamstats.glm_nb("Days ~ Sex", gamstats.dataset("quine")).save(tmp_path / "fit")
    program = """
import sys, gamstats
assert "gamstats.models" not in sys.modules
gamstats.summary(gamstats.gam("mpg ~ s(wt)", gamstats.dataset("mtcars")))
assert not {"matplotlib", "formulaic", "scipy.stats", "dask", "sklearn"} & set(sys.modules)
assert gamstats.formula(gamstats.load(sys.argv[1]).update(". ~ . + Eth")) == "Days ~ Sex + Eth"
assert "sklearn" not in sys.modules
"""
    subprocess.run([sys.executable, "-c", program, tmp_path / "fit"], check=True)
