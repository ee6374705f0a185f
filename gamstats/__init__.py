"""R's lm, glm and mgcv for Python.

The public names are listed in __init__.pyi. Each is imported when it is first used.
"""

import lazy_loader

from gamstats import _kernels, formula  # noqa: F401

__version__ = "0.1.0"

# Importing the subpackage bound this name, which belongs to the public function `formula`.
del formula

__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
