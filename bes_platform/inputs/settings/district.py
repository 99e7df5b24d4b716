"""[district]: how buildings are supplied together."""

from typing import Literal

from pydantic import Field

from .section import Section


class District(Section):
    supply: tuple[Literal["separate", "microgrid", "hub", "heat_network"], ...] = Field(
        default=(), description="Kinds of supply to set beside `separate`, which is always reported"
    )
    microgrid_method: Literal["decomposed", "compact"] = Field(
        default="decomposed", description="Column generation, or all buildings in one MILP"
    )
