"""[portfolio]: the budget or CO2 target of the plan."""

from .section import Section


class Portfolio(Section):
    pass
