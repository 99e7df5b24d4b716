"""A designed building answers its study; each way of departing from the study is caught."""

from dataclasses import replace

import pytest

from bes_platform.optimize.building.design import design_building
from bes_platform.warehouse.audit.study import audit_study
from bes_platform.warehouse.rows.buildings import building_plan_frames, demand_frame
from bes_platform.warehouse.tables.buildings import BUILDING_DEMAND, BUILDING_PLANS
from tests.optimize.by_hand import catalog, scenario_of, settings, task


@pytest.fixture(scope="module")
def designed():
    house = task(catalog("boilers", "pv_modules", "inverters"), power_kw=1)
    frames = {
        **building_plan_frames({"": design_building(house)}),
        BUILDING_DEMAND: demand_frame({"": house.demand}),
    }
    return frames, scenario_of(house)


def messages(frames, scenario, **options):
    return " ".join(audit_study(frames, scenario, **options)["message"])


def test_a_sound_plan_and_no_plan_pass(designed):
    frames, scenario = designed
    assert messages(frames, scenario) == ""
    assert messages({table: frame[:0] for table, frame in frames.items()}, scenario) == ""


@pytest.mark.parametrize(
    ("sections", "words"),
    [
        ({"limits": {"grid_connection_kw": 50}}, "import_limit_kw"),
        ({"limits": {"grid_connection_kw": 50}}, "export_limit_kw"),
        ({"limits": {"co2_kg": 0}}, "co2_limit_kg"),
        ({"limits": {"renewable_heat_share": 0.1}}, "renewable_heat_share"),
        ({"model": {"part_load": "hourly"}}, "part_load"),
        ({"devices": {"forced": ["heat_pumps"]}}, "forced heat_pumps"),
        ({"devices": {"forbidden": ["boilers"]}}, "forbidden"),
    ],
)
def test_a_plan_for_another_study_is_caught(designed, sections, words):
    frames, scenario = designed
    assert words in messages(frames, replace(scenario, settings=settings(**sections)))


def test_gas_without_a_connection_is_caught(designed):
    frames, scenario = designed
    buildings = (replace(scenario.buildings[0], gas_available=False),)
    assert "Burns gas" in messages(frames, replace(scenario, buildings=buildings))


@pytest.mark.parametrize(
    ("table", "device", "column", "value", "words"),
    [
        ("devices", "boilers", "product", "unlisted", "investment_eur"),
        ("devices", "boilers", "investment_eur", 2999.0, "investment_eur"),
        ("devices", "boilers", "efficiency", 0.91, "efficiency"),
        ("devices", "boilers", "fuel", "pellets", "fuel"),
        ("devices", "boilers", "units", 2.0, "number of units"),
        ("devices", "boilers", "is_kept", True, "Keeps a heater"),
        ("devices", "boilers", "technology", "tanks", "two products"),
        ("devices", "pv_modules", "units", 4.5, "number of units"),
        ("devices", "pv_modules", "peak_kw", 0.5, "peak_kw"),
        ("dispatch", None, "heat_demand_kw", 1.99, "heat_demand_kw"),
        ("dispatch", None, "electricity_demand_kw", 0.99, "electricity_demand_kw"),
        ("dispatch", None, "pv_kw_per_kwp", 0.2, "pv_kw_per_kwp"),
        ("sites", None, "design_heat_load_kw", 4.0, "design_heat_load_kw"),
        ("sites", None, "roof_area_m2", 11.0, "roof_area_m2"),
    ],
)
def test_a_spoiled_row_is_caught(designed, table, device, column, value, words):
    frames, scenario = designed
    frame = frames[getattr(BUILDING_PLANS, table)].copy()
    frame.loc[frame["device"] == device if device else frame.index, column] = value
    assert words in messages(frames | {getattr(BUILDING_PLANS, table): frame}, scenario)
