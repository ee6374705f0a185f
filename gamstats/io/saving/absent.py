"""A stand-in for what a saved fit does not hold."""

from __future__ import annotations

from typing import Any, NoReturn

from gamstats.errors import GamstatsError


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
        if self.absent_name is None:
            raise GamstatsError(
                "This needs the model's rows, and the fit was saved with data=False. It can print, "
                "summarise and predict for newdata. For the rest, save the fit with its data."
            )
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
