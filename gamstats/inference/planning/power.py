"""The power of a test of a model's coefficients, and the sample size that reaches one."""

from __future__ import annotations

import math
from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any

from gamstats.errors import GamstatsError, listed, one_of
from gamstats.fitting.fit import Fit
from gamstats.inference.planning.noncentral import checked_chance, dotted_choice, f_power, t_power
from gamstats.inference.planning.report import PowerReport
from gamstats.inference.planning.scenario import Scenario
from gamstats.inference.planning.trials import simulated_power
from gamstats.inference.randomness import Seed, checked_count, generator
from gamstats.tables.numbers import format_number

_SIDES = {"two.sided": 0, "greater": 1, "less": -1}
_MOST_ROWS = 10**12
_NOTE = "n is the number of rows, with covariates distributed as in the fit"


def power_test(
    fit: Fit,
    hypothesis: Any,
    n: int | None = None,
    *,
    coef: Any = None,
    dispersion: float | None = None,
    sig_level: float = 0.05,
    alternative: str = "two.sided",
    method: str = "formula",
    nsim: int = 1000,
    seed: Seed = None,
) -> PowerReport:
    """The chance that a study like this one rejects a hypothesis.

    The study has the fit's covariates, weights and offsets, repeated in proportion to `n` rows.

    Parameters
    ----------
    fit : LM or GLM
        Of a pilot study, or of any response on the planned design.
    hypothesis : str, list of str or array_like
        Terms or coefficients that are zero under it, or anything that `linearHypothesis` takes.
    n : int, optional
        The number of rows; by default the fit's.
    coef : dict or array_like, optional
        The true coefficients. Those not given keep their estimates.
    dispersion : float, optional
        The true dispersion (σ² for a linear model), if not the fit's estimate.
    sig_level : float
    alternative : {"two.sided", "greater", "less"}
        A one-sided test needs a hypothesis of one equation.
    method : {"formula", "simulation"}
        The formula is the exact noncentral t or F for a linear model, and the Self-Mauritsen
        approximation to the likelihood-ratio test for a GLM.
    nsim, seed : int
        For simulation.

    Returns
    -------
    Report
        With `power`, `n`, and either the noncentrality `ncp` or the Monte Carlo error `se`.

    Examples
    --------
    >>> pilot = glm("low ~ lwt + smoke", dataset("birthwt"), "binomial")
    >>> round(power_test(pilot, "smoke", n=400).power, 2)
    0.86
    """
    scenario = Scenario.read("power_test", fit, hypothesis, coef, dispersion)
    test = _Test.read(scenario, sig_level, alternative)
    n = checked_count("n", len(scenario.rows) if n is None else n, test.fewest_rows)
    if one_of("method", method, ("formula", "simulation")) == "formula":
        if seed is not None or nsim != 1000:
            raise GamstatsError(
                "nsim and seed are for method='simulation'. Add that, or drop them."
            )
        return test.report(n)
    nsim = checked_count("nsim", nsim)
    power = simulated_power(scenario, n, test.size, test.side, nsim, generator(seed))
    extras = {"se": math.sqrt(power * (1 - power) / nsim), "nsim": nsim}
    return PowerReport(f"{test.name} power by simulation", test.entries(n, power, extras), _NOTE)


def sample_size(
    fit: Fit,
    hypothesis: Any,
    power: float = 0.8,
    *,
    coef: Any = None,
    dispersion: float | None = None,
    sig_level: float = 0.05,
    alternative: str = "two.sided",
) -> PowerReport:
    """The fewest rows at which the formula of `power_test` reaches `power`.

    The other arguments are as for `power_test`, whose simulation can confirm the answer.

    Returns
    -------
    Report
        With `n`, and the `power` that it gives.

    Examples
    --------
    >>> pilot = glm("low ~ lwt + smoke", dataset("birthwt"), "binomial")
    >>> sample_size(pilot, "smoke", power=0.9, coef={"smoke": np.log(2)}).n
    435
    """
    scenario = Scenario.read("sample_size", fit, hypothesis, coef, dispersion)
    test = _Test.read(scenario, sig_level, alternative)
    power = checked_chance("power", power, 0.8)
    if test.power(_MOST_ROWS) < power or scenario.ncp_per_row < 1e-13:
        raise GamstatsError(
            f"No sample size gives power {power:g}, because the true coefficients satisfy the "
            "hypothesis, or lie on its other side. Give the effect to detect in coef."
        )
    short, enough = test.fewest_rows - 1, _MOST_ROWS
    while enough - short > 1:
        middle = (short + enough) // 2
        short, enough = (short, middle) if test.power(middle) >= power else (middle, enough)
    return test.report(enough)


@dataclass(frozen=True, eq=False)
class _Test:
    scenario: Scenario
    size: float
    alternative: str

    @classmethod
    def read(cls, scenario: Scenario, sig_level: float, alternative: str) -> _Test:
        alternative = dotted_choice("alternative", alternative, tuple(_SIDES))
        if _SIDES[alternative] and scenario.df > 1:
            raise GamstatsError(
                f"A one-sided test needs a single equation, and this hypothesis has {scenario.df}. "
                "Name one coefficient, or use alternative='two.sided'."
            )
        return cls(scenario, checked_chance("sig_level", sig_level, 0.05), alternative)

    @property
    def side(self) -> int:
        return _SIDES[self.alternative]

    @property
    def fewest_rows(self) -> int:
        return self.scenario.fit.estimate.rank + self.scenario.fit.scale_estimated

    @property
    def name(self) -> str:
        fit = self.scenario.fit
        if not fit.scale_estimated:
            return "Likelihood ratio test"
        return "t test" if fit.family.least_squares and self.scenario.df == 1 else "F test"

    def power(self, n: int) -> float:
        scenario = self.scenario
        ncp, df_residual = n * scenario.ncp_per_row, scenario.df_residual(n)
        if not self.side:
            return f_power(ncp, scenario.df, df_residual, self.size)
        shift = math.copysign(math.sqrt(ncp), self.side * scenario.departure[0])
        return t_power(shift, df_residual, self.size)

    def report(self, n: int) -> PowerReport:
        exact = self.scenario.fit.family.least_squares
        title = f"{self.name} power " + (
            "calculation" if exact else "by the Self-Mauritsen approximation"
        )
        return PowerReport(
            title, self.entries(n, self.power(n), {"ncp": n * self.scenario.ncp_per_row}), _NOTE
        )

    def entries(self, n: int, power: float, extras: dict[str, float]) -> dict[str, Any]:
        scenario, rows = self.scenario, self.scenario.hypothesis
        nulls, truths = rows.rhs, rows.rhs + scenario.departure
        found: dict[str, Any] = {
            "n": n,
            "hypothesis": _equations(rows.labels, nulls),
            "truth": _equations(rows.labels, truths),
            "df": scenario.df,
        }
        if scenario.fit.scale_estimated:
            found["dispersion"] = scenario.dispersion
        return {
            **found,
            "sig.level": self.size,
            "power": power,
            **extras,
            "alternative": self.alternative,
        }


def _equations(labels: Iterable[str], values: Iterable[float]) -> str:
    return listed(
        (f"{label} = {format_number(x, 4)}" for label, x in zip(labels, values, strict=True)), 4
    )
