"""All stages, in one module per topic."""

from . import buildings, districts, decisions, inputs

ALL_STAGES = (
    *inputs.STAGES,
    *buildings.STAGES,
    *districts.STAGES,
    *decisions.STAGES,
)
