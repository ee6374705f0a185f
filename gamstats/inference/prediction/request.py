"""The options of `predict`, and which of them go together."""

from __future__ import annotations

from dataclasses import dataclass
from numbers import Real
from typing import Any

from gamstats.errors import GamstatsError, one_of
from gamstats.inference.covariance import checked_dispersion
from gamstats.inference.randomness import Seed

_TYPES = ("link", "response", "terms", "iterms", "lpmatrix")


@dataclass(frozen=True, eq=False)
class Request:
    """The options of `predict`, as its docstring describes them."""

    type: str = "link"
    se_fit: bool = False
    interval: str = "none"
    level: float = 0.95
    adjust: str = "none"
    terms: Any = None
    exclude: Any = None
    unconditional: bool = False
    dispersion: float | None = None
    scale: float | None = None
    df: float | None = None
    weights: Any = None
    pred_var: Any = None
    offset: Any = None
    seed: Seed = None
    B: int | None = None
    small_sample: bool = True

    def __post_init__(self) -> None:
        kinds = ("none", "confidence", "prediction")
        object.__setattr__(self, "type", one_of("type", self.type, _TYPES))
        object.__setattr__(self, "interval", one_of("interval", self.interval or "none", kinds))
        checked_dispersion(self.dispersion)
        if self.scale is not None:
            if self.dispersion is not None:
                raise GamstatsError("Give only one of scale and dispersion, which is its square.")
            checked_dispersion(self.scale, "scale")
            object.__setattr__(self, "dispersion", self.scale**2)
        has_df = isinstance(self.df, Real) and self.df > 0
        if self.df is not None and (self.dispersion is None or not has_df):
            raise GamstatsError("df must be positive, and goes with a given scale or dispersion.")
        self._refuse_unused()

    def _refuse_unused(self) -> None:
        if self.interval != "none" and self.type == "lpmatrix":
            raise GamstatsError("type='lpmatrix' has no intervals. Leave out interval.")
        if self.interval == "prediction" and self.type in ("terms", "iterms"):
            raise GamstatsError("A term is not a new response. Use interval='confidence'.")
        if self.interval != "prediction" and not (self.weights is None and self.pred_var is None):
            raise GamstatsError("weights and pred_var are used only with interval='prediction'.")
        drawn = self.seed is not None or self.B is not None or not self.small_sample
        if self.interval != "prediction" and drawn:
            raise GamstatsError(
                "seed, B and small_sample are used only with interval='prediction'."
            )
        if self.interval == "none" and self.adjust != "none":
            raise GamstatsError("adjust widens intervals. Add interval='confidence'.")
