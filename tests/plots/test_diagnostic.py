import numpy as np
import pandas as pd
import pytest
from matplotlib.figure import Figure
from numpy.testing import assert_allclose

from gamstats import (
    GamstatsError,
    cooks_distance,
    dataset,
    gam,
    influencePlot,
    lm,
    plot,
    plot_data,
)


@pytest.mark.parametrize("model", ["weighted", "moths"])
def test_panels_match_r(recorded, cars, moths, model):
    fit = moths if model == "moths" else lm("mpg ~ wt", cars, weights="hp * (carb < 8)")
    figure = plot(fit, which=range(1, 7))
    for which, expected in recorded("plots")[model].items():
        ax = figure.axes[int(which) - 1]
        assert_allclose(ax.collections[0].get_offsets().T, [expected["x"], expected["y"]], 1e-6)
        if "lowess" in expected:
            drawn = np.interp(np.sort(expected["x"]), *ax.lines[0].get_data())
            assert_allclose(drawn, expected["lowess"], 1e-6)
    assert_allclose(plot_data(figure.axes[3], "points").y, cooks_distance(fit))


def test_extreme_rows_are_named_by_the_index(cars):
    fit = lm("mpg ~ wt", cars.set_axis([f"car {k}" for k in range(32)]), subset="mpg > 11")
    expected = fit.residuals().abs().nlargest(2).index.tolist()
    assert [text.get_text() for text in plot(fit, 1, id_n=2).texts] == expected
    by_column = plot_data(plot(fit, 1, id_n=2, labels_id="hp"), "labels").row
    assert by_column.tolist() == [cars.hp[int(name[4:])] for name in expected]


def test_contours_have_the_cooks_distance_they_claim(cars):
    contour = plot_data(plot(lm("mpg ~ wt", cars), 5, cook_levels=0.3), "contours").dropna()
    assert_allclose(contour.y**2 * contour.x / (1 - contour.x) / 2, 0.3)


def test_constant_leverage_gives_way_to_factor_levels():
    data = dataset("warpbreaks")
    ax = plot(lm("breaks ~ wool * tension", data), 5)
    names = np.array([label.get_text() for label in ax.get_xticklabels()])
    cells = data.wool.astype(str) + ":" + data.tension.astype(str)
    assert names[plot_data(ax, "points").x.astype(int)].tolist() == cells.tolist()


@pytest.mark.parametrize(("rows", "note"), [(5, "1 row of leverage one"), (2, "fit is exact")])
def test_rows_that_cannot_be_standardized_are_mentioned(rows, note):
    data = pd.DataFrame({"x": [1, 0, 0, 0, 0], "y": [3, 1, 4, 1, 5]}).head(rows)
    assert note in plot(lm("y ~ x", data), [5, 6]).axes[0].texts[-1].get_text()


def test_a_list_gives_a_figure_and_one_panel_gives_its_axes(cars):
    fit, ax = gam("mpg ~ s(wt)", cars), Figure().add_subplot()
    assert isinstance(plot(fit, [2]), Figure)
    assert plot(fit, [2], ax=ax) is ax
    assert fit.plot(which=2).get_title() == "Normal Q-Q"


def test_influence_plot_matches_car(recorded, moths):
    ax, expected = influencePlot(moths), recorded("plots")
    assert_allclose(
        plot_data(ax, "points")[["x", "y", "size"]].T, [*expected["influence"].values()]
    )
    assert plot_data(ax, "labels").row.tolist() == sorted(expected["noteworthy"])


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"which": 0}, "from 1 to 6"),
        ({"which": []}, "which is empty"),
        ({"idn": 2}, "Did you mean 'id_n'"),
        ({"labels_id": ["a"]}, "1 labels for 12 rows"),
        ({"ax": "left"}, "this plot has 4"),
        ({"which": 1, "ax": "left"}, "one matplotlib Axes"),
    ],
)
def test_refusals(moths, options, message):
    with pytest.raises(GamstatsError, match=message):
        plot(moths, **options)
