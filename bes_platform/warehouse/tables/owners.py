"""Grants, who pays what, and what a design costs if prices differ. Without rules, the first are empty."""

from typing import NamedTuple, get_args

from ...study.rules.rows import Basis, Program
from ..schema import BUILDING_ID, Column, Table, flag, integer, number, text
from .decisions import POINT

ITEMS = {
    "investment": "The first purchases, before grants",
    "grant": "Grants on them",
    "avoided_upkeep": "The part of the envelope's price that was due anyway",
    "loan": "The loan's payout, interest and repayment",
    "replacement": "Purchases after the decision, when something wears out",
    "residual_value": "What is left at the end of the period",
    "upkeep": "Upkeep",
    "fuel": "Fuel and district heat, with their CO2 price and bio share",
    "landlord_share": "The landlord's share of CO2 cost and, with a new boiler, of grid fees and bio fuel",
    "standing_charges": "Meters and standing charges of the heating",
    "heating_power": "Grid power for the heating",
    "own_power_for_heating": "The owner's power that the heating uses, at its feed-in rate",
    "household_power": "All other grid power",
    "tenant_power": "The owner's power that tenants buy",
    "feed_in": "Power sold to the grid",
    "tenant_bonus": "The bonus on tenant power",
    "chp_bonus": "The bonus on CHP power",
    "rent_increase": "The rent increase after modernization",
    "own_co2_price": "The study's own `economics.co2_price_eur_t`",
}
# What one party pays, the other receives.
TRANSFERS = ("landlord_share", "own_power_for_heating", "tenant_power", "rent_increase")

_GRANTS = (
    text("program", "The program", get_args(Program)),
    number("eligible_eur", "EUR", "Cost that counts, within the cap", 0),
    number("grant_eur", "EUR", "What it pays, once", 0),
    flag("is_worst_building", "Whether today's final energy makes it one of the worst buildings"),
)
_CASH_FLOWS = (
    text("plan", "The building as it stands, or its design", ("today", "design")),
    text("party", "Who pays", ("owner", "tenants")),
    integer("year", "Calendar year; purchases fall in that of rules.date, and operation starts in the next"),
    text("item", "What for", tuple(ITEMS)),
    number("paid_eur", "EUR", "In that year's money; what is received is negative"),
    number("present_eur", "EUR", "Discounted to the year of rules.date"),
)
_PARTIES = (
    number("owner_gain_eur", "EUR", "Present value of what the owner pays less than today"),
    number("tenant_gain_eur", "EUR", "The same for the tenants; zero if there are none"),
    number("rent_increase_eur_m2", "EUR/(m² month)", "Rise of the monthly rent", 0, nullable=True),
    number(
        "heating_change_eur_m2",
        "EUR/(m² month)",
        "Change of the tenants' heating cost, monthly in year one",
        nullable=True,
    ),
    number(
        "tenant_change_eur_m2",
        "EUR/(m² month)",
        "The same for rent, heating and power together",
        nullable=True,
    ),
    text("energy_class_today", "An estimate, and no certificate; NULL without a floor area", nullable=True),
    text("energy_class", "The same, with the design", nullable=True),
    number("final_energy_today_kwh_m2", "kWh/(m² a)", "For heat, per usable area", 0, nullable=True),
    number("final_energy_kwh_m2", "kWh/(m² a)", "The same, with the design", 0, nullable=True),
)


class OwnerTables(NamedTuple):
    grants: Table
    cash_flows: Table
    parties: Table


def _owner_tables(prefix: str, subject: str, owner: tuple[Column, ...]) -> OwnerTables:
    def table(suffix: str, meaning: str, columns: tuple[Column, ...], *key: str) -> Table:
        return Table(f"{prefix}_{suffix}", meaning, owner + columns, (*(c.name for c in owner), *key))

    flows_key = ("plan", "party", "year", "item")
    return OwnerTables(
        table("grants", f"What the rules' programs pay for {subject}", _GRANTS, "program"),
        table("cash_flows", f"Payments by year for {subject}; a zero has no row", _CASH_FLOWS, *flows_key),
        table("parties", f"What {subject} means for owner and tenants, against today", _PARTIES),
    )


BUILDING_OWNERS = _owner_tables("building", "each building's design", (BUILDING_ID,))
PARETO_OWNERS = _owner_tables("pareto", "each point of a front", (BUILDING_ID, POINT))

APPLIED_RULES = Table(
    "applied_rules",
    "The rows of the rule set that hold on rules.date or later in the period, without its paths",
    (
        text("rule_table", "The rule set's table"),
        text("rule", "Its filled cells, as JSON"),
        text("first_day", "From when it holds"),
        text("last_day", "Until when, if an end is known", nullable=True),
        text("source", "The statute, leaflet or study"),
        text("basis", "Whether the original was read", get_args(Basis)),
    ),
    per="scenario",
)

YEARLY_PRICES = Table(
    "yearly_prices",
    "Prices with VAT and emission factors in each year, from the rules' paths or the study's own keys",
    (
        text("energy", "What is bought; `new_gas` and `new_oil` hold a new boiler's bio share"),
        integer("year", "Calendar year"),
        number("price_eur_kwh", "EUR/kWh", "In that year's money, with the CO2 price on fuels"),
        number("co2_kg_kwh", "kg/kWh", "Emissions", 0),
    ),
    key=("energy", "year"),
    per="scenario",
)

DESIGN_REGRET = Table(
    "design_regret",
    "Each scenario's design, run in this scenario; those of a sweep are left out",
    (
        BUILDING_ID,
        text("designed_for", "The scenario whose design it is"),
        number("annual_cost_eur", "EUR/a", "Here; NULL if it cannot be bought or run here", nullable=True),
        number(
            "regret_eur", "EUR/a", "Above this scenario's own design; at worst a gap below", nullable=True
        ),
    ),
    key=("building_id", "designed_for"),
)

TABLES = (*BUILDING_OWNERS, *PARETO_OWNERS, APPLIED_RULES, YEARLY_PRICES, DESIGN_REGRET)
