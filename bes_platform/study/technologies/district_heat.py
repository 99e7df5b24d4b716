"""The station through which an existing network heats a building."""

from typing import Self

from pydantic import Field, model_validator

from ..carriers import FuelTariff
from ..kinds import Facts, Generator, Look


class DistrictHeatStation(Generator):
    """Its price includes the connection. The meter counts the heat that it gives."""

    facts = Facts(
        table="district_heat",
        aliases=("Fernwärme", "Übergabestationen", "Hausstationen"),
        look=Look("District heat", "#a8435a"),
        rank=25,
        carrier="heat",
        size_column="heat_kw",
        size_unit="kW",
    )

    connection_eur: float = Field(
        default=0.0, ge=0, description="The part of the price that a building on the network has paid already"
    )
    changeover_eur: float = Field(
        default=0.0, ge=0, description="The part of the price that is not paid again beside a new heat pump"
    )

    @model_validator(mode="after")
    def _connection_is_in_the_price(self) -> Self:
        if self.connection_eur > self.price_eur:
            raise ValueError("The connection is a part of price_eur, so it cannot be higher.")
        if self.connection_eur + self.changeover_eur > self.price_eur:
            raise ValueError("The changeover is a part of price_eur, so it cannot be higher.")
        return self

    @property
    def burns(self) -> FuelTariff:
        return "district_heat"

    @property
    def fuel_per_heat(self) -> float:
        return 1.0
