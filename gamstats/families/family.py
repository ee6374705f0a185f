"""The contract of a family, and what follows from it for every family.

Throughout, η is the linear predictor, and a row's loss is half its deviance: its negative
log-likelihood at dispersion one, less that of the saturated model.
"""

from __future__ import annotations

import math
from abc import ABC, abstractmethod
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import ClassVar, NamedTuple, Self

import numpy as np

from gamstats.arrays import BoolArray, FloatArray
from gamstats.errors import GamstatsError
from gamstats.families.asymptotes import Asymptote, asymptotes_of
from gamstats.families.links import Link
from gamstats.families.parameters import r_call
from gamstats.families.prox import newton_prox
from gamstats.families.response import RawResponse, Response

#: The least curvature that solvers are given, as a share of the information.
LEAST_CURVATURE = 0.01
# Free parameters are logarithms or logits, so this is a factor of about 3,000.
_FLAT_BEYOND = 8.0


class Working(NamedTuple):
    """What one scoring step needs. Where the deviance is infinite the rest means nothing."""

    deviance: float
    score: FloatArray
    weights: FloatArray


@dataclass(frozen=True)
class Family(ABC):
    """A distribution of the response around a function of η."""

    link: Link

    #: The open range of the link's argument.
    mean_range: ClassVar[tuple[float, float]] = (-math.inf, math.inf)

    @property
    @abstractmethod
    def name(self) -> str:
        """The name that summaries print."""

    @property
    def scale(self) -> float | None:
        """The dispersion if it is known, and None if it has to be estimated."""
        return None

    @property
    def has_scale_parameter(self) -> bool:
        """Whether the likelihood counts the dispersion among its parameters."""
        return self.scale is None

    @property
    def mean_is_estimate(self) -> bool:
        """Whether the best constant η is the link of the weighted mean of y."""
        return False

    @property
    def smooth_null_is_mean(self) -> bool:
        """Whether mgcv takes the null deviance at that mean though it is not the best constant."""
        return False

    @property
    def canonical(self) -> bool:
        """Whether the observed information is the expected one."""
        return False

    @property
    def least_squares(self) -> bool:
        """Whether the loss is w(y − η)²/2."""
        return False

    @property
    def call_text(self) -> str:
        """The call that makes this family, as a printed fit shows it."""
        return self._call(self.name)

    def _call(self, maker: str, **given: str | float | Sequence[float] | None) -> str:
        """`maker` with the link, and those arguments that are not None."""
        return r_call(maker, **given, link=self.link.call_text)

    def __repr__(self) -> str:
        return f"\nFamily: {self.name} \nLink function: {self.link.name} \n"

    @cached_property
    def eta_range(self) -> tuple[float, float]:
        return self.link.eta_range(*self.mean_range)

    # The response.

    def read(self, raw: RawResponse, name: str) -> Response:
        """Read the response, refusing values outside the range in the name of family `name`."""
        return Response(raw.numbers(name), raw.weights)

    def prepare(self, raw: RawResponse) -> Response:
        """Read the response, and warn of values that fit the range but not the distribution."""
        return self.read(raw, self.name)

    def for_smoothing(self) -> Self:
        """This family as `gam` and `bam` use it."""
        return self

    def adapted_to(self, response: Response) -> Self:
        """This family with what it learns from the response, such as first values of parameters."""
        return self

    @abstractmethod
    def start(self, response: Response) -> FloatArray:
        """A first η for each row, inside the range."""

    def mean(self, eta: FloatArray) -> FloatArray:
        """The expected response."""
        return self.link.linkinv(eta)

    def mean_slope(self, eta: FloatArray) -> FloatArray:
        """The derivative of `mean`."""
        return self.link.mu_eta(eta)

    def fitted(self, eta: FloatArray) -> FloatArray:
        """What R calls the fitted values."""
        return self.mean(eta)

    @property
    def categories(self) -> tuple[str, ...]:
        """The names of the categories, if predictions are their probabilities and not a mean."""
        return ()

    def probabilities(self, eta: FloatArray) -> tuple[FloatArray, FloatArray]:
        """The chance of each of `categories` and its derivative in η, both (n, categories)."""
        return np.empty((len(eta), 0)), np.empty((len(eta), 0))

    def response_residuals(self, response: Response, eta: FloatArray) -> FloatArray:
        return response.y - self.mean(eta)

    def working_residuals(self, response: Response, eta: FloatArray) -> FloatArray:
        """The step in η that each row asks of scoring."""
        return (response.y - self.mean(eta)) / self.mean_slope(eta)

    def residual_signs(self, response: Response, eta: FloatArray) -> FloatArray:
        """The signs of the deviance residuals."""
        return np.where(response.y > self.mean(eta), 1.0, -1.0)

    @abstractmethod
    def variances(self, response: Response, eta: FloatArray) -> FloatArray:
        """Each row's variance, times its weight and divided by the dispersion."""

    @cached_property
    def asymptotes(self) -> tuple[Asymptote, ...]:
        """The means that are reached only as η runs to infinity."""
        return asymptotes_of(self.link, self.mean_range)

    @property
    def link_falls_short(self) -> bool:
        """Whether the family allows responses beyond an asymptote of its link."""
        (lowest, highest), (least, most) = self.mean_range, self.link.mean_range
        return (lowest < least or most < highest) and any(each.side for each in self.asymptotes)

    def escapes(self, response: Response) -> FloatArray | None:
        """For each row, ±1 if its loss keeps falling as η runs to ±∞, else 0. None if all are 0."""
        signs = np.zeros(len(response.y))
        for asymptote in self.asymptotes:
            signs += asymptote.attracts(response.y) * asymptote.sign
        return signs if signs.any() else None

    # The loss.

    @abstractmethod
    def deviances(self, response: Response, eta: FloatArray) -> FloatArray:
        """Twice each row's loss."""

    @abstractmethod
    def derivatives(self, response: Response, eta: FloatArray, order: int) -> list[FloatArray]:
        """The first `order` (up to four) derivatives of each row's loss in η."""

    @abstractmethod
    def information(self, response: Response, eta: FloatArray) -> FloatArray:
        """The expected second derivative of each row's loss: R's working weights."""

    def information_slopes(
        self, response: Response, eta: FloatArray
    ) -> tuple[FloatArray, FloatArray]:
        """The first two derivatives of `information` in η."""
        step = 1e-4
        below, at, above = (self.information(response, eta + k * step) for k in (-1, 0, 1))
        return (above - below) / (2 * step), (above - 2 * at + below) / step**2

    def slopes(self, response: Response, eta: FloatArray) -> tuple[FloatArray, FloatArray]:
        """The loss's gradient, and its curvature raised where need be to stay positive."""
        gradient, curvature = self.derivatives(response, eta, 2)
        return gradient, np.maximum(curvature, LEAST_CURVATURE * self.information(response, eta))

    def working(self, response: Response, eta: FloatArray, observed: bool = False) -> Working:
        """The deviance, the scores, and the information or (`observed`) the curvature."""
        lowest, highest = self.eta_range
        weighted = response.weights > 0
        if not ((lowest < eta) & (eta < highest))[weighted].all():
            return Working(math.inf, eta, eta)
        with np.errstate(all="ignore"):
            deviance = float(self.deviances(response, eta)[weighted].sum())
            if observed:
                gradient, weights = self.slopes(response, eta)
            else:
                gradient, weights = (
                    self.derivatives(response, eta, 1)[0],
                    self.information(response, eta),
                )
        score, weights = np.where(weighted, -gradient, 0.0), np.where(weighted, weights, 0.0)
        return Working(deviance if math.isfinite(deviance) else math.inf, score, weights)

    def flat_rows(
        self, response: Response, eta: FloatArray
    ) -> tuple[BoolArray, FloatArray, FloatArray]:
        """The rows whose curvature is at its floor, and all rows' scores and curvatures."""
        deviance, score, bends = self.working(response, eta, observed=True)
        floor = LEAST_CURVATURE * self.working(response, eta).weights
        return (bends <= 1.001 * floor) & math.isfinite(deviance), score, bends

    def prox(
        self,
        response: Response,
        target: FloatArray,
        rho: FloatArray,
        start: FloatArray,
        slack: FloatArray,
    ) -> tuple[FloatArray, FloatArray]:
        """Minimise loss(z) + ρ(z − target)²/2 in each row; also give the curvature there.

        The search begins at `start`, inside the range, and may end once it is within `slack`.
        """
        return newton_prox(self.slopes, self.eta_range, response, target, rho, start, slack)

    # The likelihood.

    @abstractmethod
    def log_densities(self, response: Response, eta: FloatArray, scale: float) -> FloatArray:
        """Each row's share of the log-likelihood, weighted as in R; NaN where there is none."""

    def likelihood_size(self, response: Response) -> float:
        """What the deviance is divided by, for the dispersion in `log_likelihood`."""
        return float(response.weights.sum())

    def log_likelihood(
        self, response: Response, eta: FloatArray, deviance: float, estimate: float | None
    ) -> float:
        """What `logLik` reports. A GAM offers its own `estimate` of the dispersion."""
        scale = self.scale or estimate or deviance / self.likelihood_size(response)
        if scale <= 0:
            return math.inf
        with np.errstate(all="ignore"):
            return float(self.log_densities(response, eta, scale)[response.weights > 0].sum())

    @abstractmethod
    def saturated(self, response: Response, scale: float) -> FloatArray:
        """The saturated model's log-likelihood, and its first two derivatives in log(scale)."""

    def drawing_scale(self, dispersion: float, deviance: float, n: int) -> float:
        """The `scale` for `random` and `cdf`, from the figures of a fit to n rows."""
        return dispersion

    def random(
        self, rng: np.random.Generator, response: Response, eta: FloatArray, scale: float
    ) -> FloatArray:
        """A new y for each row."""
        raise self._no_distribution("draw from")

    def cdf(
        self, response: Response, eta: FloatArray, scale: float
    ) -> tuple[FloatArray, FloatArray]:
        """The chances of a value below each y, and of one at or below it."""
        raise self._no_distribution("take probabilities from")

    def _no_distribution(self, purpose: str) -> GamstatsError:
        return GamstatsError(
            f"The {self.name} family has no distribution to {purpose}: it is a rule for fitting, "
            "without a likelihood. Fit a family that has one, or resample cases."
        )

    # Extra parameters, such as the negative binomial's.

    @property
    def extended(self) -> bool:
        """Whether it is an extended family in mgcv's sense, for which GCV and UBRE are not used."""
        return False

    @property
    def orthogonal(self) -> bool:
        """Whether estimating the extra parameters costs the coefficients no information."""
        return True

    @property
    def parameters(self) -> dict[str, float]:
        """The extra parameters by name, free or fixed, on the scale on which they are reported."""
        return {}

    @property
    def working_parameters(self) -> tuple[float, ...]:
        """The extra parameters, free or fixed, on a scale without bounds."""
        return ()

    def getTheta(self, trans: bool = False) -> FloatArray:
        """As in mgcv: an extended family's `working_parameters` or, with `trans`, `parameters`."""
        natural = trans or not self.extended
        return np.array(list(self.parameters.values() if natural else self.working_parameters))

    def limits_reached(self, response: Response) -> tuple[str, ...]:
        """A remark on each estimate that has run to the edge of its range."""
        return ()

    @property
    def free_parameters(self) -> tuple[float, ...]:
        """The `working_parameters` if they are to be estimated with the fit."""
        return ()

    def first_free_parameters(self) -> tuple[float, ...]:
        """Where a search begins: here, unless that is so far out that the likelihood is flat.

        An earlier fit may have left them there, and no slope would show the way back.
        """
        return tuple(min(max(each, -_FLAT_BEYOND), _FLAT_BEYOND) for each in self.free_parameters)

    def free_bounds(self) -> tuple[tuple[float, float], ...]:
        """For each free parameter, the range beyond which the family stops changing."""
        return ((-18.0, 18.0),) * len(self.free_parameters)

    def with_free_parameters(self, values: Sequence[float]) -> Self:
        """This family at other values of its free parameters."""
        return self
