"""The methods of a fit to a Dask frame that give a value for each row, draw rows, or refit."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, fields, replace
from operator import attrgetter, methodcaller
from typing import Any, ClassVar, Self, TypeVar

import numpy as np
import pandas as pd

from gamstats.design.model import ModelData
from gamstats.design.variables import Numeric, Variable
from gamstats.errors import GamstatsError, collected_warnings
from gamstats.families.response import Response
from gamstats.fitting.fit import Fit
from gamstats.models.members.methods import Methods
from gamstats.models.partitioned.figures import SETTLED, PartitionedFit
from gamstats.models.partitioned.outlines import ELSEWHERE, Tether, outline_of
from gamstats.models.partitioned.totals import totals_of
from gamstats.models.preparation import PilotResponse, read_part_of_response
from gamstats.partitions.lazy import lazily
from gamstats.partitions.model import Pilot, Source
from gamstats.partitions.reading import Reader, model_on
from gamstats.plots.canvas.figure import add_footnote

_Fit = TypeVar("_Fit", bound=Fit)


def _lazy_component(name: str) -> Any:
    return property(lambda fit: fit.by_row(attrgetter(name)))


@dataclass(frozen=True, eq=False, repr=False)
class Partitioned(PartitionedFit, Methods):
    """A subclass names, last among its bases, the kind of fit that it is in memory.

    `sample` and `sample_response` are of rows drawn at random, for plots. `ends` has the least and
    greatest value of each continuous covariate of a smooth.
    """

    sample: ModelData
    sample_response: Response
    ends: dict[str, Variable]

    KINDS: ClassVar[dict[type, type[Partitioned]]] = {}

    def __init_subclass__(cls) -> None:
        super().__init_subclass__()
        cls.KINDS[cls.__bases__[-1]] = cls

    @property
    def source(self) -> Source:
        return self.tether.source

    def on_rows(self, model: ModelData, response: Response) -> Any:
        """An ordinary fit to some of the rows, with the estimate and dispersion of all."""
        kind = type(self).__bases__[-1]
        fit = kind(self.call, model, self.family, response, self.settings, self.estimate)
        vars(fit).update(self.settled, column_means=self.column_means)
        # A robust fit's covariance must come from resampling all the rows, and only if needed.
        vars(fit)["bootstrap_covariance"] = lambda *_: self.covariance
        return fit

    def spanning(self, label: str) -> Variable:
        return self.ends[label]

    def sampled(self) -> tuple[Fit, str]:
        shown, n_rows = self.sample.frame.n_rows, self.model.frame.n_rows
        note = f"Rows shown are a random sample of {shown:,} of the {n_rows:,} that were fitted."
        return self.on_rows(self.sample, self.sample_response), note * (shown < n_rows)

    def plot(self, *args: Any, **options: Any) -> Any:
        """The usual plot of the fit to all rows, with a random sample of them as its points."""
        fit, note = self.sampled()
        assert isinstance(fit, Methods)
        drawn = fit.plot(*args, **options)
        add_footnote(drawn, note)
        return drawn

    def by_row(self, function: Callable[[Any], Any]) -> Any:
        """`function` of the fit on each partition, lazily."""
        like = function(self.sampled()[0])
        if like is None:
            return None
        source = self.source
        return lazily(source.used, like, _on_partition, self.detached(), source.reader, function)

    def detached(self) -> Self:
        light = replace(self, sample=ELSEWHERE, sample_response=ELSEWHERE, tether=ELSEWHERE)
        if "covariance" in vars(self):
            vars(light)["covariance"] = self.covariance
        return light

    fitted_values = _lazy_component("fitted_values")
    linear_predictors = _lazy_component("linear_predictors")
    y = _lazy_component("y")
    prior_weights = _lazy_component("prior_weights")
    weights = _lazy_component("weights")
    offset = _lazy_component("offset")

    @property
    def data(self) -> Any:
        """The Dask frame that the fit was given."""
        return self.source.data.copy()

    def model_matrix(self) -> Any:
        return self.by_row(methodcaller("model_matrix"))

    def residuals(self, type: str | None = None, *, seed: int | None = None) -> Any:
        """Residuals of the given type, as a lazy Dask Series: see `gamstats.residuals`."""
        if type is not None and "quantile".startswith(str(type).lower()):
            raise GamstatsError(
                "Quantile residuals draw one stream of random numbers over all rows, which the "
                "partitions of a Dask frame do not share. Use type='deviance' or 'pearson'."
            )
        return self.by_row(methodcaller("residuals", type, seed=seed))

    def update(self, formula: str | None = None, **changes: Any) -> Self:
        """Refit with a changed formula, in which ``.`` is what was there, or other arguments."""
        if "data" not in changes:
            changes["data"] = self.source.data
        return super().update(formula, **changes)


def _on_partition(
    data: pd.DataFrame, fit: Partitioned, reader: Reader, function: Callable[[Any], Any]
) -> Any:
    with collected_warnings():  # They were given when the model was fitted.
        frame = reader.frame(data, fit.recipe.levels)
        if not frame.n_rows:
            return frame.series([]).index
        model = model_on(frame, fit.recipe, fit.model.smoothing)
        return function(fit.on_rows(model, read_part_of_response(fit.family, model)))


def _ends(pilot: Pilot) -> dict[str, Variable]:
    wanted = {label for smooth in pilot.recipe.smooths for label in smooth.continuous}
    return {
        label: variable.take(np.array([variable.values.argmin(), variable.values.argmax()]))
        for label, variable in pilot.frame.variables.items()
        if label in wanted and isinstance(variable, Numeric)
    }


def over_partitions(fit: _Fit) -> _Fit:
    """The fit itself or, if it holds only the pilot rows of a Dask frame, the fit to all."""
    pilot, response = fit.model, fit.response
    if not (isinstance(pilot, Pilot) and isinstance(response, PilotResponse)):
        return fit
    source = pilot.source
    with collected_warnings():
        sample_response = read_part_of_response(fit.family, pilot.sample)
    own: dict[str, Any] = {field.name: getattr(fit, field.name) for field in fields(fit)}
    own.update(model=outline_of(pilot), response=ELSEWHERE)
    whole: Any = Partitioned.KINDS[type(fit)](
        **own,
        totals=totals_of(fit, response.rows, source.survey.position_sum, source.n_rows),
        settled={},
        tether=Tether(response.rows, source),
        sample=pilot.sample,
        sample_response=sample_response,
        ends=_ends(pilot),
    )
    whole.settled.update({name: getattr(whole, name) for name in SETTLED})
    return whole  # type: ignore[no-any-return]
