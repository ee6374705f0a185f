"""What a smooth asks of ADMM: a shape to keep, and the penalty on a trend filter's jumps."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

from gamstats.design.smooth.arguments import Arguments
from gamstats.design.smooth.tuning import TUNING_ARGUMENTS, read_tuning
from gamstats.errors import GamstatsError, suggestion
from gamstats.penalties.penalty import CONSTRAINT, Penalty, Tuning
from gamstats.penalties.shape import SHAPES, Shape
from gamstats.penalties.trend import Trend
from gamstats.smooths.basis import BASES, Columns, Covariate

SHAPING_ARGUMENTS = ("shape", "order", *TUNING_ARGUMENTS)


@dataclass(frozen=True)
class Shaping:
    """`tuning` is None unless the basis has jumps to penalise."""

    shapes: tuple[str, ...] = ()
    tuning: Tuning | None = None

    def penalties(
        self, label: str, basis: Columns, covariates: Sequence[Covariate]
    ) -> tuple[tuple[Penalty, Tuning], ...]:
        """On the basis's own coefficients."""
        found: list[tuple[Penalty, Tuning]] = []
        if self.tuning is not None:
            found.append((Trend.of(*basis.jumps()), self.tuning))
        if self.shapes:
            x, controls = covariates[0].numbers, {}
            for shape in self.shapes:
                if (rows := basis.controls(SHAPES[shape][0], x.min(), x.max())) is None:
                    raise GamstatsError(
                        f"{label}: this basis cannot be kept {shape}. A shape needs a curve of one "
                        "number, not cyclic and of degree enough: bs='tp', 'cr', 'ps' or 'bs', or "
                        "'tf' with order=1."
                    )
                controls[shape] = rows
            found.append((Shape.of(controls), CONSTRAINT))
        return tuple(found)


def read_shaping(function: str, codes: Sequence[str], arguments: Arguments) -> Shaping:
    jumps = any(code in BASES and BASES[code].has_jumps for code in codes)
    if jumps and function != "s":
        raise arguments.refusal("bs", f"another than 'tf', which {function}() cannot penalise")
    for name in arguments.nodes:
        if jumps and name in ("sp", "fx", "id"):
            raise arguments.refusal(name, "left out: the strength of bs='tf' is lambda_")
        if not jumps and name in SHAPING_ARGUMENTS[1:]:
            raise arguments.refusal(name, "left out unless bs='tf'. Other bases take m and sp")
        if name == "order" and "m" in arguments.nodes:
            raise arguments.refusal("m", "left out if order is given")
    return Shaping(_shapes(arguments), read_tuning(arguments) if jumps else None)


def _shapes(arguments: Arguments) -> tuple[str, ...]:
    given = " ".join(map(str, arguments.vector("shape")))
    words = given.translate(str.maketrans(",+_-&", "     ")).split()
    shapes = tuple(dict.fromkeys(word for word in words if word != "and"))
    for shape in shapes:
        if shape not in SHAPES:
            known = ", ".join(map(repr, SHAPES))
            hint = suggestion(shape, SHAPES)
            raise arguments.refusal("shape", f"among {known}.{hint} For a pair, use c()")
    if len({SHAPES[shape][0] for shape in shapes}) < len(shapes):
        raise arguments.refusal("shape", "at most one direction and one curvature")
    return shapes
