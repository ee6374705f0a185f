"""What all plots share: text, style, thinning and the table."""

import inspect
import io
import itertools
import pickle
import re

import matplotlib
import numpy as np
import pandas as pd
import pytest
from matplotlib.text import Text
from numpy.testing import assert_allclose

import gamstats
from gamstats import (
    GamstatsError,
    effect_plot,
    gam,
    lm,
    od_plot,
    pairs,
    plot,
    plot_data,
    response_plot,
)
from gamstats.plots.canvas.text import told_apart, wrapped
from gamstats.plots.diagnostic import plot_diagnostics
from gamstats.plots.layers.points import thinned
from gamstats.plots.terms.additive import plot_smooths

LONG = "Income in $ (2019 $), after_tax & transfers, 50% of <script>the median</script> | per head"
LEVELS = ["_north $x^$", "<b>", "\\frac{ $ $", "\N{MATHEMATICAL SCRIPT CAPITAL A}"]


@pytest.fixture(scope="module")
def hostile():
    rng = np.random.default_rng(0)
    data = pd.DataFrame(
        {LONG: rng.gamma(3, 4e6, 60), "$g^$": LEVELS * 15, "y": rng.normal(size=60)}
    )
    data.iloc[:3] = [[1e7, "<b>", 9 + k / 100] for k in range(3)]
    data.index = [f"patient $_{k}^$ of the second trial" for k in range(60)]
    return lm(f"y ~ `{LONG}` + `$g^$`", data)


def drawn_texts(figure, monkeypatch):
    found, draw = {}, Text.draw

    def spy(text, renderer):
        draw(text, renderer)
        if text.get_visible() and text.get_text():
            found[text] = Text.get_window_extent(text, renderer).padded(-0.5)

    monkeypatch.setattr(Text, "draw", spy)
    figure.draw_without_rendering()
    return found


@pytest.mark.parametrize(
    ("draw", "expected"),
    [
        (lambda fit: plot(fit, [1, 5]), ["patient $_0^$…", "patient $_1^$…", "patient $_2^$…"]),
        (lambda fit: effect_plot(fit, LONG, "$g^$"), [*LEVELS, "$g^$"]),
        (lambda fit: effect_plot(fit, "$g^$"), [*LEVELS, "$g^$"]),
        (lambda fit: od_plot(fit).set_title("Mine"), ["Mine", "Slope 4"]),
        (pairs, ["$g^$", "<b>"]),
    ],
)
def test_names_stay_text_inside_the_figure_and_apart(hostile, monkeypatch, draw, expected):
    figure = draw(hostile).figure
    boxes = drawn_texts(figure, monkeypatch)
    assert set(expected) <= {text.get_text().replace("\n", " ") for text in boxes}
    for text, box in boxes.items():
        assert figure.bbox.contains(*box.min), text
        assert figure.bbox.contains(*box.max), text
    for first, second in itertools.combinations(boxes, 2):
        assert not boxes[first].overlaps(boxes[second]), (first, second)


def test_shortened_names_keep_what_tells_them_apart():
    names = [f"the ward on floor {k} of the north wing" for k in (7, 12)]
    assert told_apart(names, 22) == ["the ward on floor 7…", "the ward on floor 12…"]
    assert told_apart(names, 8) == ["…7…", "…12…"]
    assert wrapped("x" * 500, 100, 10).count("\n") == 2


def test_the_users_style_is_followed_and_left_alone(counts):
    cycle = matplotlib.cycler(color=["#111111", "#222222", "#333333"])
    with matplotlib.rc_context(
        {"axes.prop_cycle": cycle, "text.color": "w", "figure.figsize": (3, 2)}
    ):
        before = dict(matplotlib.rcParams)
        ax = response_plot(counts)
        assert dict(matplotlib.rcParams) == before
    assert [line.get_color() for line in ax.lines] == ["#111111", "#222222"]
    assert_allclose(ax.collections[0].get_facecolor()[0, :3], 1)
    assert_allclose(ax.figure.get_size_inches(), (3, 2))


def test_thinning_keeps_outliers_and_counts_the_rest():
    x, y = np.random.default_rng(0).normal(size=(2, 50_000))
    x[7], y[7] = 3.5, -3.9
    kept, counts = thinned(x, y, 50)
    assert {7, x.argmin(), x.argmax(), y.argmin(), y.argmax()} <= set(kept)
    assert counts.sum() == pytest.approx(50_000, abs=5)


def test_many_rows_give_a_small_pdf_and_a_whole_table():
    x, y = np.random.default_rng(0).normal(size=(2, 60_000))
    ax = plot(gam("y ~ s(x, bs='cr')", pd.DataFrame({"x": x, "y": y})), select=1, residuals=True)
    ax.figure.savefig(file := io.BytesIO(), format="pdf")
    assert len(file.getvalue()) < 200_000
    assert len(plot_data(ax, "residuals")) == 60_000


def test_pairs_keeps_rows_with_gaps_and_draws_each_pair(cars):
    data = cars[["mpg", "wt", "hp"]].assign(hp=cars.hp.where(cars.am == 1))
    table = plot_data(pairs(data))
    assert_allclose(table.query("panel == 'hp ~ wt'")[["x", "y"]], data[["wt", "hp"]])
    assert table.query("layer == 'histogram'").groupby("panel").y.sum().tolist() == [13, 32, 32]


def test_table_keeps_the_index_and_cannot_change_the_fit(cars):
    fit = lm("mpg ~ wt", cars.set_index(["cyl", "hp"]))
    table = plot_data(response_plot(fit))
    assert table.row[0] == (6, 110)
    table.loc[:, "y"] = 0.0
    assert_allclose(fit.y, cars.mpg)
    with pytest.raises(GamstatsError, match="no plot made by gamstats"):
        plot_data(fit)


def test_a_figure_can_be_pickled(counts):
    assert pickle.loads(pickle.dumps(od_plot(counts).figure)).axes[0].get_title() == "OD plot"


def test_every_plot_documents_all_that_it_takes():
    public = [getattr(gamstats, name) for name in gamstats.__all__]
    pairs = [(f, f) for f in public if inspect.unwrap(f).__module__.startswith("gamstats.plots")]
    assert len(pairs) > 15
    for function, documented in [*pairs, (plot_smooths, plot), (plot_diagnostics, plot)]:
        text = documented.__doc__.partition("Examples")[0]
        for name in list(inspect.signature(function).parameters)[1:]:
            assert re.search(rf"^ *(\w+, )*{name}(,| :|$)|`{name}`", text, re.M), (function, name)
