"""Each file here lists some `WORKLOADS`."""

import importlib
import pkgutil


def all_workloads():
    modules = (
        importlib.import_module(f"{__name__}.{m.name}") for m in pkgutil.iter_modules(__path__)
    )
    return {workload.name: workload for module in modules for workload in module.WORKLOADS}
