"""A pathway of two buildings and four years, worked out by hand."""

from dataclasses import replace
from datetime import datetime

from bes_platform.study.records import Building
from bes_platform.warehouse.tables.pathway import PATHWAY_BUILDING_YEARS as STATES
from bes_platform.warehouse.tables.pathway import PATHWAY_BUILDINGS as BUILDINGS
from bes_platform.warehouse.tables.pathway import PATHWAY_ENERGY as ENERGY
from bes_platform.warehouse.tables.pathway import PATHWAY_KPIS as KPIS
from bes_platform.warehouse.tables.pathway import PATHWAY_STEPS as STEPS
from bes_platform.warehouse.tables.pathway import PATHWAY_UNFOLLOWED_STEPS as UNFOLLOWED
from bes_platform.warehouse.tables.pathway import PATHWAY_YEARS as YEARS

# Its boiler serves until 2028.
BLOCK = Building(
    building_id="block",
    building_type="MFH",
    year_built=1960,
    floor_area_m2=800,
    dwellings=12,
    existing_heating="gas",
    heating_year=2008,
    rent_eur_m2=6,
)
HOUSE = replace(BLOCK, building_id="house", floor_area_m2=200, dwellings=1, heating_year=2020)
ASKED = {
    "last_year": 2030,
    "budget_eur": {2027: 300_000, 2029: 70_000},
    "co2_kg_m2": {2028: 30, 2030: 10},
    "most_projects": 1,
    "most_tenant_rise_eur_m2": 1.0,
}
ALL_YEARS = [2027, 2028, 2029, 2030]
# At 25 % interest, a payment at the end of each year is worth 0.8, 0.64, 0.512 and 0.4096.
STEPS_EUR = (300_000 - 22_950 - 100_000) + 0.64 * (90_000 - 27_000) - 80_000
BLOCK_EUR, HOUSE_EUR = STEPS_EUR + 1.44 * 10_000 + 0.9216 * 5_000, 2.3616 * 2_000
OWNER_EUR = STEPS_EUR + 2.3616 * (1_000 - 14_164) - 0.9216 * 4_800 + HOUSE_EUR


def by_hand(unfollowed=()):
    """The block gets its wall in 2027 and a heat pump in 2029. The house stays as it is."""
    block, house = {"building_id": "block"}, {"building_id": "house"}
    steps = block | {"year": [2027, 2029], "measure": ["wall", "heat_pumps"], "family": [None, "air"]}
    steps |= {"axis": ["envelope", "heating"], "product": ["16 cm", "Air 30"], "reason": ["due", "worn_out"]}
    steps |= {"life_years": [40, 18], "makes_heat": [False, True], "investment_eur": [300_000, 90_000]}
    steps |= {"grant_eur": [22_950, 27_000], "avoided_eur": [100_000, 0], "credit_eur": [60_000, 20_000]}
    steps |= {"catalog_price_eur": [300_000, 90_000 / 1.02**2], "is_price_agreed": False}
    steps |= {"rules_date": [datetime(2026, 12, 1), datetime(2029, 1, 1)]}
    steps |= {"u_w_m2k": [0.19, None], "design_performance": [None, 3.2]}
    uses = {"year": ALL_YEARS, "bio_share": 0, "carrier": "gas"}
    energy = [
        block | uses | {"energy_kwh": [100_000] * 2 + [20_000] * 2, "co2_kg": [20_000] * 2 + [4_000] * 2},
        house | uses | {"energy_kwh": 30_000, "co2_kg": 6_000},
    ]
    energy[0]["carrier"] = ["gas"] * 2 + ["electricity"] * 2
    states = {"year": ALL_YEARS, "solar_option": "none", "design_heat_load_kw": 30, "design_output_kw": 31}
    block |= states | {"envelope": "wall", "is_heating_new": [False, False, True, False]}
    block |= {"heating": ["gas"] * 2 + ["heat_pump"] * 2, "heating_option": ["today"] * 2 + ["air"] * 2}
    block |= {"co2_kg": [20_000] * 2 + [4_000] * 2, "running_eur": [10_000] * 2 + [5_000] * 2}
    block |= {"owner_running_eur": 1_000, "rent_increase_eur": [14_164, 0, 4_800, 0], "heat_kwh": 70_000}
    block |= {"limited_rise_eur_m2": [0.9, None, None, None]}
    house |= states | {"envelope": "as_built", "is_heating_new": False, "heating": "gas", "co2_kg": 6_000}
    house |= {"heating_option": "today", "running_eur": 2_000, "owner_running_eur": 2_000, "heat_kwh": 25_000}
    years = {"year": ALL_YEARS, "investment_eur": [300_000, 0, 90_000, 0], "projects": [1, 0, 1, 0]}
    years |= {"grant_eur": [22_950, 0, 27_000, 0], "rent_increase_eur": [14_164] * 2 + [18_964] * 2}
    years |= {"co2_kg": [26_000] * 2 + [10_000] * 2, "co2_kg_m2": [26, 26, 10, 10]}
    years |= {"running_eur": [12_000] * 2 + [7_000] * 2, "owner_running_eur": 3_000}
    years |= {"budget_eur": [300_000] * 2 + [70_000] * 2, "co2_limit_kg_m2": [None, 30, 20, 10]}
    years |= {"over_budget_eur": 0, "over_co2_kg": 0, "over_projects": 0}
    cost_eur = BLOCK_EUR + HOUSE_EUR
    kpis = {"status": "optimal", "minimized": "total", "present_cost_eur": cost_eur, "gap": 0.004}
    kpis |= {"lower_bound_eur": 0.996 * cost_eur, "total_cost_eur": cost_eur, "owner_cost_eur": OWNER_EUR}
    kpis |= {"investment_eur": 390_000, "grant_eur": 49_950, "co2_kg": 72_000}
    listed = {"building_id": ["block", "house"], "is_planned": True, "worn_out_year": [2029, 2041]}
    return {
        ENERGY: ENERGY.frame(energy),
        BUILDINGS: BUILDINGS.frame([listed | {"heating": "gas", "present_cost_eur": [BLOCK_EUR, HOUSE_EUR]}]),
        STEPS: STEPS.frame([steps]),
        UNFOLLOWED: UNFOLLOWED.frame({"building_id": "block"} | step for step in unfollowed),
        STATES: STATES.frame([block, house | {"rent_increase_eur": 0}]),
        YEARS: YEARS.frame([years]),
        KPIS: KPIS.frame([kpis | {"buildings": 2, "floor_area_m2": 1_000}]),
    }
