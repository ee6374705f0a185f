"""R's term algebra: from a right-hand side to an ordered list of terms.

While it is being expanded, a term is an integer with one bit set for each of its variables.
"""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from functools import cached_property, reduce
from operator import or_

from gamstats.formula.deparse import deparse
from gamstats.formula.syntax import (
    DOT,
    Call,
    Keyword,
    Name,
    Node,
    Number,
    Sum,
    Text,
    error_at,
    is_call,
)

TERM_OPERATORS = ("(", "+", "-", "*", "/", ":", "^", "%in%")
MOST_TERMS = 20_000
_MOST_PRODUCTS = 3_000_000
_HIGHEST_ORDER = 50
_BAR_ADVICE = "For a random effect use gam() with s(g, bs='re'); for a logical 'or' write I(a | b)."


@dataclass(frozen=True)
class Term:
    """A main effect or interaction.

    `contrasted` says, for each variable, whether it is coded by contrasts if it is a factor. It is
    when the term without it is empty or lies within an earlier term; otherwise it needs dummies.
    """

    variables: tuple[str, ...]
    contrasted: tuple[bool, ...]

    @cached_property
    def label(self) -> str:
        return ":".join(self.variables)


@dataclass(frozen=True, eq=False)
class Terms:
    """What R's `terms()` holds.

    Attributes
    ----------
    variables : each expression by its label, in order of appearance. As in R, those of terms that
        were subtracted are here too, and their missing values drop rows.
    response, offsets : labels of variables.
    remarks : warnings that are due whenever a model is built from these terms.
    """

    variables: dict[str, Node]
    response: str | None
    terms: tuple[Term, ...]
    intercept: bool
    offsets: tuple[str, ...]
    remarks: tuple[str, ...]

    @property
    def labels(self) -> tuple[str, ...]:
        return tuple(term.label for term in self.terms)

    def node(self, term: Term) -> Node:
        """The term as an expression, `a:b`."""
        nodes = (self.variables[label] for label in term.variables)
        return reduce(lambda left, right: Call(":", (left, right)), nodes)


def expand_terms(response: Node | None, right: Node) -> Terms:
    expansion = _Expansion()
    response_bit = 0 if response is None else expansion.variable(response)
    masks = sorted(expansion.expand(right, True), key=int.bit_count)
    labels = list(expansion.variables)
    offset_bits = _union(
        1 << bit for bit, node in enumerate(expansion.variables.values()) if is_call(node, "offset")
    )
    offsets = tuple(labels[bit] for bit in _bits(_union(masks) & offset_bits))
    if any(mask & offset_bits and mask.bit_count() > 1 for mask in masks):
        expansion.remarks.append("An offset has no interactions, so those terms were dropped.")
    masks = [mask for mask in masks if not mask & offset_bits]
    terms = dict(zip(masks, _coded(masks, labels), strict=True))
    if terms.pop(response_bit, None) is not None:
        expansion.remarks.append(f"The response {labels[0]} was dropped from the right-hand side.")
    return Terms(
        expansion.variables,
        None if response is None else labels[0],
        tuple(terms.values()),
        expansion.intercept,
        offsets,
        tuple(dict.fromkeys(expansion.remarks)),
    )


def _coded(masks: list[int], labels: list[str]) -> Iterator[Term]:
    seen = {0}
    holders = [0] * len(labels)  # For each variable, one bit for each earlier term that has it.
    for position, mask in enumerate(masks):
        bits = list(_bits(mask))
        contrasted = tuple(
            mask ^ (1 << bit) in seen or _share_a_term(holders, mask ^ (1 << bit)) for bit in bits
        )
        yield Term(tuple(labels[bit] for bit in bits), contrasted)
        seen.add(mask)
        if len(bits) > 1:
            for bit in bits:
                holders[bit] |= 1 << position


def _share_a_term(holders: list[int], mask: int) -> bool:
    shared = -1
    for bit in _bits(mask):
        shared &= holders[bit]
    return shared != 0


def _bits(mask: int) -> Iterator[int]:
    while mask:
        lowest = mask & -mask
        yield lowest.bit_length() - 1
        mask ^= lowest


def _union(masks: Iterable[int]) -> int:
    return reduce(or_, masks, 0)


