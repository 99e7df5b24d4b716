"""Cash flows worked out by hand, and an audit that objects to each way of spoiling them."""

from dataclasses import replace

import numpy as np
import pytest

from bes_platform.optimize.building.design import design_building
from bes_platform.optimize.decisions.baseline import baseline
from bes_platform.physics.envelope import Element
from bes_platform.study.settings import Settings
from bes_platform.warehouse.audit import audit_plans
from bes_platform.warehouse.audit.cash_flows import audit_owners
from bes_platform.warehouse.rows.buildings import building_plan_frames
from bes_platform.warehouse.rows.decisions import baseline_frame
from bes_platform.warehouse.rows.envelopes import measure_frame
from bes_platform.warehouse.rows.owners import OwnedDesign, owner_frames
from bes_platform.warehouse.tables.buildings import BUILDING_PLANS
from bes_platform.warehouse.tables.decisions import BUILDING_BASELINES
from bes_platform.warehouse.tables.envelopes import BUILDING_MEASURES
from bes_platform.warehouse.tables.owners import BUILDING_OWNERS
from tests.optimize.by_hand import SETTINGS, catalog, scenario_of, task

GRANTS, FLOWS, PARTIES = BUILDING_OWNERS
BLOCK = {
    "dwellings": 12,
    "floor_area_m2": 800,
    "rent_eur_m2": 8,
    "existing_heating": "gas",
    "heating_year": 2010,
}
WALL = Element(part="wall", area_m2=700, u_w_m2k=0.2, is_measure=True, investment_eur=300_000, life_years=40)


def ruled(products, measures=(), sections=(), **options):
    own = task(products, **options)
    settings = {"rules": {"name": "de-2026"}, "model": SETTINGS["model"] | {"gap": 0.01}} | dict(sections)
    # The building as built has no measures.
    demand = replace(own.demand, measures=measures, as_built=own.demand)
    building = replace(own.building, building_type="MFH", year_built=1970)
    return replace(own, building=building, demand=demand, settings=Settings.model_validate(settings))


def stored(own):
    result, today = design_building(own), baseline(own)
    return {
        **building_plan_frames({"": result}),
        **owner_frames(BUILDING_OWNERS, [OwnedDesign({"building_id": ""}, own, today.money, result)]),
        BUILDING_MEASURES: measure_frame({"": own}),
        BUILDING_BASELINES: baseline_frame({"": today}),
    }


def objections(frames, own):
    others = (frames[table] for table in (BUILDING_MEASURES, BUILDING_BASELINES, FLOWS))
    found = audit_owners(BUILDING_OWNERS, BUILDING_PLANS, frames, *others, scenario_of(own))
    return [*audit_plans(BUILDING_PLANS, frames, own.settings)["message"], *found["message"]]


def paid_eur(frames, plan, party, item):
    rows = frames[FLOWS].query("plan == @plan and party == @party and item == @item")
    return dict(zip(rows["year"], rows["paid_eur"], strict=True))


@pytest.fixture(scope="module")
def block():
    """A heat pump for 90,000 EUR with its tank, and a wall for 300,000 of which 100,000 were due anyway."""
    products = catalog(heat_pumps=[{"heat_kw": 60, "price_eur": 89_500, "life_years": 12.5}])
    wall = replace(WALL, anyway_eur=100_000, due_year=2027)
    loan = {"loan": {"share": 0.5, "interest_rate": 0, "years": 25}}
    own = ruled(products, (wall,), loan, heat_kw=16, power_kw=3, load_kw=50, building=BLOCK)
    return stored(own), own


def test_the_block_pays_what_was_worked_out_by_hand(block):
    frames, own = block
    assert objections(frames, own) == []
    assert frames[GRANTS][["eligible_eur", "grant_eur"]].to_numpy() == pytest.approx(
        np.array([[90_000, 27_000], [153_000, 22_950]])
    )
    assert paid_eur(frames, "design", "tenants", "rent_increase") == pytest.approx(
        dict.fromkeys(range(2027, 2047), 4_800 + 14_164)
    )
    assert paid_eur(frames, "design", "tenants", "heating_power")[2027] == pytest.approx(8760 * 16 / 4 * 0.33)
    assert paid_eur(frames, "design", "owner", "replacement")[2039] == pytest.approx(
        89_500 * 1.02**12.5 * 1.03**0.5
    )
    loan_eur, borrowed_eur = paid_eur(frames, "design", "owner", "loan"), (390_000 - 49_950) / 2
    assert [loan_eur[year] / borrowed_eur for year in (2026, 2027, 2046)] == pytest.approx(
        [-1, 1 / 25, 6 / 25]
    )
    # 163,000 kWh of gas are 37.0 kg per m², so the landlord bears 60 % of the CO2 cost.
    gas_kwh = 8760 * 16 / 0.86
    share_eur = paid_eur(frames, "today", "owner", "landlord_share")
    assert share_eur[2027] == pytest.approx(0.6 * gas_kwh * 0.18139 * 0.060 * 1.19)
    [parties] = frames[PARTIES].itertuples()
    assert (parties.energy_class_today, parties.energy_class) == ("E", "A")
    assert parties.rent_increase_eur_m2 == pytest.approx(18_964 / 9_600)


