"""[operations]: unattended runs."""

from .section import Section


class Operations(Section):
    pass
