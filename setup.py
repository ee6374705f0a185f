"""Compile the kernels and copy the data sets into the package. Settings are in pyproject.toml."""

import shutil
import sys
from pathlib import Path

from Cython.Build import cythonize
from setuptools import Extension, setup
from setuptools.command.build_py import build_py

KERNELS = Path("gamstats/_kernels")
FLAGS = [] if sys.platform == "win32" else ["-O3", "-g0", "-fno-math-errno", "-fno-trapping-math"]
DIRECTIVES = {"boundscheck": False, "wraparound": False, "cdivision": True, "language_level": 3}


class BuildWithData(build_py):
    """Ship the top-level data/ as gamstats/_data."""

    def run(self):
        super().run()
        if not self.editable_mode:
            shutil.copytree("data", Path(self.build_lib, "gamstats", "_data"), dirs_exist_ok=True)


extensions = [
    Extension(
        f"gamstats._kernels.{source.stem}",
        [source.as_posix()],
        include_dirs=[KERNELS.as_posix()],
        depends=[header.as_posix() for header in sorted(KERNELS.glob("*.h"))],
        extra_compile_args=FLAGS,
    )
    for source in sorted(KERNELS.glob("*.pyx"))
]
setup(
    ext_modules=cythonize(extensions, compiler_directives=DIRECTIVES, build_dir="build"),
    cmdclass={"build_py": BuildWithData},
)