class _Expansion:
    def __init__(self) -> None:
        self.variables: dict[str, Node] = {}
        self.positions: dict[str, int] = {}
        self.intercept = True
        self.remarks: list[str] = []
        self.products = 0

    def variable(self, node: Node) -> int:
        label = deparse(node)
        self.variables.setdefault(label, node)
        return 1 << self.positions.setdefault(label, len(self.positions))

    def expand(self, node: Node, adding: bool) -> list[int]:
        """The distinct terms of `node`. `adding` is false under an odd number of minus signs."""
        match node:
            case Sum():
                return self.sum(node, adding)
            case Call("(" | "+", (inner,)):
                return self.expand(inner, adding)
            case Call("-", (inner,)):
                self.expand(inner, not adding)
                return []
            case Call("^", (base, exponent)):
                return self.power(node, self.expand(base, adding), exponent)
            case Call("*" | "/" | ":" | "%in%", (left, right)):
                return self.product(node, self.expand(left, adding), self.expand(right, adding))
            case Number(0 | 1) | Keyword("TRUE" | "FALSE"):
                self.intercept = adding == (node in (Number(1), Number(1, True), Keyword("TRUE")))
                return []
            case Keyword("NULL"):
                return []
        _check_variable(node)
        if is_call(node, "|") and all(isinstance(side, Name) for side in node.arguments):
            self.remarks.append(f"{deparse(node)} is a logical 'or', not a grouping. {_BAR_ADVICE}")
        return [self.variable(node)]

    def sum(self, node: Sum, adding: bool) -> list[int]:
        masks: dict[int, None] = {}
        for sign, operand in zip("+" + node.signs, node.arguments, strict=True):
            if sign == "+":
                masks.update(dict.fromkeys(self.expand(operand, adding)))
                _check_count(node, len(masks))
            else:
                for mask in self.expand(operand, not adding):
                    masks.pop(mask, None)
        return list(masks)

    def product(self, node: Call, left: list[int], right: list[int]) -> list[int]:
        if not left or (not right and node.function == ":"):
            self.remark_on_arithmetic(node, "adds no term")
            return []
        if left == right and len(left) == 1:
            self.remark_on_arithmetic(node, f"is just {deparse(node.arguments[0])}")
        if node.function == "/":
            masks = left + self.crossed(node, [_union(left)], right)
        elif node.function == "%in%":
            masks = self.crossed(node, left, [_union(right)])
        else:
            masks = (left + right if node.function == "*" else []) + self.crossed(node, left, right)
        masks = list(dict.fromkeys(masks))
        _check_count(node, len(masks))
        return masks

    def power(self, node: Call, base: list[int], exponent: Node) -> list[int]:
        if not (isinstance(exponent, Number) and exponent.value >= 1 and exponent.value % 1 == 0):
            raise error_at(
                node,
                "In a formula ^ crosses terms, and takes a whole number, as in (a + b)^2. "
                f"For arithmetic write I({deparse(node)}).",
            )
        if len(base) == 1 and exponent.value > 1 and node.arguments[0].place is not None:
            self.remark_on_arithmetic(node, f"is just {deparse(node.arguments[0])}")
        masks = base
        for _ in range(min(int(exponent.value), len(base) + 1) - 1):
            masks = self.crossed(node, base, masks)
        return masks

    def crossed(self, node: Call, left: list[int], right: list[int]) -> list[int]:
        masks: dict[int, None] = {}
        for first in left:
            masks.update(dict.fromkeys([first | second for second in right]))
            self.products += len(right)
            _check_count(node, MOST_TERMS + 1 if self.products > _MOST_PRODUCTS else len(masks))
        if any(mask.bit_count() > _HIGHEST_ORDER for mask in masks):
            raise error_at(node, f"An interaction may have at most {_HIGHEST_ORDER} variables.")
        return list(masks)

    def remark_on_arithmetic(self, node: Call, meaning: str) -> None:
        text = deparse(node)
        arithmetic = text.replace(":", " * ") if node.function == ":" else text
        self.remarks.append(
            f"In a formula, {text} {meaning}, because {node.function} combines terms. "
            f"For arithmetic write I({arithmetic})."
        )


def _check_count(node: Node, count: int) -> None:
    if count > MOST_TERMS:
        raise error_at(
            node,
            f"The formula expands to too many terms: the limit is {MOST_TERMS:,}. "
            "Use fewer variables or interactions of lower order.",
        )


def _check_variable(node: Node) -> None:
    if node == DOT:
        raise error_at(node, "Here '.' has no data whose columns it could stand for.")
    if isinstance(node, Text):
        raise error_at(node, f"A string is not a term. Back-quote a column's name: `{node.value}`.")
    if isinstance(node, Number | Keyword):
        raise error_at(
            node,
            f"{deparse(node)} is not a term: only 0 and 1 may stand alone, for the intercept. "
            "Write arithmetic inside I(), as in I(2 * x).",
        )
    if is_call(node, "|", "||") and isinstance(node.arguments[0], Number | Sum):
        raise error_at(node, f"This model has no use for '|'. {_BAR_ADVICE}")
