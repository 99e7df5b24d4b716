"""A building simple enough to cost by hand.

Every day is the same. There is no interest, escalation or upkeep, and products last the ten years under
review, so each costs a tenth of its price a year.
"""

import numpy as np

from bes_platform.optimize.building.task import BuildingTask
from bes_platform.physics.series import Demand
from bes_platform.study.records import Building, HourlyPrices, Scenario, Weather
from bes_platform.study.settings import Settings
from bes_platform.study.technologies.registry import TECHNOLOGIES

COLUMNS = {
    "boilers": {"heat_kw": 10, "min_load": 0, "efficiency": 0.9, "fuel": "gas", "price_eur": 3000},
    "chp": {"heat_kw": 2, "electric_kw": 1, "min_load": 1, "efficiency": 0.9, "price_eur": 10000},
    "district_heat": {"heat_kw": 10, "min_load": 0, "price_eur": 2000},
    "heaters": {"heat_kw": 10, "min_load": 0, "price_eur": 500},
    "heat_pumps": {"heat_kw": 10, "min_load": 0, "cop": 4, "source": "fixed", "price_eur": 12000},
    "pv_modules": {"peak_kw": 0.5, "area_m2": 2, "price_eur": 400},
    "collectors": {
        "area_m2": 2,
        "optical_efficiency": 0.8,
        "loss_w_m2k": 0,
        "loss_w_m2k2": 0,
        "price_eur": 900,
    },
    "inverters": {"dc_kw": 10, "efficiency": 1, "price_eur": 1000},
    "tanks": {"volume_m3": 0.1, "loss_per_hour": 0, "price_eur": 500},
    "site_works": {"work": "pipes", "load_kw": 10, "price_eur": 1000},
    "batteries": {
        "capacity_kwh": 4,
        "charge_kw": 4,
        "discharge_kw": 4,
        "efficiency": 1,
        "loss_per_hour": 0,
        "price_eur": 2000,
    },
}
SETTINGS = {
    "economics": {
        "years": 10,
        "interest_rate": 0,
        "escalation": {"electricity": 0, "feed_in": 0, "fuel": 0, "general": 0},
    },
    "tariffs": {
        "electricity_eur_kwh": 0.3,
        "gas_eur_kwh": 0.09,
        "gas_meter_eur": 100,
        "feed_in_pv_eur_kwh": 0.1,
    },
    "emissions": {"grid_kg_kwh": 0.4, "gas_kg_kwh": 0.18},
    "model": {"typical_days": 2, "gap": 1e-5, "replay": False},
}
# 1 kW per kWp from 10:00 to 14:00: 1,460 kWh per kWp and year.
SUN = [0.0] * 10 + [1.0] * 4 + [0.0] * 10


def product(technology, **columns):
    row = {"life_years": 10, "upkeep_rate": 0} | COLUMNS[technology] | columns
    return TECHNOLOGIES[technology](**{"name": " ".join(map(str, [technology, *columns.values()]))} | row)


def catalog(*technologies, **tables):
    """One standard product of each technology, and a tank."""
    return {name: (product(name),) for name in ("tanks", *technologies)} | {
        name: tuple(product(name, **row) for row in rows) for name, rows in tables.items()
    }


def year(values):
    """A constant, a day or a year, as a year."""
    return np.resize(np.asarray(values, dtype=float), 8760)


def settings(**sections):
    return Settings.model_validate(
        {n: SETTINGS.get(n, {}) | sections.get(n, {}) for n in SETTINGS | sections}
    )


def task(catalog, *, heat_kw=2, power_kw=0, load_kw=5, roof_m2=10, building=None, prices=None, **sections):
    return BuildingTask(
        building=Building(building_id="", **building or {}),
        efficiency_class="as_built",
        demand=Demand(
            space_heat_kw=year(heat_kw),
            hot_water_kw=year(0),
            electricity_kw=year(power_kw),
            pv_kw_per_kwp=year(SUN),
            roof_irradiance_w_m2=1000 * year(SUN),
            design_heat_load_kw=load_kw,
            design_flow_temperature_c=55,
            roof_area_m2=roof_m2,
        ),
        weather=Weather("constant", 52, 13, 0, 1, -12, year(5), year(0), year(0), year(0)),
        catalog=catalog,
        prices=HourlyPrices(**{name: year(values) for name, values in (prices or {}).items()}),
        settings=settings(**sections),
    )


def scenario_of(own):
    """The study that holds just this task's building."""
    return Scenario(
        name="base",
        settings=own.settings,
        weather=own.weather,
        catalog=own.catalog,
        buildings=(own.building,),
    )
