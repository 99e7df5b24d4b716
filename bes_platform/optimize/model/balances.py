"""The rows that join a building's components: heat, power, roof, design load and annual limits."""

import numpy as np
import pyomo.environ as pyo

from ..problem import Problem
from .component import Data, Reach
from .sheet import Sheet, Term


def write_balances(sheet: Sheet) -> Term:
    """Writes the rows and returns the objective."""
    _write_heat(sheet)
    _write_power(sheet)
    _write_design(sheet)
    for account in sheet.shape.accounts[1:]:
        sheet.require(f"limit_{account}", sheet.buses.total(account) <= sheet.datum(f"most_{account}"))
    return sheet.buses.total("objective") + sheet.datum("constant")


def _write_heat(sheet: Sheet) -> None:
    at, hourly = sheet.buses.at, sheet.buses.hourly
    demand, unmet = sheet.datum("heat_demand_kw", sheet.hours), sheet.flow("unmet_heat_kw")
    sheet.charge(unmet)
    sheet.rule("heat_balance", sheet.hours, lambda t: at("heat", t) + unmet[t] == demand[t])
    if not hourly["upper_gain"]:
        return
    sheet.rule("upper_layer", sheet.hours, lambda t: at("upper_gain", t) <= at("hot_heat", t))
    upper = sheet.datum("upper_layer_kwh")
    for number, on in enumerate(hourly["heat_pump_on"]):
        sheet.rule(
            f"cool_tank_{number}",
            sheet.hours,
            lambda t, on=on: at("upper_content", t) <= upper - upper * on(t),  # type: ignore[misc]
        )


def _write_power(sheet: Sheet) -> None:
    at, demand = sheet.buses.at, sheet.datum("power_demand_kw", sheet.hours)
    imported, sold_pv, sold_chp = (
        sheet.flow(name) for name in ("import_kw", "export_pv_kw", "export_chp_kw")
    )
    for flow in (imported, sold_pv, sold_chp):
        sheet.charge(flow)

    def chp_used(t: int) -> Term:
        return at("chp_power", t) - sold_chp[t]

    def supply(t: int) -> Term:
        return imported[t] + at("pv_power", t) - sold_pv[t] + chp_used(t) + at("discharge", t)

    sheet.rule("power_balance", sheet.hours, lambda t: supply(t) == demand[t] + at("flexible_load", t))
    sheet.rule("sells_own_pv", sheet.hours, lambda t: sold_pv[t] <= at("pv_power", t))
    sheet.rule("sells_own_chp", sheet.hours, lambda t: chp_used(t) >= 0)
    export_limit = sheet.datum("export_limit_kw")
    sheet.rule("export_limit", sheet.hours, lambda t: sold_pv[t] + sold_chp[t] <= export_limit)
    if not sheet.buses.hourly["chp_on"]:
        return
    # Both hold in any real hour. They keep a relaxed CHP, half on, from following the household's load.
    dark_demand = sheet.datum("demand_beyond_pv_kw", sheet.hours)
    sheet.rule(
        "chp_serves_while_on",
        sheet.hours,
        lambda t: chp_used(t) <= demand[t] * at("chp_on", t) + at("flexible_load", t),
    )
    sheet.rule(
        "imports_while_off",
        sheet.hours,
        lambda t: imported[t] + at("discharge", t) >= dark_demand[t] - dark_demand[t] * at("chp_on", t),
    )


def _write_design(sheet: Sheet) -> None:
    total, totals = sheet.buses.total, sheet.buses.totals
    sheet.require("design_load", total("firm_heat_kw") >= sheet.datum("design_heat_load_kw"))
    sheet.require("roof", total("roof_m2") <= sheet.datum("roof_area_m2"))
    if totals["array_kwp"]:
        sheet.require("array_has_inverter", total("array_kwp") == total("served_kwp"))
    elif totals["served_kwp"]:
        sheet.require("no_array", total("served_kwp") == 0)
    meter, gas_devices = sheet.variable("gas_meter", domain=pyo.UnitInterval), totals["gas_devices"]
    sheet.charge(meter)
    sheet.rule("gas_needs_meter", range(len(gas_devices)), lambda device: gas_devices[device] <= meter)


def balance_data(problem: Problem, reach: Reach) -> Data:
    hours, rates, objective = problem.hours, problem.rates, problem.objective
    weights, pv_kw = hours.hour_weights, hours.pv_kw_per_kwp * reach.array_kwp
    data: Data = {}
    for flow, price_eur_kwh, co2_kg_kwh in (
        ("import_kw", rates.import_eur_kwh, rates.import_kg_kwh),
        ("export_pv_kw", -rates.export_pv_eur_kwh, -rates.export_kg_kwh),
        ("export_chp_kw", -rates.export_chp_eur_kwh, -rates.export_kg_kwh),
    ):
        data[f"{flow}.objective"] = weights * objective.of(
            price_eur_kwh + rates.co2_eur_kg * co2_kg_kwh, co2_kg_kwh
        )
        data[f"{flow}.co2_kg"] = weights * co2_kg_kwh
    return data | {
        "heat_demand_kw": hours.heat_kw,
        "unmet_heat_kw.max": 0.0 if problem.unmet_heat_eur_kwh is None else hours.heat_kw,
        "unmet_heat_kw.objective": weights * (problem.unmet_heat_eur_kwh or 0.0),
        "upper_layer_kwh": (1 - problem.heat_pump_tank_share) * reach.tank_kwh,
        "power_demand_kw": hours.electricity_kw,
        "demand_beyond_pv_kw": np.maximum(hours.electricity_kw - pv_kw, 0.0) * (reach.chp_power_kw > 0),
        "import_kw.max": problem.import_limit_kw,
        "export_pv_kw.max": pv_kw,
        "export_chp_kw.max": reach.chp_power_kw,
        "export_limit_kw": min(problem.export_limit_kw, pv_kw.max() + reach.chp_power_kw + 1),
        "design_heat_load_kw": problem.site.design_heat_load_kw,
        "roof_area_m2": problem.site.roof_area_m2,
        "gas_meter.objective": objective.cost_weight * rates.gas_meter_eur,
        "most_co2_kg": problem.co2_limit_kg,
        "constant": objective.cost_weight * problem.constant_cost_eur,
    }
