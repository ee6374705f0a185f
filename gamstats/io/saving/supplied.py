"""The user's own code, which a file cannot hold and `load` is given again."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from gamstats.arrays import FloatArray
from gamstats.errors import GamstatsError, listed, suggestion, warn
from gamstats.families.family import Family
from gamstats.families.response import Response
from gamstats.io.saving.absent import OF_ROWS, Absent
from gamstats.io.saving.codec import Encoder, Unstorable, can_store


@dataclass(frozen=True, eq=False)
class FamilyTrace:
    """Enough of a user's family to know it again, and the parameters that were estimated for it."""

    name: str
    free_parameters: tuple[float, ...]
    eta: FloatArray
    moments: FloatArray

    @classmethod
    def of(cls, family: Family) -> FamilyTrace:
        eta = np.clip([0.11, 0.37, 0.83], *family.eta_range)
        return cls(family.name, tuple(family.free_parameters), eta, _moments(family, eta))

    def restored(self, family: Family | None) -> Family:
        if family is None:
            raise GamstatsError(
                f"Its family, {self.name}, has code of your own, which a file cannot hold. "
                "Supply it again: load(path, family=...)."
            )
        if self.free_parameters and len(family.free_parameters) == len(self.free_parameters):
            family = family.with_free_parameters(self.free_parameters)
        if not np.allclose(_moments(family, self.eta), self.moments, 1e-9, 0, equal_nan=True):
            raise GamstatsError(
                f"family= is not the {self.name} family that it was fitted with: their means or "
                "variances differ. Supply the same family, with the same link."
            )
        return family


def _moments(family: Family, eta: FloatArray) -> FloatArray:
    with np.errstate(all="ignore"):
        mean, ones = family.mean(eta), np.ones(len(eta))
        return np.array([mean, family.variances(Response(mean, ones, ones), eta)])


class FitEncoder(Encoder):
    """Leaves out the user's code, under the names by which `load` asks for it."""

    def remembered(self, instance: Any) -> dict[str, Any]:
        """A robust fit's covariance, which takes a bootstrap over all the rows."""
        if getattr(instance, "is_robust", False) and "covariance" in vars(instance):
            return {"covariance": instance.covariance}
        return {}

    def encode_entry(self, key: str, value: Any) -> Any:
        if isinstance(value, Family) and not can_store(value):
            value = FamilyTrace.of(value)
        elif key == "data" and isinstance(value, pd.DataFrame):
            value = _storable_columns(value)
        elif key in ("env", "functions") and isinstance(value, dict):
            value = {name: v if can_store(v) else Absent(name) for name, v in value.items()}
        try:
            return self.encode(value)
        except Unstorable as error:
            raise GamstatsError(
                f"The fit cannot be saved because of its {key!r}. {error} "
                "Refit with plain numbers, text or arrays there, or use pickle."
            ) from None


def _storable_columns(data: pd.DataFrame) -> pd.DataFrame:
    kept = [
        column.dtype.kind in "biufM" or can_store(column.to_numpy()) for _, column in data.items()
    ]
    if all(kept):
        return data
    left_out = listed(map(repr, data.columns[~np.array(kept)]))
    warn(f"The columns {left_out} hold Python objects, and are left out of the saved fit.")
    return data.loc[:, kept]


class Supplier:
    """Puts the user's functions and family where the file has only their names."""

    def __init__(self, env: Mapping[str, Any], family: Family | None) -> None:
        self._env = env
        self._family = family
        self._wanted: set[str] = set()
        self._wants_family = False

    def __call__(self, value: Any) -> Any:
        if isinstance(value, FamilyTrace):
            self._wants_family = True
            return value.restored(self._family)
        if isinstance(value, Absent) and value.absent_name not in OF_ROWS:
            self._wanted.add(name := str(value.absent_name))
            return self._env.get(name, value)
        return value

    def refuse_unused(self) -> None:
        if self._family is not None and not self._wants_family:
            raise GamstatsError("It holds its own family: leave out family=.")
        if self._env and not self._wanted:
            raise GamstatsError("It holds all that its formula needs: leave out env=.")
        for name in self._wanted - self._env.keys() if self._env else ():
            raise GamstatsError(
                f"Its formula needs your own {name!r}, which env= lacks."
                f"{suggestion(name, map(str, self._env))}"
            )
