"""Plots of a lasso path, and of its cross-validation."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

import numpy as np

from gamstats.arrays import FloatArray
from gamstats.errors import GamstatsError, one_of
from gamstats.fitting.paths.path import Path
from gamstats.fitting.paths.validation import Validation
from gamstats.plots.canvas.figure import draw_panel
from gamstats.plots.canvas.style import MODEL
from gamstats.plots.layers.lines import Curve, Rule
from gamstats.plots.panel import Axis, Layer, Panel
from gamstats.tables.numbers import format_number

_MOST_NAMED = 8
_AXES = {"norm": "L1 norm", "lambda": "log(lambda)", "dev": "Share of deviance explained"}


def plot_path(
    path: Path, names: Sequence[str], xvar: str, label: bool, gamma: float, ax: Any
) -> Any:
    """A curve for each coefficient that is ever in the model. The largest are named."""
    xvar, beta = one_of("xvar", xvar, _AXES), path.at(None, gamma)[1:]
    explained = path.explained
    if path.relaxed is not None:
        explained = gamma * explained + (1 - gamma) * path.relaxed.explained
    x = {"norm": np.abs(beta).sum(axis=0), "dev": explained}.get(xvar)
    x = _logs(path.strengths) if x is None else x
    order = [j for j in np.argsort(-np.abs(beta[:, -1])) if beta[j].any()]
    layers: list[Layer] = [Rule("zero")]
    for rank, j in enumerate(order):
        named: Any = {"color": rank, "legend": names[j] if label else None}
        looks = named if rank < _MOST_NAMED else {"weight": 0.3}
        layers.append(Curve("coefficient", x, beta[j], group=names[j], **looks))
    note = f"The weakest penalty keeps {path.df[-1]} of {len(names)} columns."
    axes = Axis(_AXES[xvar]), Axis("Coefficient")
    return draw_panel(Panel(tuple(layers), *axes, "Coefficient paths", note=note), ax)


def plot_validation(validation: Validation, path: Path, ax: Any) -> Any:
    """The measure with a band of one standard error, and a line at each of the two choices."""
    x, choices = _logs(path.strengths), validation.choices()
    layers: list[Layer] = []
    for row, gamma in enumerate(validation.gammas):
        means, errors = validation.means[row], validation.errors[row]
        band = (means - errors, means + errors) if row == choices[0][0] else (None, None)
        name = None if path.relaxed is None else format_number(gamma)
        layers.append(Curve("cvm", x, means, *band, group=name, legend=name, color=MODEL + row))
    notes = []
    for name, (_, column) in zip(("lambda_min", "lambda_1se"), choices, strict=True):
        layers.append(Rule(name, x[column], "x"))
        notes.append(f"{name} = {format_number(path.strengths[column], 3)} keeps {path.df[column]}")
    axes = Axis(_AXES["lambda"]), Axis(validation.title)
    note, title = "; ".join(notes) + ".", None if path.relaxed is None else "gamma"
    return draw_panel(
        Panel(tuple(layers), *axes, "Cross-validation", note=note, legend_title=title), ax
    )


def _logs(strengths: FloatArray) -> FloatArray:
    if strengths.min() <= 0:
        raise GamstatsError("A lambda_ of zero has no place on a log scale. Fit without it.")
    return np.log(strengths)
