"""scikit-learn estimators that take a formula. Importing this needs the extra `sklearn`."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any, Self

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from gamstats.arrays import FloatArray
from gamstats.design.frame import OFFSET
from gamstats.design.table import as_table
from gamstats.design.values import number_vector
from gamstats.errors import GamstatsError, collected_warnings, warn
from gamstats.extras import import_extra
from gamstats.families.binomial import FRACTIONAL_COUNTS, binomial
from gamstats.families.registry import FamilyLike, as_family
from gamstats.formula.formula import Formula, as_formula
from gamstats.formula.syntax import Name
from gamstats.models.regression.simplest import fit_simplest

_base = import_extra("sklearn.base", "sklearn", "gamstats.sklearn")
_multiclass = import_extra("sklearn.utils.multiclass", "sklearn", "gamstats.sklearn")
_validation = import_extra("sklearn.utils.validation", "sklearn", "gamstats.sklearn")

__all__ = ["FormulaClassifier", "FormulaRegressor"]


class _FormulaEstimator(_base.BaseEstimator):  # type: ignore[name-defined, misc]
    formula: str
    method: str | None
    gamma: float | None
    select: bool
    offset: str | None
    env: Mapping[str, Any] | None

    def _table(self, X: Any, fitting: bool) -> pd.DataFrame:
        """A frame keeps its names and types. An array is numeric, with columns x0, x1, ..."""
        labels = getattr(X, "columns", None)
        if labels is not None and all(isinstance(label, str) for label in labels):
            _validation.validate_data(self, X, reset=fitting, skip_check_array=True)
            return as_table(X, "X").frame
        values = _validation.validate_data(self, X, reset=fitting, dtype=np.float64)
        names = getattr(self, "feature_names_in_", [f"x{j}" for j in range(values.shape[1])])
        return pd.DataFrame(values, columns=names)

    def _fit(
        self, table: pd.DataFrame, y: FloatArray, weights: Any, family: FamilyLike | None
    ) -> Self:
        _validation.check_consistent_length(table, y)
        if not isinstance(self.offset, str | None):
            raise GamstatsError(
                "offset must be an expression over the columns of X, such as 'log(exposure)', "
                "so that it is known for new rows."
            )
        formula = _with_response(as_formula(self.formula), table)
        assert isinstance(formula.response, Name)
        self.model_ = fit_simplest(
            str(formula),
            table.assign(**{formula.response.name: y}),
            family,
            weights=None if weights is None else _weights(weights, len(y)),
            na_action="na.fail",
            method=self.method,
            gamma=self.gamma,
            select=self.select or None,
            offset=self.offset,
            env=self.env,
        )
        return self

    def _offset_of(self, table: pd.DataFrame) -> FloatArray | None:
        """Unless it is given this, a GAM predicts without its `offset=`, as in mgcv."""
        recipe = self.model_.recipe
        return number_vector(recipe.evaluate(OFFSET, table)) if OFFSET in recipe.offsets else None

    def _predict(self, X: Any, scale: str) -> FloatArray:
        _validation.check_is_fitted(self, "model_")
        table = self._table(X, fitting=False)
        predicted = self.model_.predict(table, type=scale, offset=self._offset_of(table))
        if (missing := int(predicted.isna().sum())) > 0:
            raise GamstatsError(
                f"X has missing values (NaN) in {missing} row(s) of the model's columns. "
                "Drop those rows, or impute them earlier in the pipeline."
            )
        return np.array(predicted, dtype=np.float64)


class FormulaRegressor(_base.RegressorMixin, _FormulaEstimator):  # type: ignore[name-defined, misc]
    """A linear, generalised linear or additive model of a numeric target.

    Parameters
    ----------
    formula
        Over the columns of ``X``, which for an array are ``x0``, ``x1``, ... The response is ``y``
        as given to `fit`; a left side only names it, and hides any column of that name.
    family
        As for `glm`. By default, least squares.
    method, gamma, select
        As for `gam`, which is used if any is given or the formula has smooths.
    offset, env
        As for `glm`; ``offset`` is an expression over the columns of ``X``.

    Attributes
    ----------
    model_
        The gamstats fit, for `summary`, `plot` and the rest.

    Examples
    --------
    >>> cars = dataset("mtcars")
    >>> round(FormulaRegressor("~ wt + hp").fit(cars, cars["mpg"]).score(cars, cars["mpg"]), 4)
    0.8268
    """

    def __init__(
        self,
        formula: str = "~ .",
        *,
        family: FamilyLike | None = None,
        method: str | None = None,
        gamma: float | None = None,
        select: bool = False,
        offset: str | None = None,
        env: Mapping[str, Any] | None = None,
    ) -> None:
        self.formula = formula
        self.family = family
        self.method = method
        self.gamma = gamma
        self.select = select
        self.offset = offset
        self.env = env

    def fit(self, X: Any, y: Any, sample_weight: Any = None) -> Self:
        """Fit the model. ``sample_weight`` gives R's prior weights."""
        table = self._table(X, fitting=True)
        if self.family is not None and (family := as_family(self.family)).categories:
            raise GamstatsError(
                f"The {family.name} family predicts a chance for each category, and not one "
                "number for each row. Fit it with glm or gam."
            )
        return self._fit(table, _target(y, np.float64), sample_weight, self.family)

    def predict(self, X: Any) -> FloatArray:
        """The expected response for each row."""
        return self._predict(X, "response")


