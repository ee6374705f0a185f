"""A stand-in for what a saved fit does not hold."""

from __future__ import annotations

from typing import Any, NoReturn

from gamstats.errors import GamstatsError

#: The names of the rows of a Dask frame: where they cannot be had in memory, and at all.
IN_PARTITIONS, DETACHED = "(partitions)", "(detached)"
OF_ROWS = {
    None: "This needs the model's rows, and the fit was saved with data=False. It can print, "
    "summarise and predict for newdata. For the rest, save the fit with its data.",
    IN_PARTITIONS: "This needs all the model's rows in memory, and they are in the partitions of "
    "a Dask frame. Refit on rows that fit in memory, as in "
    "fit.update(data=data.sample(frac=0.01).compute()).",
    DETACHED: "This needs the Dask frame that the model was fitted to, which a saved or pickled "
    "fit does not hold. Give the rows as newdata, or refit with fit.update(data=...).",
}


class Absent:
    """Refuses every use, with the remedy. `name` is an entry of `env`, or None for the rows."""

    def __init__(self, name: str | None = None) -> None:
        self.absent_name = name

    def __repr__(self) -> str:
        return f"<{self.absent_name or 'rows'}: not in the saved fit>"

    def __getattr__(self, attribute: str) -> Any:
        if attribute.startswith("_"):  # as copy, pickle and NumPy probe for
            raise AttributeError(attribute)
        self._refuse()

    def _refuse(self, *arguments: object, **keywords: object) -> NoReturn:
        if self.absent_name in OF_ROWS:
            raise GamstatsError(OF_ROWS[self.absent_name])
        raise GamstatsError(
            f"This needs your own {self.absent_name!r}, which a saved fit cannot hold. "
            f"Supply it again: load(path, env={{{self.absent_name!r}: ...}})."
        )

    __call__ = __array__ = __array_ufunc__ = __array_function__ = _refuse
    __len__ = __iter__ = __getitem__ = __contains__ = __float__ = __index__ = _refuse
    __add__ = __radd__ = __sub__ = __rsub__ = __mul__ = __rmul__ = __pow__ = __neg__ = _refuse
    __truediv__ = __rtruediv__ = __matmul__ = __rmatmul__ = __invert__ = __abs__ = _refuse
    __lt__ = __le__ = __gt__ = __ge__ = __and__ = __rand__ = __or__ = __ror__ = _refuse
    __eq__ = __ne__ = _refuse
    __hash__ = object.__hash__
