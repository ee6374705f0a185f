"""MkDocs hooks that make the site's home page from the README and its reference from `__all__`."""

import inspect
import re
from pathlib import Path

from mkdocs.structure.files import File

import gamstats

ROOT = Path(__file__).parents[1]


def on_files(files, config):
    files.append(File.generated(config, "index.md", content=_home()))
    files.append(File.generated(config, "api.md", content=_reference()))
    return files


def on_page_markdown(markdown, **_):
    """Files of the repository outside docs/ are not on the site: keep only such links' text."""
    return re.sub(r"\[([^\]]*)\]\(\.\./[^)]*\)", r"\1", markdown)


def _home():
    readme = (ROOT / "README.md").read_text(encoding="utf-8")
    return re.sub(r"\]\((?!\w+:|#)", "](../", readme).replace("](../docs/", "](")


def _reference():
    entries = [f"::: {_path(name)}" for name in sorted(gamstats.__all__, key=str.lower)]
    return "\n\n".join(["# API reference", *entries])


def _path(name):
    """A function that shares its name with a subpackage has to be found where it is defined."""
    shadowed = (ROOT / "gamstats" / name).is_dir()
    return (
        f"{inspect.unwrap(getattr(gamstats, name)).__module__ if shadowed else 'gamstats'}.{name}"
    )
