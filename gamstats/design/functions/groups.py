"""`ave`: each row's group mean, as used to centre a variable within groups."""

from __future__ import annotations

import numpy as np

from gamstats.design.functions.factors import refuse_unseen
from gamstats.design.functions.interaction import crossed, grouping
from gamstats.design.functions.registry import State, register
from gamstats.design.values import number_vector, per_level
from gamstats.design.variables import Factor, Numeric
from gamstats.errors import GamstatsError


def _groups(by: tuple[object, ...]) -> Factor:
    return crossed([grouping(value) for value in by], ", ", last_fastest=True, drop=True)


def _apply_ave(state: State, x: object, *by: object) -> Numeric:
    groups = refuse_unseen(_groups(by), state["levels"], "The grouping")
    return Numeric(per_level(groups, state["means"]))


@register("ave", apply=_apply_ave, takes_text=True)
def _learn_ave(x: object, *by: object) -> State:
    values, groups = number_vector(x), _groups(by)
    if not by or len(groups) != len(values):
        raise GamstatsError("Give a variable and one or more groupings of the same length.")
    sums = np.bincount(groups.codes + 1, values, len(groups.levels) + 1)[1:]
    return {"levels": groups.levels, "means": sums / groups.counts()}