@pytest.mark.parametrize(
    ("table", "rows", "column", "value", "words"),
    [
        (GRANTS, "program == 'heating'", "grant_eur", 27_100.0, "heating grant is 27100"),
        (GRANTS, "program == 'envelope'", "eligible_eur", 300_000.0, "eligible cost"),
        (BUILDING_PLANS.costs, "co2_kg > 0", "rebates_eur", -2000.0, "heating grant in the annual cost"),
        (BUILDING_MEASURES, "area_m2 > 0", "u_w_m2k", 0.21, "envelope grant is 22950 but should be 0"),
        (
            BUILDING_PLANS.devices,
            "cop > 0",
            "design_performance",
            2.9,
            "heating grant is 27000 but should be 0",
        ),
        (BUILDING_PLANS.sites, "roof_area_m2 > 0", "export_kw_per_kwp", 0.7, "export_kw_per_kwp"),
        (FLOWS, "item == 'residual_value' and plan == 'design'", "paid_eur", 0.0, "paid for the design"),
        (FLOWS, "item == 'fuel' and year == 2030", "paid_eur", 0.0, "paid for today"),
        (
            FLOWS,
            "item == 'rent_increase' and party == 'tenants'",
            "paid_eur",
            1.0,
            "both parties' rent_increase",
        ),
        (FLOWS, "item == 'rent_increase' and party == 'owner'", "paid_eur", -1.0, "owner's rent_increase"),
        (FLOWS, "item == 'heating_power' and year == 2030", "year", 2031, "grid power"),
        (FLOWS, "item == 'loan' and year == 2046", "paid_eur", 0.0, "repaid"),
        (FLOWS, "item == 'grant'", "present_eur", 0.0, "present_eur"),
        (PARTIES, "energy_class == 'A'", "owner_gain_eur", 0.0, "owner_gain_eur"),
        (PARTIES, "energy_class == 'A'", "tenant_change_eur_m2", 0.0, "tenants' change"),
    ],
)
def test_a_spoiled_row_is_caught(block, table, rows, column, value, words):
    frames, own = block
    frame = frames[table].copy()
    frame.loc[frame.eval(rows), column] = value
    assert words in " ".join(objections(frames | {table: frame}, own))


def test_a_new_gas_boiler_without_its_duty_is_caught():
    own = ruled(catalog("boilers"), building=BLOCK)
    frames = stored(own)
    assert objections(frames, own) == []
    devices = frames[BUILDING_PLANS.devices].assign(bio_duty_from_year=np.nan)
    found = " ".join(objections(frames | {BUILDING_PLANS.devices: devices}, own))
    assert all(words in found for words in ("duty's first year", "fuel_eur_kwh", "landlord_share"))


@pytest.mark.parametrize("seed", range(12))
def test_any_building_passes_under_any_terms(seed):
    random = np.random.default_rng(seed)

    def some(**keys):
        return {key: value for key, value in keys.items() if random.random() < 0.4}

    technologies = some(chp=1, heat_pumps=1, batteries=1, collectors=1, heaters=1)
    building = BLOCK | some(dwellings=1, floor_area_m2=None, existing_heating="oil", heating_year=2027)
    building |= some(rent_eur_m2=None, taxable_income_eur=35_000, has_renovation_plan=True, has_child=True)
    sections = {
        "rules": {"name": "de-2026"} | some(date="2027-09-01", bills=["eeg-2027"], eu_heat_pumps=False),
        "economics": some(
            years=7, interest_rate=0, co2_price_eur_t=100, grants={"heat_pumps": {"rate": 0.2}}
        ),
        "tariffs": some(gas_eur_kwh=0.07, feed_in_pv_eur_kwh=0.1, chp_bonus_eur_kwh=0.05),
        "devices": some(keep_existing="optional"),
        "loan": some(share=0.8, years=5),
        "model": SETTINGS["model"] | {"gap": 0.05} | some(sizing="continuous"),
    }
    prices = some(
        electricity_eur_kwh=random.uniform(0.1, 0.5, 24), feed_in_eur_kwh=random.uniform(-0.1, 0.2, 24)
    )
    files = {"electricity_eur_kwh": "electricity_prices", "feed_in_eur_kwh": "feed_in_prices"}
    sections["inputs"] = {files[name]: "prices.csv" for name in prices}
    products = catalog("boilers", "pv_modules", "inverters", *technologies)
    options = {"heat_kw": random.uniform(1, 5), "power_kw": random.uniform(0, 2), "roof_m2": 60}
    own = ruled(
        products,
        (WALL,) * (seed % 2) * bool(building["floor_area_m2"]),
        sections,
        building=building,
        prices=prices,
        **options,
    )
    assert objections(stored(own), own) == []
