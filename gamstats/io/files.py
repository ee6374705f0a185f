"""Read and write whole files, with refusals that name the path."""

from __future__ import annotations

import contextlib
import os
import secrets
import shutil
from collections.abc import Iterator
from pathlib import Path
from typing import BinaryIO

from gamstats.errors import GamstatsError, suggestion


def read_bytes(path: object) -> bytes:
    """The content of a local file."""
    with opened(path) as file:
        return file.read()


def opened(path: object) -> BinaryIO:
    """A local file, open for reading."""
    file = _as_path(path)
    try:
        return file.open("rb")
    except FileNotFoundError:
        raise GamstatsError(f"There is no file {str(path)!r}.{_remedy(str(path), file)}") from None
    except (OSError, ValueError) as error:
        raise GamstatsError(f"Cannot open {str(path)[:200]!r}: {_cause(error)}.") from None


@contextlib.contextmanager
def replaced_atomically(path: object) -> Iterator[BinaryIO]:
    """A file that takes the place of `path` once it is whole, and otherwise vanishes."""
    target = Path(os.path.realpath(_as_path(path)))
    draft = target.parent / f".{secrets.token_hex(8)}.part"
    try:
        if target.exists() and not target.is_file():
            raise GamstatsError(
                f"Cannot write {str(path)!r}: it is a folder or a device. Name a file."
            )
        with draft.open("xb") as file:
            yield file
            file.flush()
            os.fsync(file.fileno())
        if target.exists():
            shutil.copymode(target, draft)
        os.replace(draft, target)
    except OSError as error:
        raise GamstatsError(f"Cannot write {str(path)!r}: {_cause(error)}.") from None
    finally:
        with contextlib.suppress(OSError):
            draft.unlink()


def _as_path(path: object) -> Path:
    if not isinstance(path, str | os.PathLike):
        raise GamstatsError(f"path must be the name of a file, not a {type(path).__name__}.")
    return Path(os.path.expanduser(path))


def _remedy(given: str, file: Path) -> str:
    if "://" in given:
        return " Only local files are read: download it first."
    try:
        return suggestion(file.name, os.listdir(file.parent))
    except OSError:
        return f" The folder {str(file.parent)!r} does not exist either."


def _cause(error: Exception) -> str:
    return str(getattr(error, "strerror", None) or error).lower()
