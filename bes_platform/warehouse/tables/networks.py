"""Heat networks: their routes, pipes, connections and plants."""

from ..schema import BUILDING_ID, DISTRICT_ID, SOLVER_ZERO, Column, Table, integer, number, text
from .plans import DAY, HOUR, WEIGHT_DAYS, plan_tables

NETWORK_ID = text("network_id", "The network's number within its district; 1 has most buildings")
KIND = text("kind", "A main, or the connection from a street to a house", ("main", "connection"))
LENGTH = number("length_m", "m", "Length of the trench", 0)
GEOMETRY = text("geometry_wkt", "The path as a LINESTRING of longitude and latitude in WGS 84")


def _position(subject: str, *, nullable: bool = False) -> tuple[Column, Column]:
    return (
        number("longitude", "°", f"Of {subject}, in WGS 84", -180, 180, nullable=nullable),
        number("latitude", "°", f"Of {subject}, in WGS 84", -90, 90, nullable=nullable),
    )


HEAT_NETWORKS = Table(
    "heat_networks",
    "One row for each network; costs include its plant and substations",
    (
        DISTRICT_ID,
        NETWORK_ID,
        text("plant_node", "The building or site at which the plant stands"),
        *_position("the plant"),
        integer("buildings", "How many are connected", 2),
        LENGTH,
        number("design_supply_c", "°C", "Supply temperature at the design load"),
        number("ground_c", "°C", "Temperature of the ground around the pipes"),
        number("peak_kw", "kW", "Coincident peak of all substations", 0),
        number("heat_kwh", "kWh/a", "Heat delivered to the buildings", 0),
        number("pipe_loss_kwh", "kWh/a", "Heat lost from the pipes", 0),
        number("substation_loss_kwh", "kWh/a", "Heat lost from the substations", SOLVER_ZERO),
        number("loss_share", "", "The pipes' loss as a share of the heat that the plant sends out", 0, 1),
        number("pump_kwh", "kWh/a", "Pumping power", 0),
        number("line_density_kwh_m", "kWh/(m a)", "Heat delivered per meter of trench", 0),
        text("pump_station", "The pump station's product"),
        number("pipes_eur", "EUR/a", "Capital and upkeep of the pipes, less grants"),
        number("substations_eur", "EUR/a", "The same for the substations"),
        number("pump_station_eur", "EUR/a", "The same for the pump station"),
        number("plant_eur", "EUR/a", "The plant's devices, fuel and power, pumping included"),
        number("annual_cost_eur", "EUR/a", "Sum of those four"),
        number("heat_cost_eur_kwh", "EUR/kWh", "Annual cost per kWh delivered"),
        number("saving_eur", "EUR/a", "What its buildings pay less than with separate supply", 0),
        number("investment_eur", "EUR", "Pipes, stations and plant, before grants", 0),
        number("co2_kg", "kg/a", "Net emissions of the plant"),
    ),
    key=("district_id", "network_id"),
)

NETWORK_PIPES = Table(
    "heat_network_pipes",
    "One row for each stretch of supply and return pipe",
    (
        DISTRICT_ID,
        text("from_node", "The end towards the plant: a building, site or junction"),
        text("to_node", "The other end"),
        LENGTH,
        integer("nominal_diameter", "DN", 1),
        number("loss_kwh", "kWh/a", "Heat lost to the ground", 0),
        NETWORK_ID,
        KIND,
        number("peak_kw", "kW", "Coincident peak of the substations that it feeds", 0),
        number("heat_kwh", "kWh/a", "Heat that those substations draw", 0),
        number("investment_eur", "EUR", "Price, before grants", 0),
        number("annual_cost_eur", "EUR/a", "Capital and upkeep, less grants"),
        GEOMETRY,
    ),
    key=("district_id", "to_node"),
)

NETWORK_CONNECTIONS = Table(
    "heat_network_connections",
    "One row for each building, connected or not; its devices are in heat_network_building_devices",
    (
        DISTRICT_ID,
        BUILDING_ID,
        text("network_id", "Its network, or NULL if it stays out", nullable=True),
        text("reason", "Why it stays out", nullable=True),
        *_position("the building", nullable=True),
        number("heat_kwh", "kWh/a", "Its space heat, hot water and own pipes' loss", 0),
        text("substation", "Its substation's product", nullable=True),
        number("peak_kw", "kW", "Load that the substation must give", 0, nullable=True),
        number("substation_eur", "EUR/a", "Its capital and upkeep, less grants", nullable=True),
        number("own_cost_eur", "EUR/a", "What it pays beside the network: power, devices and envelope"),
        number("separate_cost_eur", "EUR/a", "Its annual cost when supplied separately"),
    ),
    key=("building_id",),
)

NETWORK_ROUTES = Table(
    "heat_network_routes",
    "Every route that a pipe might have taken",
    (
        DISTRICT_ID,
        text("from_node", "One end: a building, site or junction"),
        text("to_node", "The other end"),
        KIND,
        text("status", "Only open routes are searched", ("open", "forbidden", "pruned")),
        LENGTH,
        GEOMETRY,
    ),
    key=("district_id", "from_node", "to_node"),
)

NETWORK_HOURS = Table(
    "heat_network_hours",
    "Where the heat that a plant sends out goes, by hour",
    (
        DISTRICT_ID,
        NETWORK_ID,
        DAY,
        HOUR,
        WEIGHT_DAYS,
        number("supply_c", "°C", "Supply temperature"),
        number("demand_kw", "kW", "Heat delivered to the buildings", 0),
        number("pipe_loss_kw", "kW", "Heat lost from the pipes", 0),
        number("substation_loss_kw", "kW", "Heat lost from the substations", SOLVER_ZERO),
    ),
    key=("district_id", "network_id", "day", "hour"),
)

PLANT_PLANS = plan_tables("heat_plant", "a heat network's plant", (DISTRICT_ID, NETWORK_ID))
MEMBER_PLANS = plan_tables(
    "heat_network_building",
    "a building of a district with the supply heat_network",
    (DISTRICT_ID, BUILDING_ID),
)

TABLES = (
    HEAT_NETWORKS,
    NETWORK_PIPES,
    NETWORK_CONNECTIONS,
    NETWORK_ROUTES,
    NETWORK_HOURS,
    *PLANT_PLANS,
    *MEMBER_PLANS,
)
