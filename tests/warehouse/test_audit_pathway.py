"""The pathway's audit passes a plan that was worked out by hand, and each of its checks can fail."""

from dataclasses import dataclass, field, replace
from datetime import datetime

import pandas as pd
import pytest

from bes_platform.study.given_steps import GivenStep
from bes_platform.study.records import Scenario
from bes_platform.study.settings import Settings
from bes_platform.warehouse.audit.pathway import audit_pathway
from bes_platform.warehouse.tables.pathway import PATHWAY_BUILDING_YEARS as STATES
from bes_platform.warehouse.tables.pathway import PATHWAY_BUILDINGS as BUILDINGS
from bes_platform.warehouse.tables.pathway import PATHWAY_ENERGY as ENERGY
from bes_platform.warehouse.tables.pathway import PATHWAY_KPIS as KPIS
from bes_platform.warehouse.tables.pathway import PATHWAY_STEPS as STEPS
from bes_platform.warehouse.tables.pathway import PATHWAY_YEARS as YEARS
from tests.warehouse.small_pathway import ASKED, BLOCK, BLOCK_EUR, HOUSE, HOUSE_EUR, by_hand


@dataclass
class Case:
    """What differs from the plan by hand."""

    # Each is a table, a row's position, and its new cells; None for them drops the row.
    edits: list = field(default_factory=list)
    asked: dict = field(default_factory=dict)
    settings: dict = field(default_factory=dict)
    block: dict = field(default_factory=dict)
    given: list = field(default_factory=list)
    unfollowed: list = field(default_factory=list)

    def audited(self):
        frames = by_hand(self.unfollowed)
        for table, position, cells in self.edits:
            if cells is None:
                frames[table] = frames[table].drop(position)
            for column, value in (cells or {}).items():
                frames[table].loc[position, column] = value
        study = {"edition": 2, "economics": {"interest_rate": 0.25}, "pathway": ASKED | self.asked}
        study["emissions"] = {"gas_kg_kwh": 0.2, "grid_kg_kwh": 0.2}
        scenario = Scenario(
            name="base",
            settings=Settings.model_validate(study | self.settings),
            weather=None,
            catalog=None,
            buildings=(replace(BLOCK, **self.block), HOUSE),
            given_steps=tuple(GivenStep(**{"building_id": "block"} | step) for step in self.given),
        )
        return audit_pathway(frames, scenario)


def given(status, measure, **rest):
    return {"status": status, "measure": measure} | rest


