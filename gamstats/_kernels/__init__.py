"""Compiled loops over plain arrays. They release the GIL."""

import os
from importlib.machinery import EXTENSION_SUFFIXES


def _refuse_uncompiled(folder: str) -> None:
    files = set(os.listdir(folder))
    for stem in (name.removesuffix(".pyx") for name in sorted(files) if name.endswith(".pyx")):
        if not any(stem + suffix in files for suffix in EXTENSION_SUFFIXES):
            clone = os.path.dirname(os.path.dirname(folder))
            raise ImportError(
                f"gamstats was imported from its source tree, {clone}, where {stem}.pyx is not "
                "compiled for this Python. If you ran `pip install .`, start Python in another "
                "folder. To work in this one, compile in place with `pip install -e .`"
            )


_refuse_uncompiled(os.path.dirname(__file__))
