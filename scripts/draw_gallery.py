"""Make the pictures of the docs, and the README's summary and picture, from their own code.

A Python block that is followed by an image makes that image with its last line. One that is
followed by a text block prints that text.
"""

import ast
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
    """What the code prints, and the value of its last line."""
    *statements, last = ast.parse(code).body
    if not isinstance(last, ast.Expr):
        statements, last = [*statements, last], ast.parse("None").body[0]
    with contextlib.redirect_stdout(io.StringIO()) as printed:
        exec(compile(ast.Module(statements, []), "example", "exec"), names)
        value = eval(compile(ast.Expression(last.value), "example", "eval"), names)
    lines = printed.getvalue().strip("\n").splitlines()
    return "".join(line.rstrip() + "\n" for line in lines), value


def save(drawn, path):
    """With few colours, which makes the file a third of the size."""
    drawn.figure.savefig(file := io.BytesIO(), dpi=80)
    picture = Image.open(file).convert("RGB").quantize(128, Image.Quantize.MAXCOVERAGE)
    picture.save(path, optimize=True)


def refresh(page):
    names = {}

    def refreshed(example):
        printed, drawn = run(example["code"], names)
        if example["image"]:
            save(drawn, page.parent / example["image"])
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
