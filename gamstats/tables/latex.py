"""Text as LaTeX that reads the same, under pdfLaTeX and with no package."""

from __future__ import annotations

import re

_GREEK = (
    "α alpha β beta γ gamma δ delta ε varepsilon ζ zeta η eta θ theta ι iota κ kappa λ lambda μ mu "
    "ν nu ξ xi π pi ρ rho ς varsigma σ sigma τ tau υ upsilon φ varphi χ chi ψ psi ω omega Γ Gamma "
    "Δ Delta Θ Theta Λ Lambda Ξ Xi Π Pi Σ Sigma Φ Phi Ψ Psi Ω Omega"
)
_SYMBOLS = f"{_GREEK} ~ sim ≤ leq ≥ geq ≠ neq ≈ approx ∞ infty".split()
_ESCAPES = str.maketrans(
    {char: "\\" + char for char in "&%$#_{}"}
    # A bracket that opens a row would be read as an argument of the \\ before it.
    | {char: "{" + char + "}" for char in "[]`"}
    | {"\\": r"\textbackslash{}", "^": r"\textasciicircum{}"}
    | {"<": r"\textless{}", ">": r"\textgreater{}", "|": r"\textbar{}"}
    # The default fonts would make every quotation mark a closing one.
    | {"'": r"\textquotesingle{}", '"': r"\texttt{\char34}"}
    | {char: f"$\\{name}$" for char, name in zip(_SYMBOLS[::2], _SYMBOLS[1::2], strict=True)}
    | {"−": "$-$", "\n": " ", "\r": " "}
)
_SIGN = re.compile(r"(?:(?<![^\s(\[,=])|(?<=\de))-(?=\d|Inf\b)")
# Dashes must not join into ligatures, nor a star attach itself to the row break before it.
_JOINS = re.compile(r"(?<=-)(?=-)|^(?=\*)")


def escape_latex(text: str) -> str:
    return _JOINS.sub("{}", _SIGN.sub("−", text).translate(_ESCAPES))
