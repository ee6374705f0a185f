"""The Box-Cox profile log-likelihood."""

from __future__ import annotations

import math

import numpy as np

from gamstats.inference.diagnostics.box_cox import BoxCoxProfile
from gamstats.plots.canvas.style import MODEL
from gamstats.plots.layers.lines import Curve, Guide
from gamstats.plots.panel import Axis, Layer, Panel

_CURVE_POINTS = 200


def box_cox_panel(profile: BoxCoxProfile) -> Panel:
    from scipy.interpolate import CubicSpline

    marks = {"estimate": (profile.lambda_, profile.loglik)}
    ends = zip(("lower", "upper"), profile.conf_int, strict=True)
    marks |= {name: (end, profile.cutoff) for name, end in ends if math.isfinite(end)}
    # The peak may be narrower than the grid's step, so the curve goes through the marks too.
    points = np.array([*marks.values(), *zip(profile.x, profile.y, strict=True)])
    x, first = np.unique(points[:, 0].round(6), return_index=True)
    fine = np.union1d(np.linspace(x[0], x[-1], _CURVE_POINTS), x)
    curve = Curve("profile", fine, CubicSpline(x, points[first, 1])(fine), color=MODEL)
    floor = float(points[:, 1].min())
    layers: list[Layer] = [curve, Guide.straight("cutoff", x, profile.cutoff, 0)]
    for name, (power, height) in marks.items():
        dashes = "-" if name == "estimate" else "--"
        layers.append(Guide(name, np.full(2, power), np.array([floor, height]), dashes=dashes))
    lower, upper = profile.conf_int
    interval = f"{100 * profile.level:g}% interval {lower:.2f} to {upper:.2f}"
    return Panel(
        tuple(layers),
        Axis(f"Power λ of {profile.response}"),
        Axis("Profile log-likelihood", limits=(floor, None)),
        "Box-Cox",
        note=f"λ = {profile.lambda_:.2f}, {interval}",
        facts={"lambda": profile.lambda_, "lower": lower, "upper": upper},
    )
