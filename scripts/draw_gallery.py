"""Make the pictures of the docs, and the README's summary and picture, from their own code.

A Python block that is followed by an image draws that image. One that is
followed by a text block prints that text.
"""

import contextlib
import io
import re
import tempfile
from pathlib import Path

import matplotlib
from matplotlib import pyplot
from PIL import Image

ROOT = Path(__file__).resolve().parents[1]
EXAMPLE = re.compile(
    r"^```python\n(?P<code>(?:(?!```).*\n)*)```\n"
    r"(?:\s*```text\n(?P<text>(?:(?!```).*\n)*)```\n)?"
    r"(?:\s*!\[.*\]\((?P<image>.*)\))?",
    re.MULTILINE,
)


def run(code, names):
    with contextlib.redirect_stdout(io.StringIO()) as printed:
        exec(code, names)
    return "".join(line.rstrip() + "\n" for line in printed.getvalue().strip("\n").splitlines())


def save(figure, path):
    """With few colours, to keep the file small."""
    figure.savefig(file := io.BytesIO(), dpi=80)
    picture = Image.open(file).convert("RGB").quantize(128, Image.Quantize.MAXCOVERAGE)
    picture.save(path, optimize=True)


def refresh(page):
    names = {}

    def refreshed(example):
        printed = run(example["code"], names)
        if example["image"]:
            save(pyplot.gcf(), page.parent / example["image"])
        pyplot.close("all")
        if example["text"] is None:
            return example[0]
        start, end = example.span("text")
        return (
            example.string[example.start() : start] + printed + example.string[end : example.end()]
        )

    page.write_text(EXAMPLE.sub(refreshed, page.read_text(encoding="utf-8")), encoding="utf-8")


if __name__ == "__main__":
    matplotlib.use("Agg")
    matplotlib.rc("figure", figsize=(5.8, 4.2))
    with tempfile.TemporaryDirectory() as folder, contextlib.chdir(folder):
        for page in ("README.md", "docs/plots.md"):
            refresh(ROOT / page)
