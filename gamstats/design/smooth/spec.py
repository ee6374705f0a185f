"""What a formula says about a smooth, before any data are seen."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from gamstats.design.smooth.arguments import Arguments, Constant, elements, read_arguments
from gamstats.design.smooth.shaping import SHAPING_ARGUMENTS, Shaping, read_shaping
from gamstats.errors import GamstatsError
from gamstats.formula.deparse import deparse
from gamstats.formula.syntax import Call, Keyword, Node, Number, Text, error_at
from gamstats.smooths.basis import BASES

_COMMON = ("k", "bs", "m", "by", "fx", "xt", "id", "sp", "pc")
_ARGUMENTS = {
    "s": (*_COMMON, *SHAPING_ARGUMENTS),
    "te": (*_COMMON, "d", "np"),
    "ti": (*_COMMON, "d", "np", "mc"),
}
SMOOTH_FUNCTIONS = frozenset({*_ARGUMENTS, "t2"})
_MARGIN_DIMENSION = 5


@dataclass(frozen=True, eq=False)
class SmoothSettings:
    """The arguments of `gam` and `bam` that bear on every smooth.

    Attributes
    ----------
    knots : knot positions by covariate.
    select : whether each smooth's unpenalised part gets a penalty too.
    discrete : whether to bin the covariates of dense bases, or the number of bins.
    """

    knots: Mapping[str, Any] | None = None
    select: bool = False
    discrete: bool | int = False

    def __post_init__(self) -> None:
        if self.knots is not None and not hasattr(self.knots, "keys"):
            raise GamstatsError("knots must be a dict by covariate, as in knots={'x': [0, 12]}.")
        if self.select not in (True, False):
            raise GamstatsError(f"select must be True or False, not {self.select!r}.")
        if self.discrete not in (True, False) and self.discrete not in range(2, 2**31):
            raise GamstatsError("discrete must be True, False or a number of bins of at least 2.")

    @property
    def bins(self) -> int | None:
        """None for no binning, and 0 for the default number of bins."""
        return None if not self.discrete else 0 if self.discrete == 1 else int(self.discrete)


@dataclass(frozen=True, eq=False)
class MarginSpec:
    """The basis for the next `n_covariates` covariates of a smooth. `s` has one margin."""

    code: str
    n_covariates: int
    k: int | None
    m: tuple[int | None, ...]
    xt: Any
    fixed: bool
    centred: bool = False


@dataclass(frozen=True, eq=False)
class SmoothSpec:
    """A call of `s`, `te` or `ti`.

    `variables` and `by` are the labels, in the model frame, of `expressions`. `by_values` is
    mgcv's `np`, `link` its `id` and `point` its `pc`.
    """

    function: str
    label: str
    expressions: tuple[Node, ...]
    variables: tuple[str, ...]
    by: str | None
    margins: tuple[MarginSpec, ...]
    by_values: bool
    sp: tuple[float, ...]
    link: str | None
    point: tuple[float, ...]
    shaping: Shaping


def read_smooth(call: Call, constant: Constant) -> SmoothSpec:
    """Check a smooth's arguments. `constant` evaluates those that are not plain literals."""
    covariates = call.positional
    variables = tuple(map(deparse, covariates))
    label = f"{call.function}({','.join(variables)})"
    _check_call(call, label, variables)
    by = call.keywords.get("by")
    by_nodes = () if by in (None, Keyword("NA"), Keyword("NULL")) else (by,)
    arguments = read_arguments(call, label, _ARGUMENTS[call.function], constant)
    link = arguments.each("id", arguments.vector("id"), 1, None)[0]
    margins = _margins(call.function, arguments, len(variables))
    return SmoothSpec(
        function=call.function,
        label=label,
        expressions=(*covariates, *by_nodes),
        variables=variables,
        by=deparse(by_nodes[0]) if by_nodes else None,
        margins=margins,
        by_values=arguments.each("np", arguments.flags("np"), 1, True)[0],
        sp=arguments.numbers("sp"),
        link=None if link is None else str(link).removesuffix(".0"),
        point=_point(arguments, variables),
        shaping=read_shaping(call.function, [margin.code for margin in margins], arguments),
    )


def _check_call(call: Call, label: str, variables: tuple[str, ...]) -> None:
    if call.function not in _ARGUMENTS:
        raise error_at(call, f"{call.function}() is not available. Use te() or ti().")
    for node in call.positional:
        if isinstance(node, Number | Text):
            raise error_at(node, f"{label}: options need their names, as in s(x, k=5, bs='cr').")
    if not variables or "." in variables:
        raise error_at(call, f"{label} needs its covariates by name, as in {call.function}(x).")
    if len(set(variables)) < len(variables):
        raise error_at(call, f"{label} repeats a covariate. Give each once.")


def _margins(function: str, arguments: Arguments, n_variables: int) -> tuple[MarginSpec, ...]:
    tensor = function != "s"
    sizes = _margin_sizes(arguments, n_variables) if tensor else [n_variables]
    count = len(sizes)
    codes = arguments.each("bs", arguments.vector("bs"), count, "cr" if tensor else "tp")
    if not all(isinstance(code, str) for code in codes):
        raise arguments.refusal("bs", "the name of a basis in quotes, as in bs='cr'")
    ks = [None if k == -1 else k for k in arguments.each("k", arguments.integers("k"), count, None)]
    if any(k is not None and k < 1 for k in ks):
        raise arguments.refusal("k", "positive")
    fixed = arguments.each("fx", arguments.flags("fx"), count, False)
    if not tensor:
        m, xt = arguments.integers("m") or arguments.integers("order"), arguments.value("xt")
        return (MarginSpec(codes[0], n_variables, ks[0], m, xt, fixed[0]),)
    orders = [arguments.integers("m", elements(m)) for m in arguments.vector("m")]
    xt = arguments.value("xt")
    columns = (
        [_able(code, size) for code, size in zip(codes, sizes, strict=True)],
        sizes,
        [k or _MARGIN_DIMENSION**size for k, size in zip(ks, sizes, strict=True)],
        arguments.each("m", orders, count, ()),
        arguments.each("xt", xt if isinstance(xt, list) else [xt], count, None),
        fixed,
        arguments.each("mc", arguments.flags("mc"), count, function == "ti"),
    )
    return tuple(MarginSpec(*fields) for fields in zip(*columns, strict=True))


def _margin_sizes(arguments: Arguments, n_variables: int) -> list[int]:
    sizes = [size for size in arguments.integers("d") if size is not None] or [1] * n_variables
    if min(sizes) < 1 or sum(sizes) != n_variables:
        raise arguments.refusal("d", f"positive numbers of covariates that sum to {n_variables}")
    return sizes


def _able(code: str, n_covariates: int) -> str:
    """As in mgcv, a margin of several covariates falls back on the thin plate basis."""
    return "tp" if n_covariates > 1 and code in BASES and not BASES[code].multivariate else code


def _point(arguments: Arguments, variables: tuple[str, ...]) -> tuple[float, ...]:
    given = arguments.value("pc")
    if given is None:
        return ()
    values = elements(given)
    if isinstance(given, Mapping):
        values = [value for name in variables for value in elements(given.get(name, []))]
    if len(values) != len(variables):
        raise arguments.refusal("pc", f"one value for each of {', '.join(variables)}")
    return arguments.numbers("pc", values)
