"""Plans of real designs: against the single designs, and within the study's limits."""

import numpy as np
import pytest

from bes_platform.optimize.building.design import design_building
from bes_platform.optimize.building.task_from_scenario import building_task
from bes_platform.optimize.pathway.options import running
from bes_platform.optimize.pathway.records import HEATING_CO2_KG, RUNNING_EUR
from bes_platform.study.given_steps import PATHWAY_PARTS
from tests.optimize.pathway.portfolios import options_of, planned, study

FLAT = {f"economics.escalation.{name}": 0.0 for name in ("general", "electricity", "fuel", "feed_in")}
ONE_YEAR = {"pathway.last_year": 2027, "pathway.gap": 1e-6}
NO_LIMITS = {"budget_eur": None, "co2_kg_m2": None}
AS_BUILT = [f",{part},,forbidden,," for part in PATHWAY_PARTS]


@pytest.mark.parametrize(
    "case, settings",
    [
        ("cycling", FLAT),
        ("pathway", FLAT | {"rules.name": "none", "devices.keep_existing": "never"}),
        # Over one year the rules' paths are flat, and a kept heater has no successor to pay for.
        ("pathway", {"economics.years": 1}),
        ("planning-street", {"economics.years": 1, "devices.keep_existing": "never", "model.gap": 0.002}),
    ],
)
def test_one_year_with_flat_paths_agrees_with_the_single_designs(case, settings):
    scenario = study(ONE_YEAR | settings, case, AS_BUILT, only="house" if case == "planning-street" else None)
    plan = planned(scenario, **NO_LIMITS)
    for row in plan.buildings.itertuples():
        single = design_building(building_task(scenario, row.building_id)).solution
        annual_eur = row.present_cost_eur * (1 + scenario.settings.economics.interest_rate)
        assert single.lower_bound - 0.01 <= annual_eur <= single.plan.costs.total_eur + 0.01


def test_more_budget_never_costs_more(blocks):
    plans = [planned(*blocks, budget_eur=eur, co2_kg_m2=None, gap=1e-6) for eur in (4e4, 9e4, 2e5, None)]
    assert {plan.kpis.status for plan in plans} == {"optimal"}
    costs_eur = [plan.kpis.present_cost_eur for plan in plans]
    assert (np.diff(costs_eur) <= 0.01).all() and costs_eur[0] > costs_eur[-1]
    assert costs_eur[0] <= plans[0].kpis.idle_total_cost_eur + 0.01


def test_each_aim_gives_the_least_of_its_own_figure(blocks):
    kpis = [planned(*blocks, minimize=aim, gap=1e-6).kpis for aim in ("total", "owner", "co2")]
    for own, column in enumerate(("total_cost_eur", "owner_cost_eur", "co2_kg")):
        others = [each[column] for number, each in enumerate(kpis) if number != own]
        assert kpis[own][column] < min(others)


def test_a_heat_pump_that_is_sized_for_insulation_never_comes_before_it(blocks):
    for options in blocks[1].values():
        output_kw = np.array([heating.design_output_kw for heating in options.menu.heatings])
        is_allowed = options.runs.between[..., 0, 0] >= 0
        assert (output_kw >= options.design_load_kw[:, None] - 1e-6)[is_allowed].all()
        assert is_allowed[-1].all() and not is_allowed[0].all()


def test_envelopes_between_two_runs_are_close_to_their_own_run(blocks, monkeypatch):
    monkeypatch.setattr(running, "MOST_HEAT_STEP", 0.01)
    exact = options_of(study(only="young-boiler"))
    exact, rough = exact["young-boiler"].runs, blocks[1]["young-boiler"].runs
    assert len(exact.figures) > 2 * len(rough.figures)
    assert rough.figure(RUNNING_EUR, 0.0) == pytest.approx(exact.figure(RUNNING_EUR, 0.0), rel=0.02)
    most_kg = 0.02 * exact.todays_co2_kg
    assert rough.figure(HEATING_CO2_KG, 0.0) == pytest.approx(exact.figure(HEATING_CO2_KG, 0.0), abs=most_kg)


