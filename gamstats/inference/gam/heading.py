"""The text of a printed GAM, and the lines that its reports begin with."""

from __future__ import annotations

from collections.abc import Iterator

from gamstats.fitting.additive import AdditiveFit
from gamstats.inference.reading.heading import formula_text, warning_lines
from gamstats.tables.numbers import format_number, format_numbers, round_to

_EDF_PER_LINE = 7


def heading(fit: AdditiveFit) -> tuple[str, ...]:
    family = (f"Family: {fit.family.name}", f"Link function: {fit.family.link.name}")
    return ("", *family, "", "Formula:", formula_text(fit))


def smooth_edf(fit: AdditiveFit) -> list[float]:
    """The effective degrees of freedom of each smooth."""
    return [float(fit.estimate.edf[smooth.columns].sum()) for smooth in fit.recipe.smooths]


def printed_gam(fit: AdditiveFit) -> Iterator[str]:
    """The lines of R's `print` of a GAM."""
    yield from heading(fit)
    estimate, method = fit.estimate, fit.smoothness.smoothing.method
    if fit.recipe.smooths:
        yield from ("", "Estimated degrees of freedom:")
        cells = format_numbers([round_to(edf, 4) for edf in smooth_edf(fit)], 3)
        lines = [
            " ".join(cells[i : i + _EDF_PER_LINE]) for i in range(0, len(cells), _EDF_PER_LINE)
        ]
        yield from lines[:-1]
        yield f"{lines[-1]}  total = {format_number(round_to(estimate.model_df, 2))}"
    else:
        yield f"Total model degrees of freedom {format_number(estimate.model_df)}"
    size = len(estimate.beta)
    rank = f"     rank: {estimate.rank}/{size}" if estimate.rank < size else ""
    yield from ("", f"{method} score: {format_number(fit.smoothness.score)}{rank}")
    yield from warning_lines(fit)
