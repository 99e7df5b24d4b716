"""[heat_network]: routes, pipes and the central plant."""

from .section import Section


class HeatNetwork(Section):
    pass
