"""Predictions for the rows of a Dask frame, one partition at a time."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from functools import partial
from typing import Any, TypeAlias

import numpy as np
import pandas as pd

from gamstats.errors import GamstatsError
from gamstats.fitting.fit import Fit
from gamstats.inference.prediction.result import Prediction
from gamstats.partitions.lazy import Rowwise, lazily

Predictor: TypeAlias = Callable[[Fit, pd.DataFrame | None], Rowwise | Prediction]


def predict_lazily(fit: Fit, newdata: Any, predict: Predictor, options: Mapping[str, Any]) -> Any:
    """With `se_fit`, a Dask frame with the columns of `Prediction.to_frame`."""
    _check(options)
    if newdata is None:
        return fit.by_row(partial(_predictions, None, predict=predict))
    like = _predictions(newdata._meta, fit, predict)
    return lazily(newdata, like, _predictions, fit.detached(), predict)


def _check(options: Mapping[str, Any]) -> None:
    if options["adjust"] != "none":
        raise GamstatsError(
            "adjust depends on all the rows that are predicted, which one partition of a Dask "
            "frame cannot know. Predict for a pandas frame."
        )
    for name in ("weights", "pred_var", "offset"):
        if not (options[name] is None or np.isscalar(options[name])):
            raise GamstatsError(
                f"With a Dask frame, {name} must be a number, a column's name or an R expression."
            )


def _predictions(frame: pd.DataFrame | None, fit: Fit, predict: Predictor) -> Rowwise:
    result = predict(fit, frame)
    return result.to_frame() if isinstance(result, Prediction) else result