SMALL_BUDGET = {"budget_eur": {2027: 300_000, 2029: 60_000, 2030: 70_000}}
OWNED_MISS = [
    (YEARS, 2, {"budget_eur": 60_000, "over_budget_eur": 3_000}),
    (KPIS, 0, {"status": "target_missed", "first_missed_year": 2029}),
]
EXPLAINED = [(BUILDINGS, 0, {"message": "It has no roof for pv_modules."})]
PV, PV_2028 = given("pinned", "pv_modules"), given("pinned", "pv_modules", year=2028)
SOUND = {
    "as it is": Case(),
    "a miss that is owned": Case(OWNED_MISS, SMALL_BUDGET),
    "given steps that are kept": Case(
        [(STEPS, 1, {"reason": "committed"})],
        given=[
            given("committed", "heat_pumps", family="air", year=2029, investment_eur=90_000),
            given("pinned", "wall"),
            given("forbidden", "heat_pumps", building_id=None),
            given("forbidden", "wall", year=2028),
        ],
    ),
    "pins that are listed as not followed": Case(EXPLAINED, given=[PV, PV_2028], unfollowed=[PV, PV_2028]),
    "a roof that is done": Case(
        [(STATES, row, {"envelope": "wall+roof"}) for row in range(4)],
        given=[given("done", "roof", year=2026)],
    ),
}
# The check that must object, a part of its message, and the fault.
FAULTS = [
    ("rows", "missing or doubled", Case([(YEARS, 3, None)])),
    ("rows", "only one of", Case([(BUILDINGS, 1, None)])),
    ("rows", "Its years", Case([(STATES, 5, None)])),
    ("rows", "outside", Case([(STEPS, 1, {"year": 2031})])),
    ("sums", "investment_eur is 300000", Case([(STEPS, 0, {"investment_eur": 310_000})])),
    ("sums", "co2_kg is 26000", Case([(STATES, 4, {"co2_kg": 7_000})])),
    ("sums", "co2_kg_m2", Case(block={"floor_area_m2": 700})),
    ("sums", "projects", Case([(YEARS, 0, {"projects": 0})])),
    ("sums", "rent_increase_eur", Case([(YEARS, 3, {"rent_increase_eur": 0})])),
    ("sums", "grant_eur is 1.0", Case([(KPIS, 0, {"grant_eur": 1})])),
    ("budget", "63,000 of 60,000", Case([(YEARS, 2, {"budget_eur": 60_000})], SMALL_BUDGET)),
    ("budget", "budget_eur is", Case(asked={"budget_eur": 400_000})),
    ("budget", "over by 5", Case([(YEARS, 1, {"over_budget_eur": 5})])),
    ("co2_path", "26,000 of 25,000", Case(asked={"co2_kg_m2": {2027: 40, 2029: 10}})),
    ("co2_path", "co2_limit_kg_m2", Case([(YEARS, 0, {"co2_limit_kg_m2": 40})])),
    ("projects", "1 of 0", Case(asked={"most_projects": 0})),
    ("status", "It is optimal", Case(OWNED_MISS[:1], SMALL_BUDGET)),
    ("status", "misses 0", Case(OWNED_MISS[1:])),
    (
        "status",
        "first_missed_year",
        Case([*OWNED_MISS, (KPIS, 0, {"first_missed_year": 2030})], SMALL_BUDGET),
    ),
    ("cost", "present_cost_eur", Case([(STEPS, 1, {"credit_eur": 21_000})])),
    ("cost", "total_cost_eur", Case(settings={"economics": {"interest_rate": 0.2}})),
    ("cost", "owner_cost_eur", Case([(STATES, 2, {"rent_increase_eur": 4_000})])),
    ("cost", "present_cost_eur", Case([(KPIS, 0, {"minimized": "owner"})], {"minimize": "owner"})),
    ("bound", "lies above", Case([(KPIS, 0, {"lower_bound_eur": BLOCK_EUR + HOUSE_EUR + 10})])),
    ("bound", "proves no gap", Case([(KPIS, 0, {"gap": 0.003})])),
    ("bound", "called optimal", Case(asked={"gap": 0.001})),
    ("bound", "called optimal", Case([(KPIS, 0, {"lower_bound_eur": None})])),
    ("bound", "asks for co2", Case(asked={"minimize": "co2"})),
    ("bound", "plan's 72,000", Case([(KPIS, 0, {"lower_bound_kg": 73_000})], {"minimize": "co2"})),
    ("state", "Its envelope", Case([(STATES, 7, {"envelope": "roof"})])),
    ("state", "second time", Case(given=[given("done", "wall", year=2025)])),
    ("state", "Its heating", Case([(STATES, 7, {"heating": "heat_pump"})])),
    ("state", "Its heating", Case([(STATES, 6, {"is_heating_new": True})])),
    ("state", "Its heating", Case(block={"existing_heating": "oil"})),
    ("state", "Its solar", Case([(STATES, 7, {"solar_option": "pv"})])),
    ("heater_life", "since 2028", Case([(BUILDINGS, 0, {"worn_out_year": 2028})])),
    ("heater_life", "since 2029", Case([(STATES, 2, {"heating_option": "air+kept_gas_boiler"})])),
    ("heater_life", "since 2030", Case([(STEPS, 1, {"life_years": 1})])),
    (
        "heater_life",
        "since 2029",
        Case([(STEPS, 1, {"year": 2030}), (BUILDINGS, 0, {"worn_out_year": 2035})]),
    ),
    # The grid's path runs from 0.406 in 2025 to 0.26 in 2030.
    ("co2", "electricity emits 5,784 kg", Case(settings={"emissions": {"gas_kg_kwh": 0.2}})),
    ("co2", "gas emits 22,000 kg", Case([(ENERGY, 0, {"energy_kwh": 110_000})])),
    ("co2", "more bio fuel", Case([(ENERGY, 0, {"bio_share": 0.1})])),
    ("co2", "not the sum", Case([(ENERGY, 5, None)])),
    ("co2", "cannot give", Case([(STATES, 4, {"heat_kwh": 100_000})])),
    ("price", "costs 93,636 EUR", Case([(STEPS, 1, {"catalog_price_eur": 90_000})])),
    ("price", "costs 1 EUR", Case([(STEPS, 0, {"catalog_price_eur": 1, "is_price_agreed": True})])),
    ("price", "another day", Case([(STEPS, 1, {"rules_date": datetime(2026, 12, 1)})])),
    ("load", "needs 32.0 kW", Case([(STATES, 2, {"design_heat_load_kw": 32})])),
    ("grant", "at most 27,000", Case([(STEPS, 1, {"grant_eur": 27_100})])),
    # 15 % of a cap of 153,000.
    ("grant", "at most 22,950", Case([(STEPS, 0, {"grant_eur": 45_000})])),
    ("grant", "at most 0", Case([(STEPS, 1, {"design_performance": 2.9})])),
    ("grant", "at most 0", Case([(BUILDINGS, 0, {"heating": "pellets"})])),
    ("grant", "at most 0", Case([(STEPS, 0, {"u_w_m2k": 0.24})])),
    ("grant", "at most 0", Case([(STEPS, 1, {"measure": "boilers", "family": "gas"})])),
    ("grant", "at most 0", Case(settings={"rules": {"name": "none"}})),
    ("grant", "at most 9,000", Case(settings={"economics": {"grants": {"heat_pumps": {"rate": 0.1}}}})),
    ("grant", "than it costs", Case([(STEPS, 0, {"avoided_eur": 310_000})])),
    ("rent", "may by 4,800", Case([(STATES, 2, {"rent_increase_eur": 5_355})])),
    ("rent", "may by 19,200", Case([(STATES, 0, {"rent_increase_eur": 20_000})])),
    ("rent", "may by 0", Case([(STATES, 1, {"rent_increase_eur": 10})])),
    ("rent", "may by 0", Case(block={"tenure": "owner_occupied"})),
    ("tenants", "0.90 EUR/m² more", Case(asked={"most_tenant_rise_eur_m2": 0.8})),
    ("tenants", "not applied", Case([(STATES, 0, {"limited_rise_eur_m2": None})])),
    ("given_steps", "forbidden heat_pumps", Case(given=[given("forbidden", "heat_pumps", building_id=None)])),
    ("given_steps", "pinned roof", Case(given=[given("pinned", "roof")])),
    ("given_steps", "pinned heat_pumps", Case(given=[given("pinned", "heat_pumps", family="ground")])),
    ("given_steps", "committed wall", Case(given=[given("committed", "wall", year=2028)])),
    ("given_steps", "agreed", Case(given=[given("committed", "wall", year=2027, investment_eur=280_000)])),
    # Neither a word in the message nor the row of another step is an excuse.
    ("given_steps", "pinned roof", Case(EXPLAINED, given=[PV, given("pinned", "roof")], unfollowed=[PV])),
    ("given_steps", "pinned pv_modules", Case(EXPLAINED, given=[PV])),
    ("given_steps", "pinned pv_modules", Case(EXPLAINED, given=[PV, PV_2028], unfollowed=[PV_2028])),
    ("given_steps", "nobody gave", Case(EXPLAINED, unfollowed=[PV])),
    ("given_steps", "No message", Case(given=[PV], unfollowed=[PV])),
    ("given_steps", "Nobody has pinned", Case([(STEPS, 0, {"reason": "pinned"})])),
]


@pytest.mark.parametrize("name", SOUND)
def test_a_sound_pathway_passes(name):
    assert SOUND[name].audited().to_dict("records") == []


@pytest.mark.parametrize(("check", "words", "case"), FAULTS, ids=[f"{each[0]}: {each[1]}" for each in FAULTS])
def test_each_check_can_fail(check, words, case):
    found = case.audited()
    assert any(words in message for message in found.loc[found["check"] == check, "message"]), found


def test_a_breach_names_its_building_and_year():
    found = Case([(STATES, 6, {"design_output_kw": 20})]).audited()
    expected = pd.DataFrame([{"check": "load", "year": 2029, "building_id": "house"}])
    pd.testing.assert_frame_equal(found[expected.columns], expected, check_dtype=False)
