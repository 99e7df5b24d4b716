"""All assets. `bes run` and Dagster's UI materialize these same ones."""

from .factory import stage_asset
from .publishing import run_history, warehouse
from .stages import ALL_STAGES

PARTITIONED_ASSETS = (*map(stage_asset, ALL_STAGES), run_history)
ALL_ASSETS = (*PARTITIONED_ASSETS, warehouse)
