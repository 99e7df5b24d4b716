"""[demand]: how households and their heating are modeled."""

from .section import Section


class Occupancy(Section):
    pass
