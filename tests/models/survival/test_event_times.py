"""Draws of event times, and the OD plot of counts of events."""

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from scipy import stats

import gamstats as gs

LUNG = gs.dataset("lung").assign(start=lambda d: d.time // 3, w=lambda d: 1 + d.index % 3)
LEFT = "Surv(time, status) ~ "


@pytest.mark.parametrize(
    ("formula", "options"),
    [
        (LEFT + "age + sex", {"ties": "breslow", "weights": "w"}),
        (LEFT + "s(age, k=5) + strata(sex) + offset(ph.ecog / 2)", {}),
        ("Surv(start, time, status) ~ age + strata(sex)", {}),
    ],
)
def test_cox_draws_follow_each_rows_fitted_curve(formula, options):
    data = LUNG.dropna(subset="ph.ecog")
    fit = gs.coxph(formula, data, **options)
    draws = gs.simulate(fit, 2000, seed=0)
    for time in (320, 550, 2000):
        curve = gs.predict(fit, data.assign(time=time).query("start < time"), "survival")
        surviving = (draws.loc[curve.index] > time).mean(axis=1)
        assert_allclose(surviving, curve, atol=0.05)
        assert surviving.mean() == pytest.approx(curve.mean(), abs=0.003)


def test_a_cox_draw_is_a_later_event_time_of_its_stratum_or_infinite():
    data = LUNG.assign(g=np.where(LUNG.index % 2 * (LUNG.status == 0), 0, LUNG.sex))
    formula = "Surv(start, time, status) ~ wt.loss + strata(g)"
    draws = gs.simulate(gs.coxph(formula, data, na_action="na.exclude"), 50, seed=0)
    assert draws.sim_1.isna().equals(data["wt.loss"].isna())
    for _, rows in data.dropna(subset="wt.loss").groupby("g"):
        own = draws.loc[rows.index]
        assert own.isin([*rows.time[rows.status == 1], np.inf]).all(axis=None)
        assert own.gt(rows.start, axis=0).all(axis=None)


def test_the_od_plot_shows_events_against_cumulative_hazards():
    events = LUNG.status
    normal = gs.survreg(LEFT + "age", LUNG, dist="lognormal", weights="w")
    hazards = -stats.norm.logsf(np.log(LUNG.time), gs.predict(normal, type="lp"), normal.scale)
    ax = gs.od_plot(normal)
    assert_allclose(gs.plot_data(ax, "points")[["x", "y"]].T, [hazards, (events - hazards) ** 2])
    ratio = LUNG.w @ (events - hazards) ** 2 / (LUNG.w @ hazards)
    assert gs.plot_data(ax).attrs["ratio"] == pytest.approx(ratio)
    cox = gs.coxph(LEFT + "age + cluster(inst)", LUNG)
    sums = gs.residuals(cox).groupby(LUNG.inst).sum()
    assert_allclose(gs.plot_data(gs.od_plot(cox), "points").y, sums**2)


@pytest.mark.parametrize("fitter", [gs.coxph, gs.survreg])
def test_the_od_plot_tells_a_shared_frailty_from_none(fitter):
    rng, ids = np.random.default_rng(0), np.arange(4000) // 5
    x, end, ratios = rng.normal(size=4000), rng.exponential(3, 4000), []
    for frailty in (1, rng.gamma(2, 0.5, 800)[ids]):
        event = rng.exponential(np.exp(-x) / frailty)
        data = pd.DataFrame({"x": x, "time": np.minimum(event, end), "status": event <= end})
        fit = fitter(LEFT + "x", data, cluster=ids)
        ratios.append(gs.plot_data(gs.od_plot(fit)).attrs["ratio"])
    assert ratios[0] == pytest.approx(1, abs=0.15)
    assert ratios[1] > 1.7
