"""What goes together in a plant, on a building that can be costed by hand: 17,520 kWh a year, and 5 kW."""

import pytest

from bes_platform.optimize.building.design import design_building
from bes_platform.optimize.building.offers import catalog_offers
from tests.optimize.by_hand import catalog, task

WORKS = [
    {"work": "pipes", "price_eur": 9000},
    {"work": "gas_connection", "price_eur": 2000},
    {"work": "oil_tank_removal", "price_eur": 1000},
]
# A tenth of the boiler's and the tank's price, the gas at 10 ct per kWh of heat, and its meter.
ON_GAS_EUR = 300 + 50 + 1752 + 100
LONE_PUMP_RULES = {"bivalence_c": -5, "heaters_need_heat_pump": True}


def designed(products, **keys):
    solution = design_building(task(products, **keys)).solution
    return solution.plan and {each.device: each for each in solution.plan.design}, solution


@pytest.mark.parametrize(
    ("today", "works", "works_eur"),
    [
        ("gas", set(), 0),
        (None, set(), 0),
        ("pellets", {"gas_connection"}, 200),
        ("oil", {"gas_connection", "oil_tank_removal"}, 300),
        ("electric", {"gas_connection", "pipes"}, 1100),
    ],
)
def test_a_new_gas_boiler_pays_for_the_work_that_it_needs(today, works, works_eur):
    products = catalog("boilers", site_works=WORKS)
    design, solution = designed(products, building={"existing_heating": today}, plant={"site_works": True})
    assert set(design) == {"boilers", "tanks", *works}
    assert solution.plan.costs.total_eur == pytest.approx(ON_GAS_EUR + works_eur)


@pytest.mark.parametrize("sizing", ["catalog", "continuous"])
@pytest.mark.parametrize(
    ("pump_eur", "bought_eur", "annual_eur"),
    [
        # The pump makes all heat at 7.5 ct per kWh, and the boiler covers the design load.
        (4000, {"heat_pumps": 4000, "boilers": 2000, "tanks": 500}, 650 + 1314 + 100),
        # It saves 438 EUR of gas and 100 of changeover a year, so it pays up to 5,380 EUR.
        (5300, {"heat_pumps": 5300, "boilers": 2000, "tanks": 500}, 780 + 1314 + 100),
        (5500, {"boilers": 3000, "tanks": 500}, ON_GAS_EUR),
    ],
)
def test_a_hybrid_pays_for_one_changeover(pump_eur, bought_eur, annual_eur, sizing):
    products = catalog(boilers=[{"changeover_eur": 1000}], heat_pumps=[{"heat_kw": 2, "price_eur": pump_eur}])
    design, solution = designed(products, model={"sizing": sizing})
    assert {name: each.investment_eur for name, each in design.items()} == pytest.approx(bought_eur)
    assert solution.plan.costs.total_eur == pytest.approx(annual_eur)


def test_a_boiler_beside_todays_heat_pump_has_its_own_changeover():
    products = catalog(boilers=[{"changeover_eur": 1000}], heat_pumps=[{"heat_kw": 2}])
    today = {"existing_heating": "heat_pump", "existing_heating_kw": 2}
    design, _ = designed(products, building=today, devices={"keep_existing": "always"})
    assert design["boilers"].investment_eur == 3000


def test_the_oil_tank_stays_with_its_boiler():
    products = catalog(heat_pumps=[{"heat_kw": 2, "price_eur": 3000}], site_works=WORKS)
    design, _ = designed(
        products,
        building={"existing_heating": "oil"},
        plant={"site_works": True},
        devices={"keep_existing": "optional"},
    )
    assert set(design) == {"heat_pumps", "existing_heating", "tanks"}


def test_storage_heaters_are_no_backup_for_a_heat_pump():
    pumps = [{"heat_kw": 2, "price_eur": 3000}, {"heat_kw": 5, "price_eur": 9000}]
    keys = {"building": {"existing_heating": "electric"}, "devices": {"keep_existing": "optional"}}
    products = catalog(heat_pumps=pumps, site_works=WORKS)
    assert set(designed(products, **keys)[0]) == {"heat_pumps", "existing_heating", "tanks"}
    assert set(designed(products, plant={"site_works": True}, **keys)[0]) == {"heat_pumps", "pipes", "tanks"}


def test_no_boiler_takes_the_peaks_of_district_heat_to_save_its_standing_charge():
    products = catalog(district_heat=[{"heat_kw": 2}, {"heat_kw": 5}], boilers=[{"price_eur": 500}])
    keys = {
        "building": {"district_heat": "available"},
        "tariffs": {"district_heat_eur_kwh": 0.04, "district_heat_eur_kw": 100},
    }
    assert set(designed(products, **keys)[0]) == {"district_heat", "boilers", "tanks"}
    design, _ = designed(products, plant={"district_heat_replaces_burners": True}, **keys)
    assert set(design) == {"district_heat", "tanks"} and design["district_heat"].rating("heat_kw") == 5


