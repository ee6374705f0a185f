"""Python source for the calls that findings suggest."""

from __future__ import annotations

import json
from collections.abc import Collection, Iterable

from gamstats.design.smooth import Smooth
from gamstats.families.family import Family
from gamstats.families.registry import maker_named
from gamstats.fitting.additive import AdditiveFit
from gamstats.fitting.fit import Fit
from gamstats.formula.deparse import deparse
from gamstats.formula.parser import parse
from gamstats.formula.syntax import Call

_DATA_ARGUMENTS = ("weights", "subset", "offset", "na_action", "contrasts")


def quoted(text: object) -> str:
    return repr(str(text)) if '"' in str(text) else json.dumps(str(text), ensure_ascii=False)


def change(dropped: Iterable[str] = (), added: Iterable[str] = ()) -> str:
    """The formula that makes `update` drop and add these terms."""
    return ". ~ ." + "".join([*(f" - {x}" for x in dropped), *(f" + {x}" for x in added)])


def update_call(dropped: Iterable[str] = (), added: Iterable[str] = ()) -> str:
    return f"fit.update({quoted(change(dropped, added))})"


def smooth_call(fit: Fit, dropped: Iterable[str], added: Iterable[str]) -> str:
    """A GAM with these terms changed, whichever function made the fit."""
    if isinstance(fit, AdditiveFit):
        return update_call(dropped, added)
    family = [] if fit.family.least_squares else ["fit.family"]
    formula = fit.recipe.formula.update(change(dropped, added))
    return new_call(fit, "gam", str(formula), [*family, 'method="REML"'])


def new_call(fit: Fit, function: str, formula: str, more: Collection[str] = ()) -> str:
    """Another fitting function, on the same rows with the same weights and offset."""
    arguments = [quoted(formula), "fit.data", *more]
    for name in _DATA_ARGUMENTS:
        if (value := fit.call.arguments.get(name)) is not None:
            text = quoted(value) if isinstance(value, str) else f'fit.call.arguments["{name}"]'
            arguments.append(f"{name}={text}")
    if fit.model.frame.env:
        arguments.append("env=fit.model.frame.env")
    return f"{function}({', '.join(arguments)})"


def family_call(function: str, like: Family) -> str:
    """A refit in another family, with the same link."""
    link = "" if like.link.name == maker_named(function)().link.name else "link=fit.family.link"
    return f"fit.update(family={function}({link}))"


def written_term(fit: Fit, smooth: Smooth) -> tuple[str, Call]:
    """The formula's own term behind a smooth, whose label leaves out most arguments."""
    wanted = smooth.variables, smooth.by
    for label, node in fit.recipe.formula.terms.variables.items():
        if isinstance(node, Call) and smooth.label.startswith(f"{node.function}("):
            by = node.keywords.get("by")
            if (tuple(map(deparse, node.positional)), by and deparse(by)) == wanted:
                return label, node
    return smooth.label, Call(smooth.label.partition("(")[0], tuple(map(parse, smooth.variables)))
