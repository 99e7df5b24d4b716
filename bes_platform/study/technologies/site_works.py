"""Work on the building that a change of heating brings with it, whichever product is fitted."""

from typing import Literal

from pydantic import Field

from ..kinds import Facts, Fitting, Look, Role

Work = Literal["pipes", "gas_connection", "oil_tank_removal"]


class SiteWork(Fitting):
    facts = Facts(
        table="site_works",
        aliases=("Nebenarbeiten", "Umfeldmaßnahmen"),
        look=Look("Site work", "#9a9184"),
        family_looks={
            "pipes": Look("Pipes and radiators", "#9a9184"),
            "gas_connection": Look("Gas connection", "#9a9184"),
            "oil_tank_removal": Look("Oil tank removal", "#9a9184"),
        },
        rank=96,
        is_auxiliary=True,
        carrier="heat",
        size_column="load_kw",
        size_unit="kW",
    )

    work: Work = Field(
        description="pipes (with radiators, for electric heating), gas_connection or oil_tank_removal"
    )
    load_kw: float = Field(gt=0, description="Highest design heat load that this price covers")

    @property
    def family(self) -> str:
        return self.work

    @property
    def role(self) -> Role:
        return self.work
