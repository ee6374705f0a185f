"""Import a library that is installed only with one of the package's extras."""

from __future__ import annotations

import importlib
from types import ModuleType

from gamstats.errors import GamstatsError


class MissingExtraError(GamstatsError, ImportError):
    """A refusal that code written to catch a failed import catches too."""


def import_extra(module: str, extra: str, purpose: str) -> ModuleType:
    """Import `module`, or refuse with the command that installs the extra that brings it.

    `purpose` starts the message, as in "Reading Parquet files".
    """
    try:
        return importlib.import_module(module)
    except ImportError as error:
        raise MissingExtraError(
            f"{purpose} needs {module.partition('.')[0]}, which could not be imported ({error}). "
            f'In a clone of gamstats, run: pip install ".[{extra}]"'
        ) from error
