"""The arguments that set a penalty's strength, or say how to choose it."""

from __future__ import annotations

from numbers import Real

from gamstats.design.smooth.arguments import Arguments
from gamstats.errors import GamstatsError
from gamstats.penalties.penalty import Tuning

TUNING_ARGUMENTS = ("lambda_", "lambda", "criterion", "nfolds", "seed")


def read_tuning(arguments: Arguments) -> Tuning:
    given = [name for name in TUNING_ARGUMENTS if arguments.value(name) is not None]
    if given and given[0].startswith("lambda"):
        if len(given) > 1:
            raise GamstatsError(
                f"{arguments.label}: {given[0]} fixes the strength, so {given[1]} has no use. "
                "Give only one of them."
            )
        strength = arguments.value(given[0])
        if not (isinstance(strength, Real) and float(strength) >= 0):
            raise arguments.refusal(given[0], "one number, zero or more. Without it, it is chosen")
        return Tuning(float(strength))
    criterion = str(arguments.value("criterion") or "BIC").upper()
    if criterion not in ("BIC", "CV"):
        raise arguments.refusal("criterion", "'BIC' or 'CV'")
    for name in {"nfolds", "seed"}.intersection(given if criterion != "CV" else ()):
        raise arguments.refusal(name, "left out, unless criterion='CV'")
    return Tuning(
        None, criterion, _whole(arguments, "nfolds", 10, 2), _whole(arguments, "seed", 1, 0)
    )


def _whole(arguments: Arguments, name: str, default: int, least: int) -> int:
    value, *more = arguments.integers(name) or (default,)
    if more or value is None or value < least:
        raise arguments.refusal(name, f"one whole number of at least {least}")
    return value
