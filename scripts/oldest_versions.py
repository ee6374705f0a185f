"""Print pip constraints that pin what users install to the oldest versions declared."""

import re
import tomllib
from pathlib import Path

DEVELOPERS_EXTRAS = {"test", "lint", "docs"}


def main():
    settings = Path(__file__).parents[1] / "pyproject.toml"
    project = tomllib.loads(settings.read_text(encoding="utf-8"))["project"]
    requirements = list(project["dependencies"])
    for extra, more in project["optional-dependencies"].items():
        requirements += [] if extra in DEVELOPERS_EXTRAS else more
    for requirement in requirements:
        bound = re.fullmatch(r"([\w.-]+)(?:\[.*\])?>=([\d.]+).*", requirement)
        if bound is None:
            raise SystemExit(f"Give {requirement!r} a lower bound in pyproject.toml.")
        print(f"{bound[1]}=={bound[2]}")


if __name__ == "__main__":
    main()
