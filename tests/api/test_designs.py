"""Designs, quotes, alternatives and fronts of single buildings."""

from dataclasses import replace

import pandas as pd
import pytest

import bes_platform as bes
from bes_platform.api import building

BUILDINGS = pd.DataFrame(
    {
        "building_type": ["SFH", "MFH"],
        "year_built": 1975,
        "floor_area_m2": [140, 500],
        "design_heat_load_kw": [14, 35],
        "space_heat_kwh": [20_000, None],
        "hot_water_kwh": [2_000, None],
        "existing_heating": ["gas", "oil"],
        "heating_year": 2000,
        "roof_area_m2": 30,
        "second_roof_area_m2": [20, 0],
        "existing_pv_kwp": [0, 3],
    },
    index=["house", "flats"],
)
SETTINGS = {
    "inputs.weather": "try2010:4",
    "model": {"typical_days": 2, "gap": 0.02, "replay": False},
    "devices.forbidden": ["chp", "collectors"],
}
PUMP, RADIATORS, STORE = (
    "Air heat pump R290 14 kW",
    "Larger radiators for up to 16 kW",
    "Hot-water store 300 l",
)
QUOTE = {PUMP: 1, "Immersion heater 9 kW": 1, "Tank 300 l": 1, STORE: 1, RADIATORS: 1}


def load(**overrides):
    return bes.load_study(buildings=BUILDINGS, overrides=SETTINGS | overrides)


@pytest.fixture(scope="module")
def study():
    return load()


def test_the_hours_add_up_to_the_given_year(study):
    hours = study.demand("house")
    assert len(hours) == 8760
    assert hours[["space_heat_kw", "hot_water_kw"]].sum().tolist() == pytest.approx([20_000, 2_000])


@pytest.mark.parametrize("overrides", [{}, {"edition": 1}, {"inputs.catalog": "de-2024"}], ids=str)
def test_the_best_designs_products_cost_the_same_again(overrides):
    study = load(**overrides)
    for name in BUILDINGS.index[: 1 if overrides else 2]:
        best = study.design(name)
        again = study.evaluate(name, best.products)
        assert again.devices[["product", "units"]].sort_values("product").to_numpy().tolist() == (
            best.devices[["product", "units"]].sort_values("product").to_numpy().tolist()
        )
        assert again.kpis["annual_cost_eur"] == pytest.approx(best.kpis["annual_cost_eur"], rel=1e-3)
        assert again.cash_flows.empty == (overrides == {"edition": 1})


def test_a_quote_is_priced_under_the_rules_and_against_the_best(study):
    listed_eur = study.catalog.set_index("product")["price_eur"][list(QUOTE)].sum()
    best, kpis = study.design("house").kpis, study.evaluate("house", QUOTE).kpis
    assert kpis[["investment_eur", "grant_eur"]].tolist() == pytest.approx([listed_eur, 0.46 * 28_000])
    assert kpis["extra_cost_eur"] == pytest.approx(kpis["annual_cost_eur"] - best["annual_cost_eur"])
    assert f"{kpis['extra_cost_eur']:,.0f} EUR a year more" in kpis["message"]
    assert (kpis["status"], kpis["lower_bound_eur"]) == ("feasible", best["lower_bound_eur"])


def test_an_own_price_changes_the_grant_and_has_no_bound(study):
    rest_eur = study.catalog.set_index("product")["price_eur"][list(QUOTE)].drop(PUMP).sum()
    kpis = study.evaluate("house", QUOTE, prices_eur={PUMP: 9_000}).kpis
    assert kpis["grant_eur"] == pytest.approx(0.46 * (9_000 + rest_eur))
    assert pd.isna(kpis["lower_bound_eur"])


def test_keeping_everything_costs_about_what_today_does(study):
    kept = study.evaluate("flats", {"existing oil": 1, "existing hot-water store": 1})
    assert kept.kpis["investment_eur"] == 0
    assert "existing PV" in kept.products
    assert abs(kept.savings.loc[0, "savings_eur"]) < 0.03 * kept.kpis["annual_cost_eur"]


