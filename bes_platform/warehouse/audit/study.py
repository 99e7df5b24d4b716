"""Whether the buildings' plans answer the study: its catalog, demands, limits and rules on devices.

`audit_plans` shows that a plan is sound in itself, and takes these as stored.
"""

from collections.abc import Iterator
from typing import Any

import numpy as np
import pandas as pd

from ...study.kinds import Charger, Fitting, Source
from ...study.records import Scenario
from ...study.technologies.heat_pumps import HeatPump
from ...study.technologies.hot_water_tanks import HotWaterTank, hot_water_tanks_in
from ...study.technologies.registry import TECHNOLOGIES, technologies_of
from ..schema import Frames
from ..tables.buildings import BUILDING_DEMAND, BUILDING_PLANS
from ..tables.products import PRODUCT_COLUMNS, summed_fields
from .declarations import with_facts
from .faults import Fault, differs
from .study_plant import plant_faults

# A building gets these only where it has a use for them, and as many as it needs.
AS_NEEDED = (*technologies_of(Fitting, Charger), HotWaterTank.facts.table)


def audit_study(frames: Frames, scenario: Scenario, *, envelope_is_fixed: bool = True) -> pd.DataFrame:
    """One row for each broken rule. `frames` holds building_demand and the plans' tables.

    An envelope that is chosen with the devices changes the demand, and has an audit of its own.
    """
    faults = [*_limits(frames, scenario), *_devices(frames, scenario), *_products(frames, scenario)]
    faults += plant_faults(frames, scenario)
    if envelope_is_fixed:
        faults += _demands(frames, scenario)
    found = [(owner, check, message) for check, message, owners in faults for owner in owners.unique()]
    return pd.DataFrame(found, columns=["building_id", "check", "message"])


def _limits(frames: Frames, scenario: Scenario) -> Iterator[Fault]:
    sites, limits = frames[BUILDING_PLANS.sites], scenario.settings.limits
    for column, limit in {
        "import_limit_kw": limits.grid_connection_kw,
        "export_limit_kw": limits.grid_connection_kw,
        "co2_limit_kg": limits.co2_kg,
        "renewable_heat_share": limits.renewable_heat_share,
    }.items():
        wrong = differs(sites[column], np.nan if limit is None else limit)
        yield "limits", f"{column} is not the study's", sites["building_id"][wrong]
    other_mode = sites["part_load"] != scenario.settings.model.part_load
    yield "limits", "part_load is not the study's", sites["building_id"][other_mode]


def _devices(frames: Frames, scenario: Scenario) -> Iterator[Fault]:
    devices, rules = frames[BUILDING_PLANS.devices], scenario.settings.devices
    designed, owners = frames[BUILDING_PLANS.sites]["building_id"], devices["building_id"]
    new = devices[~devices["is_kept"]]
    for technology in (name for name in rules.forced if name not in AS_NEEDED):
        lacking = ~designed.isin(new["building_id"][new["technology"] == technology])
        yield "devices", f"Lacks the forced {technology}", designed[lacking]
    yield (
        "devices",
        "Buys a forbidden technology",
        new["building_id"][new["technology"].isin(rules.forbidden)],
    )
    twice = new.duplicated(["building_id", "technology", "is_on_second_roof", "serves", "work"])
    yield "devices", "Buys two products of one technology", new["building_id"][twice]
    no_gas = [building.building_id for building in scenario.buildings if not building.gas_available]
    burns_gas = with_facts(devices)["burned"] == "gas"
    yield "devices", "Burns gas, which it cannot get", owners[burns_gas & owners.isin(no_gas)]


def _listed(scenario: Scenario) -> dict[tuple[str, str], dict[str, Any]]:
    """The columns of each product on sale, by its technology and name."""
    catalog = {**scenario.catalog, HotWaterTank.facts.table: hot_water_tanks_in(scenario.catalog)}
    listed = {(table, each.name): dict(each) for table, products in catalog.items() for each in products}
    for (table, _), row in listed.items():
        if table == HeatPump.facts.table:
            row |= scenario.settings.plant.heat_pump_limits_of(row["highest_flow_c"], row["lowest_source_c"])
    return listed


