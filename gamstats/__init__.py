"""R's lm, glm and mgcv for Python.

The public names are listed in __init__.pyi. Each is imported when it is first used.
"""

import inspect

import lazy_loader

from gamstats import _kernels, arguments, formula  # noqa: F401

__version__ = "0.1.0"

# Importing the subpackage bound this name, which belongs to the public function `formula`.
del formula

_imported, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)


def __getattr__(name):
    """A public name. Every function checks its arguments in the same way."""
    found = _imported(name)
    if inspect.isfunction(found):
        found = arguments.checking_arguments(found)
        found.__module__, found.__qualname__ = __name__, name  # where pickle will look for it
    globals()[name] = found
    return found
