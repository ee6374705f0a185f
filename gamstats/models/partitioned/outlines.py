"""What a fit holds in place of rows that stay in their partitions."""

from __future__ import annotations

from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from gamstats.arrays import IntArray
from gamstats.design.frame import ModelFrame
from gamstats.design.model import ModelData
from gamstats.io.saving.absent import DETACHED, IN_PARTITIONS, Absent
from gamstats.matrix import Design
from gamstats.partitions.model import Pilot, Source
from gamstats.solvers.rows import Rows

ELSEWHERE: Any = Absent(IN_PARTITIONS)


class Tether(Absent):
    """A fit's way to its partitions. In a file or a pickle it becomes the `Absent` that it is."""

    def __init__(self, rows: Rows, source: Source) -> None:
        super().__init__(DETACHED)
        self.rows, self.source = rows, source

    def __reduce__(self) -> tuple[type[Absent], tuple[str]]:
        return Absent, (DETACHED,)

    def __deepcopy__(self, memo: object) -> Tether:
        return self


@dataclass(frozen=True, eq=False)
class DesignOutline(Design):
    """Names some `columns` of a design, so that a refit can pick them in each partition."""

    columns: IntArray
    is_wide: bool

    def __getstate__(self) -> dict[str, Any]:
        return vars(self)

    @property
    def n_columns(self) -> int:
        return len(self.columns)

    @property
    def diagonal(self) -> slice | None:
        """Only whether there is one means anything."""
        return slice(0) if self.is_wide else None

    def select(self, columns: IntArray) -> DesignOutline:
        return replace(self, columns=self.columns[columns])


@dataclass(frozen=True, eq=False)
class FrameOutline(ModelFrame):
    """A model frame of which only the counts are here."""

    n_dropped: int

    @property
    def n_missing(self) -> int:
        return self.n_dropped


def outline_of(pilot: Pilot) -> ModelData:
    survey, design = pilot.source.survey, pilot.design
    columns = np.arange(design.n_columns)
    frame = FrameOutline(
        variables=ELSEWHERE,
        rows=ELSEWHERE,
        n_rows=survey.n_rows,
        choice=ELSEWHERE,
        na_action=pilot.source.reader.na_action,
        data=ELSEWHERE,
        matrices=ELSEWHERE,
        env=pilot.sample.frame.env,
        n_dropped=survey.n_missing,
    )
    return ModelData(
        pilot.recipe,
        DesignOutline(ELSEWHERE, survey.n_rows, columns, design.diagonal is not None),
        frame,
        ELSEWHERE,
        None if pilot.weights is None else ELSEWHERE,
        None if pilot.offset is None else ELSEWHERE,
        pilot.smoothing,
    )