def _products(frames: Frames, scenario: Scenario) -> Iterator[Fault]:
    if scenario.settings.model.sizing == "continuous":
        return
    devices = frames[BUILDING_PLANS.devices]
    devices = devices[devices["technology"].isin(list(TECHNOLOGIES)) & ~devices["is_kept"]]
    listed = _listed(scenario)
    rows = [listed.get(key, {}) for key in zip(devices["technology"], devices["product"], strict=True)]
    columns = ["price_eur", *(column.name for column in PRODUCT_COLUMNS)]
    catalog = pd.DataFrame(rows, index=devices.index, columns=columns)
    owners, units = devices["building_id"], devices["units"]
    in_numbers = devices["technology"].isin((*technologies_of(Source), *AS_NEEDED))
    connected = [each.building_id for each in scenario.buildings if each.existing_heating == "district_heat"]
    price_eur = catalog["price_eur"].astype(float)
    price_eur -= catalog["connection_eur"].astype(float).fillna(0.0) * owners.isin(connected)
    with_new_pump = owners[devices["technology"] == HeatPump.facts.table]
    price_eur -= catalog["changeover_eur"].astype(float).fillna(0.0) * owners.isin(with_new_pump)
    yield (
        "catalog",
        "Buys a number of units that is not sold",
        owners[differs(units, units.round().where(in_numbers, 1))],
    )
    wrong = {"investment_eur": differs(devices["investment_eur"], units * price_eur)}
    for column in PRODUCT_COLUMNS:
        stored, given = devices[column.name], catalog[column.name]
        if column.type != "DOUBLE":
            wrong[column.name] = (stored != given.astype(object)) & (stored.notna() | given.notna())
        else:
            summing = [name for name, kind in TECHNOLOGIES.items() if column.name in summed_fields(kind)]
            times = units.where(devices["technology"].isin(summing), 1.0)
            wrong[column.name] = differs(stored, given.astype(float) * times)
    for name, is_wrong in wrong.items():
        yield "catalog", f"A product's {name} is not the catalog's", owners[is_wrong]


def _demands(frames: Frames, scenario: Scenario) -> Iterator[Fault]:
    sites, hours = frames[BUILDING_PLANS.sites], frames[BUILDING_PLANS.dispatch]
    owners = sites["building_id"]
    demand = frames[BUILDING_DEMAND].set_index("building_id").reindex(owners)

    def total_kwh(column: str) -> "pd.Series[float]":
        return (hours[column] * hours["weight_days"]).groupby(hours["building_id"]).sum().reindex(owners)

    for column, yearly in {
        "heat_demand_kw": demand["space_heat_kwh"]
        + demand["hot_water_kwh"]
        + demand["distribution_loss_kwh"],
        "electricity_demand_kw": demand["electricity_kwh"],
        "pv_kw_per_kwp": demand["pv_kwh_per_kwp"],
        "car_kw": demand["car_kwh"],
    }.items():
        yield "demand", f"{column} does not add up to the year's", owners[differs(total_kwh(column), yearly)]
    # The year's figures do not say how much of the pipes' loss is the hot water's.
    rules, water_kwh = scenario.settings.plant, total_kwh("hot_water_demand_kw")
    least_kwh = rules.hot_water_store * demand["hot_water_kwh"]
    most_kwh = least_kwh + rules.hot_water_store * demand["distribution_loss_kwh"]
    is_off = differs(water_kwh, water_kwh.clip(least_kwh, most_kwh))
    yield "demand", "hot_water_demand_kw does not add up to the year's", owners[is_off]
    let = [each.building_id for each in scenario.buildings if each.is_let and rules.separate_meters]
    has_flats = (demand["electricity_kwh"] > 0).to_numpy() & owners.isin(let)
    on_one_meter = has_flats & (total_kwh("flats_kw") == 0).to_numpy()
    yield "demand", "The flats' power is on the owner's meter", owners[on_one_meter]
    for column in ("design_heat_load_kw", "roof_area_m2"):
        yield "demand", f"{column} is not the building's", owners[differs(sites[column], demand[column])]
