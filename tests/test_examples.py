"""Run the examples of the README, the docs and the notebooks, each page in an empty folder."""

import doctest
import os
import re
import sys
import types
from pathlib import Path

import nbclient
import nbformat
import pytest

import gamstats

ROOT = Path(__file__).parents[1]
BLOCK = re.compile(r"^```(python|pycon)\n(.*?)^```$", re.MULTILINE | re.DOTALL)
PAGES = [
    page
    for page in [ROOT / "README.md", *sorted((ROOT / "docs").rglob("*.md"))]
    if BLOCK.search(page.read_text(encoding="utf-8"))
]
NOTEBOOKS = sorted((ROOT / "notebooks").glob("*.ipynb"))


def run_session(code, names, page, line):
    example = doctest.DocTestParser().get_doctest(code, {}, page.name, str(page), line)
    example.globs = names
    runner = doctest.DocTestRunner(optionflags=doctest.ELLIPSIS | doctest.NORMALIZE_WHITESPACE)
    assert not runner.run(example, clear_globs=False).failed


# A page may show a warning on purpose.
@pytest.mark.filterwarnings("ignore::gamstats.GamstatsWarning", "ignore:.*non-interactive")
@pytest.mark.filterwarnings("ignore:More than 20 figures")
@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_page(page, tmp_path, monkeypatch):
    module = types.ModuleType("example")
    monkeypatch.setitem(sys.modules, module.__name__, module)
    monkeypatch.chdir(tmp_path)
    text = page.read_text(encoding="utf-8")
    for block in BLOCK.finditer(text):
        line, code = text.count("\n", 0, block.start(2)), block[2]
        if code.startswith(">>>"):
            run_session(code, vars(module), page, line)
        else:
            exec(compile("\n" * line + code, page, "exec"), vars(module))


# Jupyter's own libraries warn of their deprecations; the kernel's warnings arrive as output.
@pytest.mark.filterwarnings("ignore")
@pytest.mark.parametrize("path", NOTEBOOKS, ids=lambda path: path.name)
def test_notebook(path, tmp_path):
    notebook = nbformat.read(path, as_version=4)
    environment = os.environ | {"PYTHONPATH": str(Path(gamstats.__file__).parents[1])}
    environment.pop("MPLBACKEND", None)
    client = nbclient.NotebookClient(
        notebook, kernel_name="python3", timeout=600, startup_timeout=300
    )
    client.execute(cwd=str(tmp_path), env=environment)
    outputs = [output for cell in notebook.cells for output in cell.get("outputs", [])]
    assert any("image/png" in output.get("data", {}) for output in outputs)
    assert not re.search("RuntimeWarning", "".join(output.get("text", "") for output in outputs))
