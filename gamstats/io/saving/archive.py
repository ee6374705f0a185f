"""The container: a zip of one JSON manifest and NumPy arrays, with a format version."""

from __future__ import annotations

import contextlib
import hashlib
import json
import sys
import zipfile
from collections.abc import Iterator
from typing import Any, BinaryIO

import numpy as np
from numpy.typing import NDArray

from gamstats.errors import GamstatsError
from gamstats.io.saving.migrations import FORMAT_VERSION

FORMAT_NAME = "gamstats fit"
MANIFEST = "fit.json"
_NOT_A_FIT = "It was not written by gamstats' save(): {}. Tables are read by read_table()."
_SHARED_BYTES = 1 << 16


class ArchiveWriter:
    """Writes arrays as they come, equal ones once, and the manifest last."""

    def __init__(self, archive: zipfile.ZipFile) -> None:
        self._archive = archive
        self._members: dict[tuple[object, ...], str] = {}

    def add_array(self, array: NDArray[Any]) -> str:
        """Store an array without its axes of length one, and give its member's name."""
        array = array.squeeze()
        # The kernels rely on which axis is contiguous.
        by_columns = array.ndim > 1 and abs(array.strides[0]) < abs(array.strides[-1])
        array = np.asarray(array, order="F" if by_columns else "C")
        digest = hashlib.sha256(array.ravel(order="K").view(np.uint8).data).digest()
        key = (array.dtype.str, array.shape, by_columns, digest)
        if key not in self._members:
            name = self._members[key] = f"arrays/{len(self._members)}.npy"
            with self._archive.open(zipfile.ZipInfo(name), "w", force_zip64=True) as member:
                np.save(member, array, allow_pickle=False)
        return self._members[key]

    def add_manifest(self, content: dict[str, Any]) -> None:
        manifest = {"format": FORMAT_NAME, "format_version": FORMAT_VERSION}
        manifest |= {"gamstats": sys.modules["gamstats"].__version__, **content}
        text = json.dumps(manifest, allow_nan=False, separators=(",", ":"))
        self._archive.writestr(zipfile.ZipInfo(MANIFEST), text, zipfile.ZIP_DEFLATED)


class ArchiveReader:
    """Gives the checked manifest, and arrays by their members' names."""

    def __init__(self, archive: zipfile.ZipFile) -> None:
        self._archive = archive
        self._arrays: dict[str, NDArray[Any]] = {}
        self.manifest = _checked_manifest(archive)

    def array(self, name: str) -> NDArray[Any]:
        """Large arrays are shared between their users; small ones may be equal only by chance."""
        if name not in self._arrays:
            with self._archive.open(name) as member:
                self._arrays[name] = np.lib.format.read_array(member, allow_pickle=False)
                member.read()  # Reaching the end is what checks the checksum.
        array = self._arrays[name]
        return array if array.nbytes > _SHARED_BYTES else array.copy(order="K")


@contextlib.contextmanager
def writing(file: BinaryIO) -> Iterator[ArchiveWriter]:
    with zipfile.ZipFile(file, "w") as archive:
        yield ArchiveWriter(archive)


@contextlib.contextmanager
def reading(file: BinaryIO) -> Iterator[ArchiveReader]:
    """Open an archive, and turn whatever damage does to its reader into a refusal."""
    start = file.read(4)
    if not start:
        raise GamstatsError("The file is empty. Save or copy it again.")
    if not b"PK\x03\x04".startswith(start):
        cause = "it is a pickle" if start[0] == 0x80 else "it is not a zip archive"
        raise GamstatsError(_NOT_A_FIT.format(cause))
    if not zipfile.is_zipfile(file):
        raise GamstatsError("The file is cut short: its end is missing. Save or copy it again.")
    try:
        with zipfile.ZipFile(file) as archive:
            yield ArchiveReader(archive)
    except GamstatsError:
        raise
    except Exception as error:  # A changed byte can raise almost anything in zipfile or NumPy.
        raise GamstatsError(
            f"The file is damaged ({type(error).__name__}: {error}). Save or copy it again."
        ) from None


def _checked_manifest(archive: zipfile.ZipFile) -> dict[str, Any]:
    if MANIFEST not in archive.namelist():
        raise GamstatsError(_NOT_A_FIT.format(f"it has no {MANIFEST}"))
    manifest = json.loads(archive.read(MANIFEST))
    if not isinstance(manifest, dict) or manifest.get("format") != FORMAT_NAME:
        raise GamstatsError(_NOT_A_FIT.format(f"its {MANIFEST} is of another program"))
    version = manifest["format_version"]
    if type(version) is not int or version < 1:
        raise ValueError(f"format version {version!r}")
    if version > FORMAT_VERSION:
        raise GamstatsError(
            f"It has format {version}, from a newer gamstats ({manifest.get('gamstats')}); this "
            f"release reads formats up to {FORMAT_VERSION}. Upgrade gamstats."
        )
    return manifest
