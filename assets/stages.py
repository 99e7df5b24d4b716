"""All stages, in one module per topic."""

from . import buildings, inputs

ALL_STAGES = (
    *inputs.STAGES,
    *buildings.STAGES,
)
