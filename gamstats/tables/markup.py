"""A report's lines and tables as HTML, Markdown and LaTeX, with users' text kept as text."""

from __future__ import annotations

import html
import itertools
import re
from collections.abc import Callable, Iterable, Iterator

from gamstats.tables.latex import escape_latex
from gamstats.tables.table import Folded, Table

# Colours are inherited or translucent grey, so that one style serves light and dark themes.
_STYLE = (
    "<style>"
    ".gamstats{line-height:1.45;overflow-x:auto}"
    "div.gamstats p{margin:.5em 0 .2em;white-space:pre-wrap;text-align:left}"
    "div.gamstats table{margin:.2em 0 .5em;border:0;border-collapse:collapse;width:auto;"
    "table-layout:auto;color:inherit;font-size:inherit;font-variant-numeric:tabular-nums}"
    "div.gamstats table th,div.gamstats table td{padding:.15em .6em;border:0;text-align:right;"
    "white-space:nowrap;max-width:none}"
    "div.gamstats table thead tr{border-bottom:1px solid rgba(128,128,128,.7)}"
    "div.gamstats table tbody tr:nth-child(n){background:none}"
    "div.gamstats table tbody tr:nth-child(even){background:rgba(128,128,128,.1)}"
    "div.gamstats table tbody th,div.gamstats table .left{text-align:left;font-weight:normal}"
    "div.gamstats .hanging{display:inline-block;width:2em;text-align:left;white-space:pre}"
    "div.gamstats p.legend{margin-top:0;font-size:85%;opacity:.75}"
    "</style>"
)
# The last two classes stop MathJax from reading $...$ in a column name as mathematics.
_OPENING = '<div class="gamstats tex2jax_ignore mathjax_ignore">'
_LONGEST_ROW = 6
_ON_ONE_LINE = {"\n": " ", "\r": " "}
_MARKDOWN = str.maketrans(
    {char: "\\" + char for char in "\\`*_[]|$~#"}
    | {"<": "&lt;", ">": "&gt;", "&": "&amp;"}
    | _ON_ONE_LINE
)
_LIST_MARKER = re.compile(r"^(\d*)([-+=.)])(?=[-=]*(?:\s|$))")

Part = str | Table


def as_text(parts: Iterable[Part]) -> str:
    """R's console text."""
    return "\n".join(part if isinstance(part, str) else "\n".join(part.lines()) for part in parts)


def as_html(parts: Iterable[Part]) -> str:
    """A self-contained fragment for a notebook."""
    blocks = [
        _html_table(block) if isinstance(block, Table) else _html_paragraph(block)
        for block in _blocks(parts)
    ]
    return _OPENING + _STYLE + "".join(blocks) + "</div>"


def as_markdown(parts: Iterable[Part]) -> str:
    """Paragraphs and pipe tables."""
    return "\n\n".join(_tabulated(parts, _markdown_table, _markdown_paragraph)) + "\n"


def as_latex(parts: Iterable[Part]) -> str:
    """Paragraphs and ``tabular`` environments, which need no package."""
    texts = _tabulated(parts, _latex_table, _latex_paragraph)
    return "\n\\medskip\n\n".join(f"\\noindent {text}\n" for text in texts)


def _blocks(parts: Iterable[Part]) -> Iterator[Table | list[str]]:
    """Tables, and the paragraphs that blank lines separate."""
    for is_text, run in itertools.groupby(parts, lambda part: isinstance(part, str)):
        if not is_text:
            yield from (_upright(part) for part in run if isinstance(part, Table))
            continue
        text = as_text(part.whole if isinstance(part, Folded) else part for part in run)
        lines = [line.strip() for line in text.splitlines()]
        yield from (list(group) for has_text, group in itertools.groupby(lines, bool) if has_text)


def _upright(table: Table) -> Table:
    """Only the console wraps a long named vector, so elsewhere it runs down the page."""
    if table.rows is not None or len(table.columns) <= _LONGEST_ROW:
        return table
    return Table(table.columns, ["Value"], [[column[0] for column in table.cells]])


def _grid(
    table: Table, escape: Callable[[str], str], hanging: str = "{}{}"
) -> tuple[list[str], list[list[str]]]:
    """The escaped header and rows, with any row labels as the first column.

    `hanging` is the format of a number and the marks that hang beyond it.
    """

    def escaped(cell: str) -> str:
        if not table.hanging:
            return escape(cell.strip())
        number, marks = cell[: -table.hanging], cell[-table.hanging :]
        return hanging.format(escape(number.strip()), escape(marks.rstrip()))

    header, columns = list(table.columns), [list(map(escaped, cells)) for cells in table.cells]
    if table.rows is not None:
        header, columns = ["", *header], [[escape(row.strip()) for row in table.rows], *columns]
    body = [list(row) for row in zip(*columns, strict=True)]
    return [escape(name.strip()) for name in header], body


def _sides(table: Table, header: list[str]) -> list[str]:
    """Row labels and stars, the columns without a name, sit on the left."""
    return ["left" if table.left_aligned or not name else "right" for name in header]


def _html_paragraph(lines: list[str]) -> str:
    return "<p>" + "<br>".join(map(html.escape, lines)) + "</p>"


def _html_table(table: Table) -> str:
    header, body = _grid(table, html.escape, '{}<span class="hanging">{}</span>')
    styles = [' class="left"' * (side == "left") for side in _sides(table, header)]
    tags = ["td" if j or table.rows is None else "th" for j in range(len(header))]

    def row(cells: list[str], tags: list[str]) -> str:
        marked = zip(tags, styles, cells, strict=True)
        return "<tr>" + "".join(f"<{t}{style}>{cell}</{t}>" for t, style, cell in marked) + "</tr>"

    head = row(header, ["th"] * len(header))
    rows = "".join(row(cells, tags) for cells in body)
    legend = f'<p class="legend">{html.escape(table.legend)}</p>' if table.legend else ""
    return f"<table><thead>{head}</thead><tbody>{rows}</tbody></table>{legend}"


def _tabulated(
    parts: Iterable[Part], table: Callable[[Table], str], paragraph: Callable[[list[str]], str]
) -> Iterator[str]:
    for block in _blocks(parts):
        yield table(block) if isinstance(block, Table) else paragraph(block)
        if isinstance(block, Table) and block.legend:
            yield paragraph([block.legend])


def _laid_out(table: Table, header: list[str], body: list[list[str]], style: str) -> str:
    from tabulate import tabulate

    sides = _sides(table, header) if body else None
    return str(tabulate(body, header, style, disable_numparse=True, colalign=sides))


def _markdown_table(table: Table) -> str:
    return _laid_out(table, *_grid(table, _escape_markdown), "pipe")


def _escape_markdown(text: str) -> str:
    return text.translate(_MARKDOWN)


def _markdown_paragraph(lines: list[str]) -> str:
    return "  \n".join(_LIST_MARKER.sub(r"\1\\\2", _escape_markdown(line)) for line in lines)


def _latex_table(table: Table) -> str:
    return _laid_out(table, *_grid(table, escape_latex, r"{}\makebox[2em][l]{{{}}}"), "latex_raw")


def _latex_paragraph(lines: list[str]) -> str:
    return " \\\\\n".join(map(escape_latex, lines))