def test_a_size_that_the_search_leaves_out_is_priced(study):
    boiler = {"Gas condensing boiler 90 kW": 1, STORE: 1}
    assert study.evaluate("house", boiler).kpis["extra_cost_eur"] > 0


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"Immersion heater 9 kW": 0}, "design heat load is 14.0 kW"),
        ({PUMP: 0, "Air heat pump R290 10 kW": 1}, "plant.bivalence_c"),
        ({"Tank 300 l": 0}, "buffer tank of 280 l"),
        ({STORE: 0}, "lacks one of the hot water tanks"),
        ({STORE: 0, "Hot-water store 120 l": 1}, "needs a store of"),
        ({STORE: 0, "existing hot-water store": 1}, "only with today's heating"),
        ({RADIATORS: 0, "Larger radiators for up to 5 kW": 1}, "radiators must be sized"),
        ({"PV module 450 Wp": 10}, "inverter"),
        ({"PV module 450 Wp": 26, "Inverter 12 kW": 1}, "room for 15, and the second roof for 10"),
        ({PUMP: 0, "Ground heat pump 13 kW": 1}, "ground_source_possible = true"),
        ({"Air heat pump R290 4 kW": 1}, "one product of each technology"),
        ({PUMP: 2}, "not 2"),
        ({"Wallbox 11 kW": 1}, "electric_cars"),
        (dict.fromkeys(QUOTE, 0), "To keep 'existing gas'"),
    ],
)
def test_a_quote_that_breaks_a_rule_says_which(study, changes, words):
    design = study.evaluate("house", QUOTE | changes)
    assert design.kpis["status"] == "infeasible"
    assert words in design.kpis["message"]
    assert design.devices.empty


def test_site_works_and_the_studys_limits_hold_for_a_quote(study):
    boiler = {"Gas condensing boiler 50 kW": 1, "Hot-water store 1000 l with fresh-water station": 1}
    assert "'Gas connection for up to 40 kW'" in study.evaluate("flats", boiler).kpis["message"]
    assert "limits.co2_kg" in load(**{"limits.co2_kg": 900}).evaluate("house", QUOTE).kpis["message"]


@pytest.mark.parametrize(
    ("products", "prices_eur", "words"),
    [
        ({"air heat pump 12kW": 1}, None, "nearest is 'Air heat pump R290 12 kW'"),
        ({"existing oil": 1}, None, "nearest is 'existing gas'"),
        ({PUMP: 1.5}, None, "whole number"),
        ({PUMP: float("nan")}, None, "whole number"),
        ([PUMP], None, "not a dict"),
        (QUOTE, {"Tank 200 l": 1}, "not among the products"),
        (QUOTE, {PUMP: -1}, "no price"),
    ],
)
def test_a_mistake_in_a_quote_is_refused(study, products, prices_eur, words):
    with pytest.raises(bes.InputError, match=words):
        study.evaluate("house", products, prices_eur=prices_eur)


def test_alternatives_and_points_are_designs_that_cost_what_they_say(study):
    alternatives, front = study.alternatives("house").set_index("main_source"), study.front("house", points=2)
    assert "has_fuel_store" in alternatives.loc["pellet_boiler", "message"]
    assert front["co2_kg"].is_monotonic_decreasing and len(front) == 2
    for row in (alternatives.loc["gas_boiler"], alternatives.loc["kept_gas_boiler"], front.iloc[0]):
        cost_eur = study.evaluate("house", row["products"]).kpis["annual_cost_eur"]
        assert cost_eur == pytest.approx(row["annual_cost_eur"], rel=1e-3)


@pytest.mark.parametrize("field", ["fuel_eur", "rebates_eur"])
def test_a_design_that_fails_the_audit_is_withheld(monkeypatch, field):
    def too_cheap(*arguments):
        result = honest(*arguments)
        plan = result.solution.plan
        costs = replace(plan.costs, **{field: getattr(plan.costs, field) - 100})
        return replace(result, solution=replace(result.solution, plan=replace(plan, costs=costs)))

    honest = building.design_building
    monkeypatch.setattr(building, "design_building", too_cheap)
    study = load()
    design = study.design("house")
    assert (design.kpis["status"], design.devices.empty, design.cash_flows.empty) == ("failed", True, True)
    with pytest.raises(bes.InputError, match="did not pass the audit"):
        study.front("house")
    quoted = study.evaluate("house", QUOTE).kpis
    assert quoted["status"] == "feasible" and quoted["annual_cost_eur"] > 0
    assert quoted[["extra_cost_eur", "lower_bound_eur"]].isna().all()
