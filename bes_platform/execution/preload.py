"""Imports what the tasks need. Only the process from which local workers are forked imports this module."""

import gc
from importlib import import_module

MODULES = (
    "execution.remote",
    "physics.demand",
    "optimize.building.design",
    "optimize.decisions.baseline",
    "warehouse.column_expectation",
)

# Imports make a million objects that never die. A worker that searched them for cycles would copy them all.
gc.disable()
for _name in MODULES:
    import_module(f"..{_name}", __package__)
gc.freeze()
gc.enable()
