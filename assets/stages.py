"""All stages, in one module per topic."""

from . import buildings, decisions, districts, inputs

ALL_STAGES = (
    *inputs.STAGES,
    *buildings.STAGES,
    *districts.STAGES,
    *decisions.STAGES,
)
