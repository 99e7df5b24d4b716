"""The pathway: each building's options, and the plan by year. Money is that of its own year, with VAT."""

from typing import get_args

from ...study.given_steps import StepStatus
from ...study.records import ExistingHeating
from ..schema import BUILDING_ID, SOLVER_ZERO, Column, Table, flag, integer, number, text

YEAR = integer("year", "Calendar year")
MEASURE = text("measure", "A technology or a part of the envelope")
FAMILY = text("family", "Its fuel or heat source, where the technology has several", nullable=True)
AXIS = text("axis", "What it changes", ("envelope", "heating", "solar"))
_PRODUCT = (
    text("product", "Its name in the catalog"),
    number("units", "", "How many are bought", 0),
    number("size", "", "Of all units together, in size_unit", 0),
    text("size_unit", "Unit of the size"),
    number("life_years", "years", "Until it wears out", 0),
    flag("makes_heat", "Whether it is a generator, whose life ends that of its heating"),
)
_STATE = (
    text("envelope", "The parts that are renewed, joined by +; `as_built` for none"),
    text(
        "heating_option",
        "The heating, by its main source and the envelope that it is sized for. "
        "`kept_` marks a generator that stays from today",
    ),
    text("solar_option", "What is added for solar power; `none` for nothing"),
)
_HEATING = text("heating", "Its main source of heat", get_args(ExistingHeating))
_DESIGN_LOAD = number("design_heat_load_kw", "kW", "Heat load with this envelope", 0)
_DESIGN_OUTPUT = number("design_output_kw", "kW", "What the generators give at the design temperature", 0)
_INVESTMENT = number("investment_eur", "EUR", "Before grants", 0)
_GRANT = number("grant_eur", "EUR", "Grants by the rules of that year", 0)
_CO2 = number("co2_kg", "kg/a", "Of heating and hot water, with no credit for exports", SOLVER_ZERO)
_RUNNING = number("running_eur", "EUR/a", "Energy and upkeep less sales, of owner and tenants together")
_OWNER_RUNNING = number("owner_running_eur", "EUR/a", "The owner's part of that")


def _by_scenario(name: str, meaning: str, columns: tuple[Column, ...], key: tuple[str, ...] = ()) -> Table:
    return Table(name, meaning, columns, key=key, per="scenario")


PATHWAY_OPTIONS = _by_scenario(
    "pathway_options",
    "What each building could get. The pathway's bound holds for all plans made of these",
    (
        BUILDING_ID,
        AXIS,
        text("option", "A part of the envelope, a heating_option or a solar_option"),
        text("products", "What is bought for it, with the units"),
        number("price_eur", "EUR", "Installed, before grants, at the catalog's prices", 0),
    ),
    ("building_id", "axis", "option"),
)

PATHWAY_BUILDINGS = _by_scenario(
    "pathway_buildings",
    "Each building's place in the pathway",
    (
        BUILDING_ID,
        flag("is_planned", "Whether it is in the plan; else the message says why not"),
        number("floor_area_m2", "m²", "What it adds to the portfolio's area", 0, nullable=True),
        text("heating", "The main source of heat that it starts with", nullable=True),
        integer(
            "worn_out_year", "The first year that the heating it starts with cannot serve", nullable=True
        ),
        number("present_cost_eur", "EUR", "Its part of that in pathway_kpis", nullable=True),
        text("message", "Given steps that could not be followed, or why it is left out", nullable=True),
    ),
    ("building_id",),
)

PATHWAY_STEPS = _by_scenario(
    "pathway_steps",
    "What is bought for which building in which year",
    (
        BUILDING_ID,
        YEAR,
        MEASURE,
        FAMILY,
        AXIS,
        text("device", "Its place in the design"),
        *_PRODUCT,
        text("reason", "Why it comes then", ("committed", "pinned", "worn_out", "due", "chosen")),
        Column("rules_date", "TIMESTAMP", "The day whose grants and laws hold for it"),
        number("u_w_m2k", "W/(m² K)", "Of a part of the envelope", 0, nullable=True),
        number("design_performance", "", "A heat pump's seasonal performance on paper", 0, nullable=True),
        number("catalog_price_eur", "EUR", "Installed, at the catalog's prices", 0),
        flag("is_price_agreed", "Whether its investment is that of a committed step, and not the catalog's"),
        _INVESTMENT,
        _GRANT,
        number("avoided_eur", "EUR", "The part of the investment that was due anyway, and is no cost", 0),
        number("credit_eur", "EUR", "Present value of what outlives the last year, less renewals before it"),
    ),
    ("building_id", "year", "axis", "device"),
)

PATHWAY_UNFOLLOWED_STEPS = _by_scenario(
    "pathway_unfollowed_steps",
    "Rows of the file `pathway.steps` that the plan leaves out; pathway_buildings.message says why",
    (
        BUILDING_ID,
        MEASURE,
        FAMILY,
        text("status", "As given", get_args(StepStatus)),
        integer("year", "As given", nullable=True),
    ),
)

