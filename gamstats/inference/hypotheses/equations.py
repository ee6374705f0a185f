"""Linear equations in the coefficients, such as ``2 * LitterIV + DietB = -10``.

Coefficient names hold brackets, spaces and operators, so R's grammar cannot read these: at each
point the longest name that fits is taken first.
"""

from __future__ import annotations

import re
from collections.abc import Sequence

import numpy as np

from gamstats.arrays import FloatArray
from gamstats.errors import GamstatsError, listed, suggestion
from gamstats.tables.numbers import format_number

_NUMBER = re.compile(r"(\d+\.?\d*|\.\d+)([eE][-+]?\d+)?")
_OPERATOR = re.compile(r"==|[-+*/=()]")
_WORD = re.compile(r"[^\s+*/=-]+|\S")


def read_equation(text: str, names: Sequence[str]) -> tuple[FloatArray, float]:
    """Return c and d of the equation cᵀβ = d. Without an equals sign the right side is 0."""
    form = _Reader(text, names).equation()
    if not form[:-1].any():
        raise GamstatsError(f"{text!r} involves no coefficient. Use some of {listed(names)}.")
    return form[:-1], 0.0 - float(form[-1])


def write_equation(weights: FloatArray, constant: float, names: Sequence[str]) -> str:
    """cᵀβ = d, spaced as car prints it."""
    right = "- " * bool(constant < 0) + format_number(abs(constant), 15)
    return f"{write_combination(weights, names, plus=' + ')} = {right}"


def write_combination(weights: FloatArray, names: Sequence[str], plus: str = "+ ") -> str:
    """cᵀβ in words: ``2 wt - hp``."""
    parts = []
    for j in np.flatnonzero(weights).tolist():
        size = "" if abs(weights[j]) == 1 else format_number(abs(weights[j]), 15) + " "
        parts.append(("- " if weights[j] < 0 else plus) + size + names[j])
    return " ".join(parts).removeprefix(plus)


class _Reader:
    """Recursive descent. Each value is a form: the coefficients' weights, then a constant."""

    def __init__(self, text: str, names: Sequence[str]) -> None:
        self.text, self.names = text, names
        self.tokens: list[str | FloatArray] = []
        rest = text.strip()
        while rest:
            token, length = self._token(rest)
            self.tokens.append(token)
            rest = rest[length:].lstrip()

    def equation(self) -> FloatArray:
        form = self._sum()
        if self._take("=", "=="):
            form = form - self._sum()
        if self.tokens:
            raise self._malformed()
        return form

    def _sum(self) -> FloatArray:
        form = self._product()
        while sign := self._take("+", "-"):
            form = form + self._product() if sign == "+" else form - self._product()
        return form

    def _product(self) -> FloatArray:
        form = self._atom()
        # A number may stand straight before a name, as in "2 wt".
        while (sign := self._take("*", "/")) or self._value_is_next():
            other = self._atom()
            if other[:-1].any() and (sign == "/" or form[:-1].any()):
                raise GamstatsError(
                    f"{self.text!r} is not linear in the coefficients. Only sums of "
                    "coefficients times numbers can be used."
                )
            if sign == "/" and other[-1] == 0:
                raise GamstatsError(f"{self.text!r} divides by zero.")
            if sign == "/":
                form = form / other[-1]
            else:
                form = other * form[-1] if other[:-1].any() else form * other[-1]
        return form

    def _atom(self) -> FloatArray:
        if sign := self._take("+", "-"):
            return self._atom() if sign == "+" else -self._atom()
        if self._take("("):
            form = self._sum()
            if not self._take(")"):
                raise self._malformed()
            return form
        if not self._value_is_next():
            raise self._malformed()
        return np.asarray(self.tokens.pop(0))

    def _value_is_next(self) -> bool:
        return bool(self.tokens) and not isinstance(self.tokens[0], str)

    def _take(self, *operators: str) -> str:
        if self.tokens and isinstance(self.tokens[0], str) and self.tokens[0] in operators:
            return str(self.tokens.pop(0))
        return ""

    def _token(self, rest: str) -> tuple[str | FloatArray, int]:
        form = np.zeros(len(self.names) + 1)
        length, _, position = max(
            ((_fit(name, rest), rest.startswith(name), j) for j, name in enumerate(self.names)),
            default=(0, False, 0),
        )
        if length:
            form[position] = 1
            return form, length
        if number := _NUMBER.match(rest):
            form[-1] = float(number[0])
            return form, number.end()
        if operator := _OPERATOR.match(rest):
            return operator[0], operator.end()
        word = _WORD.findall(rest)[0]
        raise GamstatsError(
            f"{word!r} in {self.text!r} is not a coefficient.{suggestion(word, self.names)} "
            f"The coefficients are {listed(self.names, 12)}."
        )

    def _malformed(self) -> GamstatsError:
        return GamstatsError(
            f"{self.text!r} is not a linear equation in the coefficients. "
            "Write it like 'a = b' or '2 * a + b = 1'."
        )


def _fit(name: str, text: str) -> int:
    """How many characters at the start of `text` spell `name`, whatever the spacing."""
    if name[0] != text[0]:
        return 0
    letters = map(re.escape, "".join(name.split()))
    match = re.match(r"\s*".join(letters) + r"(?![\w.])", text)
    return match.end() if match else 0
