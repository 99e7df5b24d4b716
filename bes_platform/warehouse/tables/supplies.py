"""What buildings get within a microgrid, and what a hub gets."""

from ..schema import BUILDING_ID, DISTRICT_ID, SOLVER_ZERO, Table, integer, number, text
from .buildings import LOWER_BOUND
from .districts import DISTRICT_KPIS
from .plans import DAY, HOUR, WEIGHT_DAYS, plan_tables

MICROGRID_PLANS = plan_tables(
    "microgrid", "a microgrid's member at its own meter and the public tariffs", (DISTRICT_ID, BUILDING_ID)
)

MICROGRID_HOURS = Table(
    "microgrid_hours",
    "Flows at a microgrid's connection and between its buildings, and their price, by hour",
    (
        DISTRICT_ID,
        DAY,
        HOUR,
        WEIGHT_DAYS,
        number("import_kw", "kW", "Power taken from the public grid", SOLVER_ZERO),
        number("export_pv_kw", "kW", "PV power fed into the public grid", SOLVER_ZERO),
        number("export_chp_kw", "kW", "CHP power fed into the public grid", SOLVER_ZERO),
        number("shared_pv_kw", "kW", "PV power that neighbors take", SOLVER_ZERO),
        number("shared_chp_kw", "kW", "CHP power that neighbors take", SOLVER_ZERO),
        number("marginal_eur_kwh", "EUR/kWh", "Levelized cost of one more kWh, the price of limits included"),
        number("internal_eur_kwh", "EUR/kWh", "That price kept between the tariffs; paid for shared power"),
    ),
    key=("district_id", "day", "hour"),
)

MICROGRID_BILLS = Table(
    "microgrid_bills",
    "Each building's share of its microgrid's annual cost",
    (
        DISTRICT_ID,
        BUILDING_ID,
        number("annual_cost_eur", "EUR/a", "Its devices, fuel and power; these add up to the microgrid's"),
        number("separate_cost_eur", "EUR/a", "Its annual cost if supplied separately, on the same days"),
        number("bought_kwh", "kWh/a", "Power taken from neighbors", SOLVER_ZERO),
        number("sold_kwh", "kWh/a", "Power given to neighbors", SOLVER_ZERO),
    ),
    key=("district_id", "building_id"),
)

MICROGRID_ROUNDS = Table(
    "microgrid_rounds",
    "How a microgrid's cost and bound closed in",
    (
        DISTRICT_ID,
        integer("round", "From 0"),
        text("step", "What the round did", ("start", "search", "dispatch", "integer")),
        number("relaxed_cost_eur", "EUR/a", "Cost if known designs may be mixed; no bound", nullable=True),
        number(
            "annual_cost_eur", "EUR/a", "Cost of the best plan so far that keeps the limits", nullable=True
        ),
        LOWER_BOUND,
        number("seconds", "s", "Time since the search began", 0),
    ),
    key=("district_id", "round"),
)

HUB_PLANS = plan_tables("hub", "a district's hub", (DISTRICT_ID,))

HUB_TYPICAL_KPIS = Table(
    "hub_typical_kpis",
    "The hub designed on the district's typical days, for supply_comparison; district_kpis has the year",
    DISTRICT_KPIS.columns,
    key=("district_id",),
)

MICROGRID_TABLES = (*MICROGRID_PLANS, MICROGRID_HOURS, MICROGRID_BILLS, MICROGRID_ROUNDS)
HUB_TABLES = (*HUB_PLANS, HUB_TYPICAL_KPIS)
TABLES = (*MICROGRID_TABLES, *HUB_TABLES)
