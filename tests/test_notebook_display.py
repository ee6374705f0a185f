"""What a notebook shows: each figure once, and tables and images that a browser can render."""

import json
import os
import re
import shutil
import subprocess
from pathlib import Path
from urllib.parse import unquote

import nbclient
import nbformat
import pytest

import gamstats

ROOT = Path(__file__).parents[1]
CHROMIUM = shutil.which("chromium") or shutil.which("chromium-browser")
NAME = "<script>document.title = 1</script> a|b_c 5% $x$"

# Cells to run after the first analysis, with the widths in inches of the figures that each shows.
CELLS = {
    "import matplotlib.pyplot as plt\nplt.rc('figure', figsize=(5, 2), dpi=40)": [],
    "plot(crash)": [5],
    "plot(crash);": [5],
    "od_plot(full)\nx = 1": [5],
    "od_plot(full)\nplot(full, [1, 2])": [5, 7],
    "kept = plot(crash)": [5],
    "kept": [5],
    "display(plot(crash))\nx = 1": [5],
    "_, ax = plt.subplots(figsize=(3, 2), layout='constrained')\nplot(crash, ax=ax)": [3],
    "ax": [3],
    "plot(crash)\nplt.show()": [5],
}
HOSTILE = f"summary(glm('numdead ~ `{NAME}`', moths.rename(columns={{'ldose': '{NAME}'}})))"
MEASURE = """<script>addEventListener("load", () => {
  const all = (selector) => [...document.querySelectorAll(selector)];
  document.body.textContent = encodeURIComponent(JSON.stringify({
    title: document.title,
    tables: all(".gamstats table").map((table) => table.offsetHeight),
    images: all("img").map((image) => image.naturalWidth),
    cells: all(".gamstats th, .gamstats td").map((cell) => cell.innerText),
  }));
})</script>"""

# Jupyter's own libraries warn of their deprecations.
pytestmark = pytest.mark.filterwarnings("ignore")


@pytest.fixture(scope="module")
def notebook(tmp_path_factory):
    notebook = nbformat.read(ROOT / "notebooks" / "first-analysis.ipynb", as_version=4)
    notebook.cells += [nbformat.v4.new_code_cell(source) for source in [*CELLS, HOSTILE]]
    environment = os.environ | {"PYTHONPATH": str(Path(gamstats.__file__).parents[1])}
    environment.pop("MPLBACKEND", None)
    client = nbclient.NotebookClient(
        notebook, kernel_name="python3", timeout=600, startup_timeout=300
    )
    return client.execute(cwd=str(tmp_path_factory.mktemp("notebook")), env=environment)


def test_each_figure_shows_once_in_order_and_nothing_else(notebook):
    for cell in notebook.cells[-len(CELLS) - 1 : -1]:
        assert all("image/png" in output.get("data", {}) for output in cell.outputs), cell.source
        sizes = [re.search(r"size (\d+)", output.data["text/plain"]) for output in cell.outputs]
        assert [int(size[1]) // 40 for size in sizes] == CELLS[cell.source], cell.source


def test_notebooks_are_stored_without_outputs():
    for path in (ROOT / "notebooks").glob("*.ipynb"):
        assert not any(cell.get("outputs") for cell in nbformat.read(path, 4).cells), path


@pytest.mark.skipif(CHROMIUM is None, reason="no chromium on PATH to render a notebook in")
def test_a_browser_renders_the_tables_and_images(notebook, tmp_path):
    import nbconvert

    # The basic template fetches no scripts or fonts.
    body = nbconvert.HTMLExporter(template_name="basic").from_notebook_node(notebook)[0]
    page = tmp_path / "notebook.html"
    page.write_text(f'<meta charset="utf-8"><title>kept</title>{MEASURE}{body}', encoding="utf-8")
    seen = json.loads(unquote(re.search("<body>(.*)</body>", rendered(page), re.DOTALL)[1]))
    assert len(seen["tables"]) == 6
    assert min(seen["tables"]) > 20
    assert len(seen["images"]) == 4 + sum(map(len, CELLS.values()))
    assert min(seen["images"]) > 100
    assert {"sexM:ldose", "0.3529", f"`{NAME}`"} <= set(seen["cells"])
    assert seen["title"] == "kept"


def rendered(page):
    flags = "headless disable-gpu disable-quic no-first-run disable-background-networking"
    flags += " disable-component-update disable-sync disable-dev-shm-usage dump-dom"
    # Chromium will not start its sandbox as root.
    flags += " no-sandbox" * (hasattr(os, "geteuid") and os.geteuid() == 0)
    options = [f"--{flag}" for flag in [*flags.split(), f"user-data-dir={page.parent / 'profile'}"]]
    command = [CHROMIUM, *options, page.as_uri()]
    return subprocess.run(command, capture_output=True, text=True, check=True, timeout=300).stdout
