"""Write a fit to a file, and read it back."""

from __future__ import annotations

import dataclasses
import os
from collections.abc import Mapping
from typing import Any

from gamstats.errors import GamstatsError
from gamstats.families.family import Family
from gamstats.io.files import opened, replaced_atomically
from gamstats.io.saving import archive
from gamstats.io.saving.codec import Decoder
from gamstats.io.saving.migrations import migrate
from gamstats.io.saving.settled import Settled
from gamstats.io.saving.supplied import FitEncoder, Supplier
from gamstats.io.saving.without_rows import RowlessEncoder


def write_fit(fit: Any, path: str | os.PathLike[str], with_rows: bool) -> None:
    with replaced_atomically(path) as file, archive.writing(file) as writer:
        # A fit that was loaded without rows keeps its reports when it is saved again.
        if with_rows and not any(isinstance(value, Settled) for value in vars(fit).values()):
            encoder = FitEncoder(writer.add_array)
        else:
            encoder = RowlessEncoder(writer.add_array, fit)
        root = encoder.encode(fit)
        writer.add_manifest({"fit": root, "objects": encoder.objects})


def read_fit(path: str | os.PathLike[str], env: Mapping[str, Any], family: Family | None) -> Any:
    supplier = Supplier(env, family)
    with opened(path) as file:
        try:
            with archive.reading(file) as reader:
                migrate(reader.manifest)
                decoder = Decoder(reader.array, supplier)
                for entry in reader.manifest["objects"]:
                    decoder.add_object(entry)
                fit = decoder.decode(reader.manifest["fit"])
                if not dataclasses.is_dataclass(fit):
                    raise ValueError("it holds no fit")
            supplier.refuse_unused()
        except GamstatsError as error:
            raise GamstatsError(f"Cannot load {os.fspath(path)!r}. {error}") from None
    return fit
