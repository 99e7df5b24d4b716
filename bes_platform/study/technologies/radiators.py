"""Larger radiators, with which a lower flow temperature heats the rooms."""

from pydantic import Field

from ..kinds import Facts, Fitting, Look, Role


class Radiators(Fitting):
    facts = Facts(
        table="radiators",
        aliases=("radiator", "Heizkörper", "Heizkörpertausch"),
        look=Look("Larger radiators", "#b0846a"),
        rank=55,
        carrier="heat",
        size_column="heat_kw",
        size_unit="kW",
    )

    heat_kw: float = Field(gt=0, description="Highest design heat load that this price covers")

    @property
    def role(self) -> Role:
        return "radiators"
