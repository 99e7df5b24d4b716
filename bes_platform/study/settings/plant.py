"""[plant]: the trade's rules for a building's plant. docs/plant.md explains them, with their sources."""

from typing import Literal

from pydantic import Field

from ..carriers import WOOD_FUELS
from .section import Section

# No heat is needed at this outdoor temperature, so a bivalence point here asks for nothing.
NO_BIVALENCE_C = 20.0


class PlantRules(Section):
    """A rule that a building's own column states holds in every edition. All others start out lifted."""

    hot_water_store: bool = Field(
        default=False, description="Whether central hot water has a store and a temperature of its own"
    )
    hot_water_store_factor: float = Field(
        default=1.0,
        ge=0,
        le=10,
        description="Least volume of that store, per volume that the taps' peak needs",
    )
    hot_water_approach_k: float = Field(
        default=5.0, ge=0, le=30, description="How much hotter than that store a generator's flow must be"
    )
    buffer_required: bool = Field(default=True, description="Whether every plant has a buffer tank")
    wood_buffer_l_kw: float = Field(default=0.0, ge=0, description="Least buffer for a new wood boiler")
    chp_buffer_l_kw: float = Field(default=0.0, ge=0, description="The same for a CHP unit, per kW of heat")
    heat_pump_buffer_l_kw: float = Field(default=0.0, ge=0, description="The same for a heat pump")
    heat_pump_limits: Literal["stated", "all", "none"] = Field(
        default="stated",
        description="Which heat pumps have limits: `all` gives the next two to products that state none",
    )
    highest_flow_c: float = Field(default=65.0, ge=30, le=130, description="Of such a heat pump")
    lowest_source_c: float = Field(default=-20.0, ge=-50, le=15, description="Of such a heat pump")
    bivalence_c: float = Field(
        default=NO_BIVALENCE_C,
        ge=-50,
        le=NO_BIVALENCE_C,
        description="A heat pump with no fuel boiler beside it carries the load down to this; 20 lifts it",
    )
    most_backup_share: float = Field(
        default=1.0, ge=0, le=1, description="Share of the heat that such a heat pump may leave to a heater"
    )
    heaters_need_heat_pump: bool = Field(
        default=False,
        description="Whether a new heater counts towards the design load only beside a lone heat pump",
    )
    radiators: bool = Field(default=False, description="Whether larger radiators are on offer")
    site_works: bool = Field(
        default=False,
        description="Whether a change of heating pays for pipes, a gas connection or removing an oil tank",
    )
    wood_needs_fuel_store: bool = Field(default=True, description="Whether `has_fuel_store` restricts wood")
    least_wood_chips_kw: float = Field(
        default=0.0, ge=0, description="Least size of a wood-chip boiler, and least design load for one"
    )
    heat_pumps_need_source: bool = Field(
        default=True, description="Whether `air_source_possible` and `ground_source_possible` restrict them"
    )
    district_heat_binds: bool = Field(
        default=True, description="Whether `district_heat` = required rules out every other generator"
    )
    district_heat_replaces_burners: bool = Field(
        default=False, description="Whether a station leaves no room for a boiler or a CHP unit"
    )
    most_oversizing: float | None = Field(
        default=None,
        ge=1,
        description="Generators, stores of water and inverters are on offer up to the first size that is at "
        "least this many times the need",
    )
    keep_pv: Literal["never", "optional", "always"] = Field(
        default="always", description="Whether a building's `existing_pv_kwp` stays in service"
    )
    separate_meters: bool = Field(
        default=False, description="Whether the flats buy their power on meters of their own"
    )
    tenant_power_share: float = Field(
        default=0.0, ge=0, le=1, description="Share of those flats that would buy the owner's power"
    )
    heat_pump_meter: bool = Field(
        default=False, description="Whether a heat pump may get a meter and a tariff of its own"
    )

    @property
    def buffer_l_kw(self) -> dict[str, float]:
        """The least buffer by a generator's family or technology, for those that need one."""
        needs: dict[str, float] = dict.fromkeys(WOOD_FUELS, self.wood_buffer_l_kw)
        needs |= {"chp": self.chp_buffer_l_kw, "heat_pumps": self.heat_pump_buffer_l_kw}
        return {name: l_kw for name, l_kw in needs.items() if l_kw}

    def heat_pump_limits_of(self, flow_c: float | None, source_c: float | None) -> dict[str, float | None]:
        """The columns that hold for a heat pump which states this highest flow and lowest source."""
        if self.heat_pump_limits == "none":
            flow_c = source_c = None
        elif self.heat_pump_limits == "all":
            flow_c = self.highest_flow_c if flow_c is None else flow_c
            source_c = self.lowest_source_c if source_c is None else source_c
        return {"highest_flow_c": flow_c, "lowest_source_c": source_c}