def test_a_target_out_of_reach_gives_the_first_year_and_a_budget_that_does(blocks):
    missed = planned(*blocks, budget_eur=45_000.0).kpis
    assert missed.status == "target_missed" and missed.is_miss_proven and missed.first_missed_year >= 2032
    assert (
        f"{missed.first_missed_year:.0f}" in missed.message
        and f"{missed.sufficient_budget_eur:,.0f}" in missed.message
    )
    assert planned(*blocks, budget_eur=missed.sufficient_budget_eur).kpis.status == "optimal"
    assert planned(*blocks, budget_eur=0.95 * missed.sufficient_budget_eur).kpis.status == "target_missed"


def test_a_target_that_no_money_meets_names_no_budget(blocks):
    kpis = planned(*blocks, co2_kg_m2={2030: 0.0}).kpis
    assert (kpis.status, kpis.first_missed_year) == ("target_missed", 2030)
    assert np.isnan(kpis.sufficient_budget_eur) and "No budget" in kpis.message


def test_a_budget_too_small_for_the_worn_boiler_says_so_by_year(blocks):
    plan = planned(*blocks, budget_eur=1000.0, co2_kg_m2=None)
    [over] = plan.years[plan.years.over_budget_eur > 0].itertuples()
    assert over.year <= 2029 and f"EUR in {over.year}" in plan.kpis.message
    assert set(plan.steps.building_id) == {"old-block"} and set(plan.steps.axis) == {"heating"}


def test_the_tenants_limit_binds_but_never_leaves_them_cold(blocks):
    free, held = (
        planned(*blocks, **NO_LIMITS, minimize="owner", most_tenant_rise_eur_m2=x) for x in (None, 0.0)
    )
    assert free.building_years.tenant_change_eur_m2.max() > 0.05
    assert held.kpis.status == "optimal" and held.kpis.owner_cost_eur > free.kpis.owner_cost_eur
    assert not (held.building_years.limited_rise_eur_m2 > 1e-9).any()


def test_the_rent_stays_within_its_cap_however_the_work_is_split(blocks):
    plan = planned(*blocks, **NO_LIMITS, minimize="owner")
    raised_eur = plan.building_years.groupby("building_id").rent_increase_eur.sum()
    assert 0 < raised_eur["old-block"] <= 2 * 12 * 800 + 0.01


def test_a_plan_stays_for_a_gain_within_the_gap(blocks):
    tight = planned(*blocks, budget_eur=150_000.0, gap=1e-6)
    afresh, steady = (
        planned(*blocks, earlier=x, budget_eur=None, gap=gap) for x, gap in ((None, 1e-6), (tight, 0.05))
    )
    assert afresh.kpis.present_cost_eur < tight.kpis.present_cost_eur - 1
    assert steady.steps.equals(tight.steps) and steady.kpis.buildings_unchanged == 2


def test_a_year_on_with_its_steps_done_the_rest_of_the_plan_stands(blocks):
    first = planned(*blocks)
    taken, ahead = (
        first.steps[first.steps.year == 2027].fillna({"family": ""}),
        first.steps[first.steps.year > 2027],
    )
    done = [f"{x.building_id},{x.measure},{x.family},done,2027," for x in taken.itertuples()]
    again = planned(study({"rules.date": "2027-12-01"}, steps=done), earlier=first)
    columns = ["building_id", "year", "measure"]
    assert len(taken) and len(ahead) and again.kpis.buildings_unchanged == 2
    assert sorted(again.steps[columns].values.tolist()) == sorted(ahead[columns].values.tolist())


def test_a_young_boiler_stays_beside_the_heat_pump_and_is_renewed_alone():
    steps = ["young-boiler,heat_pumps,,pinned,2030,"]
    scenario = study({"pathway.last_year": 2045}, steps=steps, only="young-boiler")
    plan = planned(scenario, **NO_LIMITS)
    generators = plan.steps[plan.steps.makes_heat & (plan.steps.measure != "heaters")]
    assert generators[["year", "measure"]].values.tolist() == [[2030, "heat_pumps"], [2041, "boilers"]]
    assert plan.building_years.query("year == 2041").rent_increase_eur.item() == 0
    # It comes alone, so it has a changeover of its own.
    boiler = generators.iloc[-1]
    [listed] = (each for each in scenario.catalog["boilers"] if each.name == boiler["product"])
    assert boiler.catalog_price_eur == listed.price_eur
