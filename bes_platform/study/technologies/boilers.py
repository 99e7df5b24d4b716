"""Boilers: heat from gas, oil or wood."""

from typing import Self

from pydantic import Field, model_validator

from ..carriers import Fuel
from ..kinds import Facts, Generator, Look


class Boiler(Generator):
    facts = Facts(
        table="boilers",
        aliases=("boiler", "Kessel", "Heizkessel"),
        look=Look("Boiler", "#c2603a"),
        family_looks={
            "pellets": Look("Pellet boiler", "#7a9a3c"),
            "wood_chips": Look("Wood-chip boiler", "#55702a"),
            "gas": Look("Gas boiler", "#c2603a"),
            "oil": Look("Oil boiler", "#6e4a3a"),
        },
        rank=20,
        carrier="heat",
        size_column="heat_kw",
        size_unit="kW",
    )

    efficiency: float = Field(gt=0, le=1.11, description="Heat per kWh of fuel as billed")
    fuel: Fuel = Field(description="gas, pellets, wood_chips or oil")
    changeover_eur: float = Field(
        default=0.0, ge=0, description="The part of the price that is not paid again beside a new heat pump"
    )

    @model_validator(mode="after")
    def _changeover_is_in_the_price(self) -> Self:
        if self.changeover_eur > self.price_eur:
            raise ValueError("The changeover is a part of price_eur, so it cannot be higher.")
        return self

    @property
    def family(self) -> str:
        return self.fuel

    @property
    def burns(self) -> Fuel:
        return self.fuel

    @property
    def fuel_per_heat(self) -> float:
        return 1 / self.efficiency
