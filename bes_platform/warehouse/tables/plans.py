"""The tables that hold a solved problem in full: enough to audit it without the optimizer."""

from dataclasses import replace
from typing import NamedTuple

from ..schema import SOLVER_ZERO, Column, Table, flag, integer, number, text
from .products import PRODUCT_COLUMNS

DAY = integer("day", "Position among the modeled days, from 0", 0, 364)
DAY_OF_YEAR = integer("day_of_year", "Day that it was taken from; 0 is 1 January", 0, 364)
WEIGHT_DAYS = number("weight_days", "days", "Days of the year that it stands for", 0, 365)
HOUR = integer("hour", "Hour of the day, from 0, in local standard time", 0, 23)
DEVICE = text("device", "The device's place in the design")


_SITE = (
    text("part_load", "Whether devices may cycle within an hour", ("cycling", "hourly")),
    flag("carry_storage", "Whether stores run through the days in order, not each day in a circle"),
    number("design_heat_load_kw", "kW", "Load that non-solar heat capacity must cover", 0),
    number("design_outdoor_c", "°C", "Outdoor temperature at the design load"),
    number("design_brine_c", "°C", "Brine temperature at the design load"),
    number("design_flow_c", "°C", "Flow temperature at the design load"),
    number("roof_area_m2", "m²", "Roof area usable for solar", 0),
    number("peak_pv_kw_per_kwp", "kW/kWp", "The year's highest DC yield, which the inverter covers", 0),
    number("heat_pump_tank_share", "", "Share of the tank that heat pumps can fill", 0, 1),
    number("import_limit_kw", "kW", "Limit on import, if any", 0, nullable=True),
    number("export_limit_kw", "kW", "Limit on export, if any", 0, nullable=True),
    number("co2_limit_kg", "kg/a", "Limit on emissions, if any", nullable=True),
    number("renewable_heat_share", "", "Least share of renewable heat", 0, 1),
    number("chp_bonus_eur_kwh", "EUR/kWh", "Levelized bonus on all CHP power"),
    number("gas_meter_eur", "EUR/a", "Levelized fee, due with any gas device"),
    number("import_kg_kwh", "kg/kWh", "Emissions of imported power", 0),
    number("export_kg_kwh", "kg/kWh", "Emissions credited for exported power", 0),
    number("co2_eur_kg", "EUR/kg", "Price on net emissions", 0),
    number("second_roof_area_m2", "m²", "Usable area of a second roof plane", 0),
    number("second_peak_pv_kw_per_kwp", "kW/kWp", "The year's highest DC yield on that plane", 0),
    number("low_design_flow_c", "°C", "design_flow_c with larger radiators; 0 if none are on offer"),
    number("hot_water_flow_c", "°C", "Flow temperature for hot water; 0 unless it has its own store"),
    number("hot_water_store_m3", "m³", "Least volume of that store", 0),
    number("tenant_share", "", "Share of the flats' power that the owner may supply", 0, 1),
    number("own_meter_discount_eur_kwh", "EUR/kWh", "Levelized discount for a heat pump's own meter"),
    number("tenant_bonus_eur_kwh", "EUR/kWh", "Levelized bonus on PV power supplied to tenants"),
    number(
        "chp_export_bonus_eur_kwh", "EUR/kWh", "Part of export_chp_eur_kwh that is a bonus", nullable=True
    ),
    number("export_kw_per_kwp", "kW/kWp", "Limit on the PV power sold from new arrays", 0, nullable=True),
    number("highest_bivalence_c", "°C", "Limit on a heat pump's bivalence point, if any", nullable=True),
    replace(
        number("most_backup_share", "", "Share of the heat that a heat pump may leave to a heater", 0, 1),
        formerly="1",
    ),
    flag("heaters_need_heat_pump", "Whether new heaters count towards the design load only beside one"),
    number("wood_buffer_l_kw", "l/kW", "Least buffer for a new wood boiler", 0),
    number("chp_buffer_l_kw", "l/kW", "Least buffer for a new CHP unit", 0),
    number("heat_pump_buffer_l_kw", "l/kW", "Least buffer for a new heat pump", 0),
)
_DEVICES = (
    DEVICE,
    text("technology", "The catalog's table"),
    text("product", "The product's name; a fitted product is in no catalog"),
    number("units", "", "How many are bought; any amount for a fitted product", SOLVER_ZERO),
    number("size", "", "Size of all units together, in size_unit", SOLVER_ZERO),
    text("size_unit", "Unit of size"),
    number("investment_eur", "EUR", "Price of the first purchase, before grants"),
    number("grant_eur", "EUR", "The study's own grant on the first purchase; not the rules' programs"),
    number("annual_cost_eur", "EUR/a", "Capital and upkeep, less grants"),
    *PRODUCT_COLUMNS,
    number("fuel_eur_kwh", "EUR/kWh", "Levelized price of its fuel, without the CO2 price", nullable=True),
    number("fuel_kg_kwh", "kg/kWh", "Emissions of its fuel", 0, nullable=True),
    replace(
        text("family", "What sets it apart within its technology, such as a boiler's fuel", nullable=True),
        formerly="CASE technology WHEN 'boilers' THEN fuel WHEN 'heat_pumps' THEN source END",
    ),
    replace(flag("is_kept", "Whether it stands there today"), formerly="device = 'existing_heating'"),
    flag("is_on_second_roof", "Whether an array lies on the second roof plane"),
    flag("has_own_meter", "Whether a heat pump draws through a meter of its own"),
    number("standing_eur", "EUR/a", "Levelized standing charge of a supplier or a meter", 0),
    number("remaining_years", "years", "Time until a kept device wears out", 0, nullable=True),
    number("successor_eur", "EUR", "Today's price of what then replaces it", 0, nullable=True),
    integer("bio_duty_from_year", "From when a fossil burner must use a share of bio fuel", nullable=True),
    integer("hybrid_dwellings", "The building's dwellings, if a heat pump meets that duty", nullable=True),
    number("design_performance", "", "A heat pump's seasonal performance for the rules", 0, nullable=True),
    number("own_bonus_eur_kwh", "EUR/kWh", "Its levelized CHP bonus under the rules", 0, nullable=True),
)
_COSTS = (
    number("devices_eur", "EUR/a", "Capital and upkeep of all purchases, less grants"),
    number("constant_eur", "EUR/a", "Cost that no decision changes, such as a fixed envelope"),
    number("gas_meter_eur", "EUR/a", "Gas meter"),
    number("fuel_eur", "EUR/a", "Fuel"),
    number("variable_upkeep_eur", "EUR/a", "Upkeep that grows with the heat made"),
    number("import_eur", "EUR/a", "Imported power"),
    number("export_eur", "EUR/a", "Exported power; a revenue is negative"),
    number("chp_bonus_eur", "EUR/a", "Bonus on CHP power; a revenue is negative"),
    number("co2_eur", "EUR/a", "Price on net emissions"),
    number("annual_cost_eur", "EUR/a", "Sum of the parts"),
    number("co2_kg", "kg/a", "Net emissions"),
    number("standing_charges_eur", "EUR/a", "Standing charges of district heat and of further meters"),
    number("rebates_eur", "EUR/a", "Grants on several purchases together; a revenue is negative"),
)
_DISPATCH = (
    DAY,
    HOUR,
    DAY_OF_YEAR,
    WEIGHT_DAYS,
    number("heat_demand_kw", "kW", "Space heat, hot water and the pipes' loss", SOLVER_ZERO),
    number("electricity_demand_kw", "kW", "Power demand, without the devices'", SOLVER_ZERO),
    number("pv_kw_per_kwp", "kW/kWp", "DC yield of PV", 0),
    number("roof_irradiance_w_m2", "W/m²", "Irradiance on the roof", 0),
    number("outdoor_c", "°C", "Outdoor temperature"),
    number("brine_c", "°C", "Source temperature of ground heat pumps"),
    number("flow_c", "°C", "Temperature that heat pumps supply"),
    number("import_eur_kwh", "EUR/kWh", "Levelized import price"),
    number("export_pv_eur_kwh", "EUR/kWh", "Levelized pay for PV power"),
    number("export_chp_eur_kwh", "EUR/kWh", "Levelized pay for CHP power"),
    number("import_kw", "kW", "Imported power", SOLVER_ZERO),
    number("export_pv_kw", "kW", "Exported PV power", SOLVER_ZERO),
    number("export_chp_kw", "kW", "Exported CHP power", SOLVER_ZERO),
    number("hot_water_demand_kw", "kW", "Part of heat_demand_kw that has a store of its own", SOLVER_ZERO),
    number("flats_kw", "kW", "Part of electricity_demand_kw on the flats' own meters", SOLVER_ZERO),
    number("second_pv_kw_per_kwp", "kW/kWp", "DC yield of PV on the second roof plane", 0),
    number("car_kw", "kW", "The cars' need of the day, spread evenly over its hours", 0),
    number("cars_at_home", "", "Share of the cars that can charge", 0, 1),
)
_DEVICE_DISPATCH = (
    DEVICE,
    DAY,
    HOUR,
    number("heat_kw", "kW", "Heat given to the building; net for a tank"),
    number("power_kw", "kW", "Power given to the building, negative if drawn; PV power is the inverter's"),
    number("fuel_kw", "kW", "Fuel burned, as billed", SOLVER_ZERO),
    number("content_kwh", "kWh", "A store's content at the end of the hour", SOLVER_ZERO),
    number("upper_layer_kwh", "kWh", "Part of a tank's content that heat pumps cannot fill", SOLVER_ZERO),
    number("hot_water_kw", "kW", "Part of heat_kw that serves hot_water_demand_kw"),
)


class PlanTables(NamedTuple):
    sites: Table
    devices: Table
    costs: Table
    dispatch: Table
    device_dispatch: Table


def plan_tables(prefix: str, subject: str, owner: tuple[Column, ...]) -> PlanTables:
    """The five tables for one kind of plan. The `owner` columns say whose plan a row belongs to."""

    def table(suffix: str, meaning: str, columns: tuple[Column, ...], *key: str) -> Table:
        return Table(f"{prefix}_{suffix}", meaning, owner + columns, (*(c.name for c in owner), *key))

    return PlanTables(
        table("sites", f"Design conditions, limits and rates of {subject}", _SITE),
        table("devices", f"What {subject} buys; ratings cover all units", _DEVICES, "device"),
        table("costs", f"Annual cost of {subject}, by kind", _COSTS),
        table("dispatch", f"Demands, prices and grid flows of {subject}, by hour", _DISPATCH, "day", "hour"),
        table(
            "device_dispatch",
            f"Flows of each device of {subject}, by hour",
            _DEVICE_DISPATCH,
            "device",
            "day",
            "hour",
        ),
    )
