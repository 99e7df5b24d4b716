"""[envelope]: insulation measures and the zone's comfort band."""

from .section import Section


class Envelope(Section):
    pass