class FormulaClassifier(_base.ClassifierMixin, _FormulaEstimator):  # type: ignore[name-defined, misc]
    """A binomial model, linear or additive, of a target with two classes.

    Parameters
    ----------
    formula, method, gamma, select, offset, env
        As for `FormulaRegressor`.
    link
        A link of the binomial family.

    Attributes
    ----------
    classes_
        The two classes, sorted. The model is of the chance of the second.
    model_
        The gamstats fit, for `summary`, `plot` and the rest.

    Examples
    --------
    >>> icu = dataset("icu")
    >>> model = FormulaClassifier("~ s(age) + admit").fit(icu, icu["died"])
    >>> model.classes_.tolist(), model.predict_proba(icu).shape
    (['No', 'Yes'], (200, 2))
    """

    def __init__(
        self,
        formula: str = "~ .",
        *,
        link: str = "logit",
        method: str | None = None,
        gamma: float | None = None,
        select: bool = False,
        offset: str | None = None,
        env: Mapping[str, Any] | None = None,
    ) -> None:
        self.formula = formula
        self.link = link
        self.method = method
        self.gamma = gamma
        self.select = select
        self.offset = offset
        self.env = env

    def __sklearn_tags__(self) -> Any:
        tags = super().__sklearn_tags__()
        tags.classifier_tags.multi_class = False
        return tags

    def fit(self, X: Any, y: Any, sample_weight: Any = None) -> Self:
        """Fit the model. ``sample_weight`` says how many times each row counts."""
        table, labels = self._table(X, fitting=True), _target(y, None)
        _multiclass.check_classification_targets(labels)
        self.classes_, codes = np.unique(labels, return_inverse=True)
        if (count := len(self.classes_)) != 2:
            raise GamstatsError(
                f"Only binary classification is supported. y has {count} class{'es' * (count > 1)}"
                "; for more than two, wrap this in sklearn.multiclass.OneVsRestClassifier."
            )
        with collected_warnings() as said:
            self._fit(table, codes.astype(np.float64), sample_weight, binomial(self.link))
        # Fractional weights, as for balancing the classes, are usual here and are not trials.
        for message in said:
            if FRACTIONAL_COUNTS not in message:
                warn(message)
        return self

    def predict_proba(self, X: Any) -> FloatArray:
        """The chance of each of `classes_`, for each row."""
        second = self._predict(X, "response")
        return np.column_stack([1 - second, second])

    def predict(self, X: Any) -> NDArray[Any]:
        """The likelier class of each row."""
        is_second = self._predict(X, "response") > 0.5
        return np.asarray(self.classes_[is_second.astype(np.intp)])


def _with_response(formula: Formula, table: pd.DataFrame) -> Formula:
    if formula.response is None:
        name = "y"
        while name in table or name in formula.names:
            name += "_"
        return Formula(Name(name), formula.right)
    if not isinstance(formula.response, Name):
        raise GamstatsError(
            f"The left side of {formula} must be a plain name, because predictions are scored "
            "against y. Transform y with a link, or with TransformedTargetRegressor."
        )
    return formula


def _target(y: Any, dtype: type | None) -> NDArray[Any]:
    if y is None:
        raise GamstatsError("This estimator requires y to be passed, but the target y is None.")
    column = _validation.column_or_1d(y, warn=True)
    return np.asarray(_validation.check_array(column, ensure_2d=False, dtype=dtype, input_name="y"))


def _weights(given: Any, n_rows: int) -> FloatArray:
    """By position, as everywhere in scikit-learn, whatever index they have."""
    weights = np.asarray(given, dtype=np.float64)
    if weights.shape not in ((), (n_rows,)):
        raise GamstatsError(
            f"sample_weight has shape {weights.shape}; give one for each of {n_rows} rows."
        )
    return np.broadcast_to(weights, n_rows).copy()
