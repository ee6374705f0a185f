"""From a basis's code to the basis, with the checks that all bases share."""

from __future__ import annotations

from dataclasses import replace

from gamstats.errors import suggestion
from gamstats.matrix.blocks import Banded, Block, Dense
from gamstats.smooths.basis import BASES, Basis, BasisRequest
from gamstats.smooths.distinct import binned

# Penalties hold high powers of a covariate's size, and a basis of high order checks its own.
_USUAL_POWER = 6


def basis_named(code: object, request: BasisRequest) -> type[Basis]:
    if isinstance(code, str) and code in BASES:
        return BASES[code]
    raise request.refusal(
        f"the basis bs={code!r} is not known.{suggestion(str(code), BASES)} "
        f"Use one of {', '.join(map(repr, sorted(BASES)))}."
    )


def learn_basis(code: object, request: BasisRequest) -> tuple[Basis, Block]:
    """Learn the basis that `code` names, on binned covariates if the request allows and it pays."""
    kind = basis_named(code, request)
    _check(kind, request)
    if request.bins is None or not kind.dense:
        return kind.learn(request)
    grid, index = binned(request.covariates, request.bins)
    basis, block = kind.learn(replace(request, covariates=grid))
    rounded = Banded(index, None, block.n_rows, block.to_array())
    # Two binned blocks meet in a table of bins by bins, which with few rows is the larger.
    pays = rounded.n_rows * rounded.n_columns >= rounded.size**2
    return basis, rounded if pays else Dense(rounded.to_array())


def _check(kind: type[Basis], request: BasisRequest) -> None:
    if len(request.covariates) > 1 and not kind.multivariate:
        raise request.refusal(
            f"bs={kind.code!r} is a smooth of one variable. For several, use te() or bs='tp'."
        )
    if request.xt is not None and not kind.takes_extras:
        raise request.refusal(f"bs={kind.code!r} has no use for xt. Leave it out.")
    for covariate in request.covariates:
        if covariate.levels is not None and not kind.takes_factors:
            raise request.refusal(
                f"{covariate.name} is a factor, and bs={kind.code!r} smooths numbers. Enter it as "
                f"a plain term, as by={covariate.name}, or with bs='re' for a random effect."
            )
    request.require_moderate_sizes(_USUAL_POWER)