PATHWAY_BUILDING_YEARS = _by_scenario(
    "pathway_building_years",
    "Each building in each year, once that year's steps are taken",
    (
        BUILDING_ID,
        YEAR,
        _HEATING,
        _CO2,
        *_STATE,
        flag("is_heating_new", "Whether its heating is bought in this year"),
        _DESIGN_LOAD,
        _DESIGN_OUTPUT,
        number("heat_kwh", "kWh/a", "The heat that leaves the plant", 0),
        _RUNNING,
        _OWNER_RUNNING,
        number("tenant_heating_eur", "EUR/a", "What tenants pay for heating and hot water"),
        number("rent_increase_eur", "EUR/a", "What this year's steps add to the rent, from then on", 0),
        number("tenant_change_eur_m2", "EUR/(m² month)", "What this year's steps add to rent and heating"),
        number(
            "limited_rise_eur_m2",
            "EUR/(m² month)",
            "The most that its work on the envelope or its heating adds, where the tenants' limit applies",
            nullable=True,
        ),
    ),
    ("building_id", "year"),
)

PATHWAY_ENERGY = _by_scenario(
    "pathway_energy",
    "What each building buys for heating and hot water in each year",
    (
        BUILDING_ID,
        YEAR,
        text("carrier", "A fuel, `district_heat`, or `electricity` from the grid"),
        number("energy_kwh", "kWh/a", "As billed", 0),
        number("bio_share", "", "Of a fossil fuel, the share that the law asks to be bio fuel", 0, 1),
        _CO2,
    ),
    ("building_id", "year", "carrier"),
)

PATHWAY_YEARS = _by_scenario(
    "pathway_years",
    "The portfolio in each year, against its limits and against doing nothing until a heating wears out. "
    "The three prices are in the money of their year, and NULL if CO2 is minimized or a limit is missed",
    (
        YEAR,
        _INVESTMENT,
        _GRANT,
        _CO2,
        number("co2_kg_m2", "kg/(m² a)", "The same, per floor area", SOLVER_ZERO, nullable=True),
        integer("projects", "Buildings that are worked on"),
        _RUNNING,
        _OWNER_RUNNING,
        number("rent_increase_eur", "EUR/a", "What all steps so far add to the rents", 0),
        number("budget_eur", "EUR", "Limit on the investment after grants, if any", 0, nullable=True),
        number("co2_limit_kg_m2", "kg/(m² a)", "Limit on the CO2, if any", 0, nullable=True),
        number("over_budget_eur", "EUR", "How far steps that cannot be avoided pass the budget", 0),
        number("over_co2_kg", "kg/a", "How far the CO2 is above its limit", 0),
        integer("over_projects", "How far the projects pass their limit"),
        number("co2_price_eur_t", "EUR/t", "What one more tonne allowed would save", 0, nullable=True),
        number(
            "budget_price_eur_eur", "EUR/EUR", "What one more euro of budget would save", 0, nullable=True
        ),
        number("project_price_eur", "EUR", "What one more project allowed would save", 0, nullable=True),
        number("idle_co2_kg_m2", "kg/(m² a)", "The CO2 when doing nothing", SOLVER_ZERO, nullable=True),
        number("idle_spending_eur", "EUR", "The investment after grants when doing nothing", 0),
    ),
    ("year",),
)

PATHWAY_KPIS = _by_scenario(
    "pathway_kpis",
    "Totals of the pathway. Present values are those at the start of its first year",
    (
        text("status", "How its search ended", ("optimal", "feasible", "target_missed")),
        text("minimized", "What was made least", ("total", "owner", "co2")),
        number("present_cost_eur", "EUR", "The owner's if that was minimized, else of owner and tenants"),
        number(
            "lower_bound_eur",
            "EUR",
            "Proven for all plans from pathway_options that miss no limit by more; NULL if CO2 was minimized",
            nullable=True,
        ),
        number("lower_bound_kg", "kg", "The same for the CO2 of all years, if minimized", nullable=True),
        number("gap", "", "Between the plan and its bound, as a fraction", 0),
        number("solve_seconds", "s", "Time to price the options and find the plan", 0),
        number("annual_cost_eur", "EUR/a", "The present cost as equal payments at the end of each year"),
        number("total_cost_eur", "EUR", "Present cost of owner and tenants"),
        number("owner_cost_eur", "EUR", "Present cost of the owner, less rent increases"),
        number("idle_total_cost_eur", "EUR", "The total cost when doing nothing"),
        number("idle_owner_cost_eur", "EUR", "The owner's cost when doing nothing"),
        _INVESTMENT,
        number("grant_eur", "EUR", "Grants in all years", 0),
        number("co2_kg", "kg", "Of heating and hot water in all years", SOLVER_ZERO),
        number(
            "today_co2_kg_m2",
            "kg/(m² a)",
            "In the first year, if nothing changed",
            SOLVER_ZERO,
            nullable=True,
        ),
        integer("buildings", "Buildings in the plan"),
        integer("buildings_unchanged", "Those whose steps are the same as in the run before"),
        number("floor_area_m2", "m²", "Of the buildings in the plan", 0),
        integer("first_missed_year", "The first year in which a limit is missed", nullable=True),
        flag("is_miss_proven", "Whether no plan meets the limits, or only none was found", nullable=True),
        number(
            "sufficient_budget_eur",
            "EUR",
            "If a limit is missed: a budget for each year with which all are met; NULL if none was found",
            0,
            nullable=True,
        ),
        text("message", "Which limits are missed, when, and what would do", nullable=True),
    ),
)

PLAN_TABLES = (
    PATHWAY_BUILDINGS,
    PATHWAY_STEPS,
    PATHWAY_UNFOLLOWED_STEPS,
    PATHWAY_BUILDING_YEARS,
    PATHWAY_ENERGY,
    PATHWAY_YEARS,
    PATHWAY_KPIS,
)
TABLES = (PATHWAY_OPTIONS, *PLAN_TABLES)