def test_a_new_station_replaces_todays():
    building = {"existing_heating": "district_heat", "existing_heating_kw": 3, "district_heat": "required"}
    products = catalog(district_heat=[{"heat_kw": 2, "price_eur": 100}, {"heat_kw": 5, "price_eur": 9000}])
    design, _ = designed(products, building=building, devices={"keep_existing": "optional"})
    assert set(design) == {"district_heat", "tanks"}


def test_a_load_beyond_the_largest_job_takes_several():
    products = catalog(boilers=[{"heat_kw": 30}], site_works=[{"load_kw": 4}, {"load_kw": 10}])
    design, _ = designed(
        products, load_kw=25, building={"existing_heating": "electric"}, plant={"site_works": True}
    )
    assert design["pipes"].rating("load_kw") == 30


def test_beside_a_boiler_a_heater_does_not_count_towards_the_design_load():
    """At -5 °C the load is 7.8 of its 10 kW, which the pump and the small boiler carry."""
    boilers = [{"heat_kw": 6, "price_eur": 1000}, {"heat_kw": 8, "price_eur": 3000}]
    products = catalog("heaters", heat_pumps=[{"heat_kw": 2, "price_eur": 1000}], boilers=boilers)
    design, _ = designed(products, load_kw=10, plant=LONE_PUMP_RULES)
    assert set(design) == {"heat_pumps", "boilers", "tanks"}
    assert design["boilers"].rating("heat_kw") == 8


def test_a_heat_pump_that_the_year_shows_too_small_is_sized_for_more():
    """The design load is said to be 2 kW, but the building takes 3 kW all year."""
    pumps = [{"heat_kw": 2, "price_eur": 1000}, {"heat_kw": 3, "price_eur": 40000}]
    keys = {"heat_kw": 3, "load_kw": 2, "plant": LONE_PUMP_RULES | {"most_backup_share": 0.05}}
    products = catalog("heaters", heat_pumps=pumps)
    assert designed(products, **keys)[0]["heat_pumps"].rating("heat_kw") == 2
    design, solution = designed(products, model={"replay": True}, **keys)
    assert design["heat_pumps"].rating("heat_kw") == 3 and "sized for more" in solution.message

    _, solution = designed(catalog("heaters", heat_pumps=pumps[:1]), model={"replay": True}, **keys)
    assert "makes 33.3 % of its heat" in solution.message


@pytest.mark.parametrize(("boiler_kw", "largest_m3"), [(5, 0.3), (40, 1)])
def test_buffers_end_at_twice_the_usual_size_unless_a_boiler_needs_more(boiler_kw, largest_m3):
    tanks = [{"volume_m3": m3, "price_eur": 1000 * m3} for m3 in (0.2, 0.3, 0.5, 1, 2)]
    products = catalog(boilers=[{"fuel": "pellets", "heat_kw": boiler_kw}], tanks=tanks)
    offers = catalog_offers(task(products, plant={"most_oversizing": 2, "wood_buffer_l_kw": 20}))
    assert max(tank.size for o in offers if o.device == "tanks" for tank in o.devices) == largest_m3


@pytest.mark.parametrize(("load_kw", "fuel"), [(49, "gas"), (50, "wood_chips")])
def test_wood_chips_are_for_loads_of_a_size_that_is_sold(load_kw, fuel):
    products = catalog(boilers=[{"heat_kw": 60}, {"heat_kw": 60, "fuel": "wood_chips"}])
    design, _ = designed(products, load_kw=load_kw, plant={"least_wood_chips_kw": 50})
    assert design["boilers"].option.product.fuel == fuel


@pytest.mark.parametrize(
    ("products", "building", "named", "unnamed"),
    [
        (
            catalog("heaters", heat_pumps=[{"heat_kw": 2}]),
            {},
            ["down to -5 °C", "plant.bivalence_c = 20"],
            "gas_available",
        ),
        (
            catalog("heaters", "boilers", heat_pumps=[{"source": "air"}]),
            {"gas_available": False, "air_source_possible": False},
            ["any one", "gas_available = true", "air_source_possible = true"],
            "together",
        ),
        (
            catalog(boilers=[{"fuel": "pellets"}]),
            {"has_fuel_store": False},
            ["no room to store wood", "has_fuel_store = true"],
            "bivalence_c",
        ),
        (
            catalog("boilers"),
            {"district_heat": "required"},
            ["Must take district heat", "district_heat = available"],
            "bivalence_c",
        ),
    ],
)
def test_a_building_without_a_design_is_told_what_would_allow_one(products, building, named, unnamed):
    _, solution = designed(products, building=building, plant=LONE_PUMP_RULES)
    assert solution.status == "infeasible"
    assert [words for words in named if words not in solution.message] == [], solution.message
    assert unnamed not in solution.message
