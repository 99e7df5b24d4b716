"""All stages, in one module per topic."""

from . import buildings, decisions, districts, envelopes, inputs

ALL_STAGES = (
    *inputs.STAGES,
    *buildings.STAGES,
    *envelopes.STAGES,
    *districts.STAGES,
    *decisions.STAGES,
)
