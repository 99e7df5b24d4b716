"""All tables of the warehouse, in one small module per topic."""

from . import buildings, districts, history, inputs

ALL_TABLES = (
    *inputs.TABLES,
    *buildings.TABLES,
    *districts.TABLES,
    *history.TABLES,
)
