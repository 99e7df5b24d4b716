"""Buildings as they stand, cost against CO2, and where to spend first."""

from typing import get_args

from ...study.records import ExistingHeating
from ..schema import BUILDING_ID, SOLVER_ZERO, Table, flag, integer, number, text
from .buildings import HEATING_CO2
from .envelopes import BUILDING_MEASURES
from .plans import plan_tables

POINT = integer("point", "Position on the building's front; 0 is the cheapest")
_FIGURES = (
    number("annual_cost_eur", "EUR/a", "Annual cost after VDI 2067"),
    number("co2_kg", "kg/a", "Net emissions"),
    number("investment_eur", "EUR", "First purchases, before grants", -1),
    number("grant_eur", "EUR", "Grants on the first purchases", -1),
)
_SAVINGS = (
    number("savings_eur", "EUR/a", "Annual cost as it stands, less that of the design, investment included"),
    number("co2_saved_kg", "kg/a", "Emissions as it stands, less those of the design"),
    number(
        "payback_years",
        "years",
        "Until the investment after grants is repaid with interest; NULL if never",
        0,
        nullable=True,
    ),
    number(
        "abatement_eur_t",
        "EUR/t",
        "Extra cost per tonne saved; negative if it saves money too, NULL if it saves no CO2",
        nullable=True,
    ),
)

_OWNER_GAIN = number("owner_gain_eur", "EUR", "Present value to the owner alone, under rules", nullable=True)

BUILDING_BASELINES = Table(
    "building_baselines",
    "Each building as it stands: its envelope as built and today's heating and PV, with no use of a store",
    (
        BUILDING_ID,
        text("heating", "Today's heating", get_args(ExistingHeating)),
        flag("heating_assumed", "Whether the building's own row did not state it"),
        number("heat_kwh", "kWh/a", "Space heat, hot water and the pipes' loss", 0),
        number("fuel_kwh", "kWh/a", "Fuel or district heat, as billed", 0),
        number("import_kwh", "kWh/a", "Power taken from the public grid", 0),
        number(
            "heater_eur", "EUR/a", "Upkeep of today's devices, and their successors when they wear out", 0
        ),
        number("fuel_eur", "EUR/a", "Fuel or district heat, with the standing charges", 0),
        number("import_eur", "EUR/a", "Imported power, less what today's PV sells"),
        number("co2_eur", "EUR/a", "Price on net emissions"),
        number("annual_cost_eur", "EUR/a", "Sum of the parts"),
        number("co2_kg", "kg/a", "Net emissions"),
        HEATING_CO2,
    ),
    key=("building_id",),
)

BUILDING_SAVINGS = Table(
    "building_savings",
    "What the design in building_kpis gains against the building as it stands",
    (BUILDING_ID, *_SAVINGS),
    key=("building_id",),
)

PARETO_POINTS = Table(
    "pareto_points",
    "Each building's front: designs from the cheapest to the cleanest, none of which beats another in both",
    (
        BUILDING_ID,
        POINT,
        number(
            "co2_price_eur_t", "EUR/t", "Extra CO2 price at which it is cheapest; not part of its cost", 0
        ),
        flag("proven", "Whether the search proved the study's gap at that price"),
        number("unmet_heat_kwh", "kWh/a", "Heat not delivered in the replay", SOLVER_ZERO, nullable=True),
        *_FIGURES,
        *_SAVINGS,
    ),
    key=("building_id", "point"),
)

# All five are audited. The hours are not published, as they would multiply the warehouse's size.
PARETO_PLANS = plan_tables("pareto", "a point of a front", (BUILDING_ID, POINT))

PARETO_MEASURES = Table(
    "pareto_measures",
    "The parts of the envelope that a point of a front buys",
    (BUILDING_ID, POINT, *BUILDING_MEASURES.columns[1:]),
    key=("building_id", "point", "part"),
)

PORTFOLIO_PLAN = Table(
    "portfolio_plan",
    "What to do with each building, within the study's budget and CO2 target",
    (
        BUILDING_ID,
        text("action", "Whether to leave it as it stands", ("keep", "invest")),
        integer("point", "The point of its front; NULL if it is kept or has no front", nullable=True),
        integer(
            "priority",
            "1 repays first, or gains its owner most per euro; NULL if it is kept",
            1,
            nullable=True,
        ),
        *_FIGURES,
        *_SAVINGS,
        _OWNER_GAIN,
    ),
    key=("building_id",),
)

PORTFOLIO_KPIS = Table(
    "portfolio_kpis",
    "Totals of the plan",
    (
        text("status", "How the plan's search ended", ("optimal", "feasible", "target_missed")),
        text("minimized", "What was made least; CO2 if the target is out of reach", ("cost", "co2", "owner")),
        number("lower_bound", "EUR/a or kg/a", "Proven bound on that; for `owner`, on minus the gain in EUR"),
        number("budget_eur", "EUR", "Limit on the investment after grants, if any", 0, nullable=True),
        number("co2_target_kg", "kg/a", "Limit on emissions, if any", nullable=True),
        integer("buildings", "Buildings in the plan"),
        integer("buildings_invested", "Those that it invests in"),
        *_FIGURES,
        *_SAVINGS,
        _OWNER_GAIN,
    ),
)

ABATEMENT_CURVE = Table(
    "abatement_curve",
    "Steps that each make one building cleaner, the cheapest tonne first",
    (
        integer("step", "Position on the curve", 1),
        BUILDING_ID,
        integer("point", "The point of its front that it reaches; NULL if it has no front", nullable=True),
        number("co2_saved_kg", "kg/a", "Saved against the building's step before, or as it stands", 0),
        number("extra_cost_eur", "EUR/a", "Annual cost of the step; negative if it saves money"),
        number("extra_net_investment_eur", "EUR", "Investment of the step, after grants"),
        number("abatement_eur_t", "EUR/t", "Extra cost per tonne saved"),
        number("total_co2_saved_kg", "kg/a", "Saved by all steps up to this one", 0),
    ),
    key=("step",),
)

TABLES = (
    BUILDING_BASELINES,
    BUILDING_SAVINGS,
    PARETO_POINTS,
    PARETO_PLANS.devices,
    PARETO_PLANS.costs,
    PARETO_MEASURES,
    PORTFOLIO_PLAN,
    PORTFOLIO_KPIS,
    ABATEMENT_CURVE,
)
