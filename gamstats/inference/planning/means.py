"""R's `power.t.test`, for planning a comparison of means without any data."""

from __future__ import annotations

import math
from collections.abc import Callable
from numbers import Real

from gamstats.errors import GamstatsError
from gamstats.inference.planning.noncentral import checked_chance, dotted_choice, t_power
from gamstats.inference.planning.report import PowerReport

# For each type: its title, its number of samples, and R's note.
_TYPES = {
    "two.sample": ("Two-sample", 2, "n is number in *each* group"),
    "one.sample": ("One-sample", 1, None),
    "paired": ("Paired", 1, "n is number of *pairs*, sd is std.dev. of *differences* within pairs"),
}


def power_t_test(
    n: float | None = None,
    delta: float | None = None,
    sd: float | None = 1,
    sig_level: float | None = 0.05,
    power: float | None = None,
    type: str = "two.sample",
    alternative: str = "two.sided",
    strict: bool = False,
) -> PowerReport:
    """Solve for the one of `n`, `delta`, `sd`, `sig_level` and `power` that is None.

    Parameters
    ----------
    n : float
        The number in each group.
    delta, sd : float
        The true difference in means, and the standard deviation.
    type : {"two.sample", "one.sample", "paired"}
    alternative : {"two.sided", "one.sided"}
    strict : bool
        Count rejections in the wrong direction too, as `power_test` does.

    Examples
    --------
    >>> round(power_t_test(delta=1, power=0.9).n, 2)
    22.02
    """
    kind = dotted_choice("type", type, tuple(_TYPES))
    alternative = dotted_choice("alternative", alternative, ("two.sided", "one.sided"))
    (title, samples, note), tails = _TYPES[kind], 1 + (alternative == "two.sided")
    given = {"n": n, "delta": delta, "sd": sd, "sig.level": sig_level, "power": power}
    values = {name: _checked(name, x) for name, x in given.items() if x is not None}
    if len(unknown := given.keys() - values.keys()) != 1:
        raise GamstatsError("Exactly one of n, delta, sd, sig_level and power must be None.")
    if tails == 2 and "delta" in values:
        values["delta"] = abs(values["delta"])

    def achieved(at: dict[str, float]) -> float:
        shift = math.sqrt(at["n"] / samples) * at["delta"] / at["sd"]
        signs = (1, -1) if strict and tails == 2 else (1,)
        df, size = (at["n"] - 1) * samples, at["sig.level"] / tails
        return sum(t_power(sign * shift, df, size) for sign in signs)

    name = unknown.pop()
    values[name] = achieved(values) if name == "power" else _solved(name, values, achieved)
    entries = {**{key: values[key] for key in given}, "alternative": alternative}
    return PowerReport(f"{title} t test power calculation", entries, note)


def _checked(name: str, value: object) -> float:
    if name in ("sig.level", "power"):
        return checked_chance(name.replace(".", "_"), value, 0.8 if name == "power" else 0.05)
    least = {"n": 1.0, "sd": 0.0}.get(name, -math.inf)
    if not (isinstance(value, Real) and least < float(value) < math.inf):
        above = f" above {least:g}" * math.isfinite(least)
        raise GamstatsError(f"{name} must be a finite number{above}, not {value!r}.")
    return float(value)


def _solved(
    name: str, values: dict[str, float], achieved: Callable[[dict[str, float]], float]
) -> float:
    from scipy.optimize import brentq

    unit = abs(values.get("sd") or values.get("delta") or 1.0)
    ends = {"n": (1.2, 1e14), "sig.level": (1e-30, 1 - 1e-10)}.get(name, (1e-9 * unit, 1e9 * unit))

    def shortfall(log_value: float) -> float:
        return achieved({**values, name: math.exp(log_value)}) - values["power"]

    low, high = map(math.log, ends)
    if not shortfall(low) * shortfall(high) < 0:
        raise GamstatsError(
            f"No {name} gives power {values['power']:g} with the other values. Check that the "
            "power exceeds sig_level, and that delta is positive."
        )
    return math.exp(brentq(shortfall, low, high, xtol=1e-13))
