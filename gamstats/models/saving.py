"""`save` and `load`."""

from __future__ import annotations

import os
from collections.abc import Mapping
from typing import Any

from gamstats.arguments import ChecksArguments
from gamstats.design.environment import checked_env
from gamstats.errors import GamstatsError
from gamstats.families.registry import FamilyLike, as_family
from gamstats.io.saving.fits import read_fit, write_fit


class Saveable(ChecksArguments):
    """Gives `save` to any fit that is a dataclass of plain data."""

    def save(self, path: str | os.PathLike[str], *, data: bool = True) -> None:
        """Write the fit to one file of JSON and arrays, which `load` reads.

        An existing file is replaced only once the new one is whole.

        Parameters
        ----------
        path
            Where to write. By convention the name ends in ``.gamstats``.
        data
            Whether to include the table that was fitted, with all its columns. Without it the
            loaded fit prints, summarises and predicts for new data, and refuses the rest.
        """
        if not isinstance(data, bool):
            raise GamstatsError("data= says whether to save the rows: give True or False.")
        write_fit(self, path, data)


def load(
    path: str | os.PathLike[str],
    *,
    env: Mapping[str, Any] | None = None,
    family: FamilyLike | None = None,
) -> Any:
    """Read a fit that ``fit.save(path)`` wrote. The file holds no code, and none is run.

    Parameters
    ----------
    path
        A file from this release or an earlier one.
    env
        Your own functions that the formula calls, by name. Only new data and refits need them.
    family
        The family, if it or its link was your own. It must be the one that was fitted.

    Returns
    -------
    fit
        Of the kind that was saved, with the same summary, predictions and plots.

    Examples
    --------
    >>> import tempfile
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     lm("mpg ~ wt", dataset("mtcars")).save(f"{folder}/cars.gamstats")
    ...     load(f"{folder}/cars.gamstats").formula
    'mpg ~ wt'
    """
    return read_fit(path, checked_env(env), None if family is None else as_family(family))
