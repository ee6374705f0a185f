"""Penalties and constraints on coefficients, a file each. Importing a file registers its term."""

import importlib
import pkgutil

for _module in pkgutil.iter_modules(__path__):
    importlib.import_module(f"{__name__}.{_module.name}")
