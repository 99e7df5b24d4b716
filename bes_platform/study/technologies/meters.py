"""Power meters beyond the one that every building has."""

from typing import Literal

from pydantic import Field

from ..kinds import Facts, Fitting, Look, Role


class Meter(Fitting):
    facts = Facts(
        table="meters",
        aliases=("meter", "Zähler"),
        look=Look("Meter", "#8c96a3"),
        family_looks={
            "heat_pump": Look("Heat pump tariff", "#8c96a3"),
            "tenants": Look("Tenant power", "#d9a441"),
        },
        rank=95,
        is_auxiliary=True,
        carrier="power",
        size_column="connections",
        size_unit="connections",
    )

    serves: Literal["heat_pump", "tenants"] = Field(
        description="heat_pump (for its own tariff) or tenants (one for each flat that the owner supplies)"
    )
    connections: float = Field(default=1.0, gt=0, description="Connections that one unit meters")
    yearly_eur: float = Field(default=0.0, ge=0, description="Metering and billing per year")

    @property
    def family(self) -> str:
        return self.serves

    @property
    def role(self) -> Role:
        return "own_meter" if self.serves == "heat_pump" else "tenant_power"
