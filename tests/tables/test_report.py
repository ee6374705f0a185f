import pickle
from dataclasses import dataclass
from html.parser import HTMLParser

import numpy as np
import pandas as pd
import pytest

from gamstats.tables.layouts import vector_table
from gamstats.tables.markup import as_html, as_latex, as_markdown, as_text
from gamstats.tables.report import AnovaReport, Report
from gamstats.tables.table import Folded, Table

AWKWARD = r"<script>a|b_c%$d$\e"


@pytest.fixture
def report():
    frame = pd.DataFrame({"Df": [1.0, 8.0], "Pr(>F)": [0.004, np.nan]}, [AWKWARD, "[Residuals]"])
    return AnovaReport(frame, ("Title", "", f"Response: {AWKWARD}"))


class Page(HTMLParser):
    def __init__(self, source):
        super().__init__()
        self.tags, self.texts = set(), []
        self.feed(source)

    def handle_starttag(self, tag, attrs):
        self.tags.add(tag)

    def handle_data(self, data):
        self.texts.append(data)


def test_html_keeps_names_as_text(report):
    page = Page(report._repr_html_())
    assert "script" not in page.tags
    assert {AWKWARD, f"Response: {AWKWARD}", "0.004", "**"} <= set(page.texts)


def test_markdown_keeps_names_as_text(report):
    escaped = r"&lt;script&gt;a\|b\_c%\$d\$\\e"
    assert f"Response: {escaped}\n" in report.to_markdown()
    assert f"\n| {escaped} |" in report.to_markdown()


def test_latex_keeps_names_as_text(report):
    escaped = r"\textless{}script\textgreater{}a\textbar{}b\_c\%\$d\$\textbackslash{}e"
    assert report.to_latex().count(escaped) == 2
    assert "{[}Residuals{]}" in report.to_latex()
    assert r"\begin{tabular}{lrrl}" in report.to_latex()


def test_a_table_indexes_like_its_frame_and_cannot_be_changed(report):
    assert report["Pr(>F)"].iloc[0] == report.loc[AWKWARD, "Pr(>F)"] == report.iloc[0, 1] == 0.004
    assert np.asarray(report).shape == report.shape == (2, 2)
    frame = report.to_frame()
    frame.loc[AWKWARD, "Df"] = 5.0
    assert report.loc[AWKWARD, "Df"] == 1
    assert str(pickle.loads(pickle.dumps(report))) == str(report)


def test_a_dataclass_report_prints_its_description():
    @dataclass(frozen=True)
    class Pair(Report):
        first: float

        def describe(self):
            return ["Pair:", vector_table(["a", "b"], [self.first, 2])]

        def to_frame(self):
            return pd.DataFrame({"a": [self.first], "b": [2]})

    assert repr(Pair(1.5)) == str(Pair(1.5)) == "Pair:\n  a   b \n1.5 2.0 "
    assert "<td>1.5</td><td>2.0</td>" in Pair(1.5)._repr_html_()


def test_a_long_vector_runs_down_the_page_outside_the_console():
    parts = [vector_table("abcdefg", range(7))]
    assert len(as_text(parts).splitlines()) == 2
    assert as_html(parts).count("<tr>") == 8


def test_only_the_console_keeps_its_line_breaks():
    folded = pickle.loads(pickle.dumps(Folded.of("one two", ["one", "  two"])))
    assert as_text([folded]) == "one\n  two"
    assert as_markdown([folded]) == "one two\n"


def test_stars_hang_beyond_their_number_in_html():
    table = Table(["x"], ["a"], [["1.5 ** "]], hanging=4)
    assert '1.5<span class="hanging"> **</span>' in as_html([table])


def test_latex_sets_signs_tildes_and_greek_as_mathematics():
    text = as_latex(
        ["θ ~ x - 1, log-likelihood ≥ -2.5e-03", Table(["a"], ["b"], [["-1 * "]], hanging=3)]
    )
    assert r"$\theta$ $\sim$ x - 1, log-likelihood $\geq$ $-$2.5e$-$03" in text
    assert r"$-$1\makebox[2em][l]{ *}" in text
