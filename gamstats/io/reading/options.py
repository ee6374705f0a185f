"""What a caller can settle about a file, checked once."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field

from gamstats.errors import GamstatsError, one_of

WHITESPACE = ""
COLUMN_CLASSES = ("numeric", "character", "factor", "Date")


@dataclass(frozen=True)
class ReadOptions:
    """The arguments of `read_table`; None leaves a matter to be found from the file."""

    sep: str | None = None
    dec: str | None = None
    header: bool | None = None
    skip: int | None = None
    na_strings: tuple[str, ...] = ("NA",)
    classes: Mapping[str, str] = field(default_factory=dict)
    dayfirst: bool | None = None
    encoding: str | None = None
    sheet: str | int | None = None

    def __post_init__(self) -> None:
        if self.sep is not None and not _is_separator(self.sep):
            raise GamstatsError(
                f"sep={self.sep!r} cannot separate cells. Give one ASCII character, such as ';', "
                "or '' for any run of blanks."
            )
        if self.dec not in (None, ".", ","):
            raise GamstatsError(f"dec={self.dec!r} is not a decimal mark. Use '.' or ','.")
        if self.skip is not None and not (isinstance(self.skip, int) and self.skip >= 0):
            raise GamstatsError(f"skip={self.skip!r} must be a number of lines: 0 or more.")
        for name, value in (("header", self.header), ("dayfirst", self.dayfirst)):
            if value is not None and not isinstance(value, bool):
                raise GamstatsError(f"{name}={value!r} must be True, False or None.")
        if not isinstance(self.encoding, str | None):
            raise GamstatsError(f"encoding={self.encoding!r} must be a name, such as 'cp1250'.")
        if not isinstance(self.classes, Mapping):
            raise GamstatsError("colClasses must be a dict, such as {'zip': 'character'}.")
        for column in self.classes:
            self.class_of(column)

    def class_of(self, column: str) -> str | None:
        """The class that the caller asked for, if any."""
        if column not in self.classes:
            return None
        return one_of(f"colClasses[{column!r}]", self.classes[column], COLUMN_CLASSES)


def _is_separator(sep: object) -> bool:
    return isinstance(sep, str) and len(sep) <= 1 and sep.isascii() and sep not in ('"', "\n", "\r")
