"""The envelope paper's MILP as printed: three node balances, with big-M products of choice and temperature.

Numbers in brackets are the paper's equations. It models one day that repeats, heated at an hourly price by
one of a few heaters. Too slow for real work, it shares no code with the product, which tests compare with it.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import pyomo.environ as pyo

HOURS = range(24)
LOWEST_C, HIGHEST_C = 0.0, 50.0
# Bounds on the heat capacity in kJ/K, and the mass area, each per m² of floor.
MASS_CLASSES = ((0, 95, 2.5), (95, 137.5, 2.5), (137.5, 212.5, 2.5), (212.5, 315, 3.0), (315, 10_000, 3.5))


@dataclass(frozen=True, kw_only=True)
class Build:
    """One way to build one component. Each figure is for its whole area."""

    name: str
    annual_cost_eur: float
    conductance_w_k: float
    design_load_w: float
    capacity_kj_k: float
    solar_w: Sequence[float]


@dataclass(frozen=True, kw_only=True)
class House:
    floor_area_m2: float
    # By component; the one called "window" loses its heat from the surface node.
    builds: Mapping[str, Sequence[Build]]
    thermal_bridges_w_k: float
    ventilation_w_k: float
    # Of the thermal bridges and the ventilation.
    fixed_design_load_w: float
    internal_w: float
    outdoor_c: Sequence[float]
    comfort_c: tuple[float, float]
    heat_eur_kwh: Sequence[float]
    # Output in W and annual cost.
    heaters: Sequence[tuple[float, float]]


def solve_house(house: House) -> tuple[float, dict[str, str]]:
    """The least annual cost, and the name of each component's build."""
    model, floor_m2, total_m2 = pyo.ConcreteModel(), house.floor_area_m2, 4.5 * house.floor_area_m2
    model.binaries, model.reals = pyo.VarList(domain=pyo.Binary), pyo.VarList()
    model.rows = pyo.ConstraintList()
    require = model.rows.add

    def real(low: float, high: float | None) -> Any:
        variable = model.reals.add()
        variable.bounds = low, high
        return variable

    def one_of(options: Sequence[Any]) -> list[tuple[Any, Any]]:
        pairs = [(model.binaries.add(), option) for option in options]
        require(sum(chosen for chosen, _ in pairs) == 1)  # (2)
        return pairs

    def both(one: Any, other: Any) -> Any:
        product = real(0, 1)
        for relation in (product <= one, product <= other, product >= one + other - 1):  # (16) to (18)
            require(relation)
        return product

    def times(chosen: Any, temperature: Any) -> Any:
        product = real(0, None)
        require(product >= LOWEST_C * chosen)  # (26)
        require(product <= HIGHEST_C * chosen)
        require(temperature - product >= LOWEST_C * (1 - chosen))  # (27)
        require(temperature - product <= HIGHEST_C * (1 - chosen))
        return product

    picks = {component: one_of(builds) for component, builds in house.builds.items()}
    builds, windows = [pair for pairs in picks.values() for pair in pairs], picks["window"]
    opaque = [pair for component, pairs in picks.items() if component != "window" for pair in pairs]
    classes, heaters = one_of(MASS_CLASSES), one_of(house.heaters)
    capacity = sum(x * build.capacity_kj_k for x, build in builds)  # (3)
    require(capacity <= floor_m2 * sum(z * row[1] for z, row in classes))  # (4)
    require(capacity >= floor_m2 * sum(z * row[0] for z, row in classes))  # (5)
    mass_m2 = floor_m2 * sum(z * row[2] for z, row in classes)  # (6)
    window_w_k = sum(x * window.conductance_w_k for x, window in windows)  # (10)
    heater_w = sum(y * output_w for y, (output_w, _) in heaters)
    require(
        heater_w >= house.fixed_design_load_w + sum(x * build.design_load_w for x, build in builds)
    )  # (29)
    by_class = [(both(z, x), floor_m2 * row[2], build) for z, row in classes for x, build in builds]
    by_window = [(both(w, x), window.conductance_w_k, build) for w, window in windows for x, build in builds]

    mass_c = [real(LOWEST_C, HIGHEST_C) for _ in HOURS]
    opaque_mass_c = [[times(x, mass_c[t]) for x, _ in opaque] for t in HOURS]
    cost_eur = sum(x * build.annual_cost_eur for x, build in builds) + sum(y * eur for y, (_, eur) in heaters)
    for t in HOURS:
        outdoor_c, half_w = house.outdoor_c[t], 0.5 * house.internal_w
        surface_c, air_c, heat_w = real(LOWEST_C, HIGHEST_C), real(*house.comfort_c), real(0, None)  # (28)
        to_mass_w = (
            mass_m2 * half_w + sum(h * m2 * b.solar_w[t] for h, m2, b in by_class)
        ) / total_m2  # (15)
        lost_w = (window_w_k * half_w + sum(h * w_k * b.solar_w[t] for h, w_k, b in by_window)) / (
            9.1 * total_m2
        )
        to_surface_w = half_w + sum(x * build.solar_w[t] for x, build in builds) - lost_w - to_mass_w  # (19)
        mass_surface_w = sum(  # (7), (25)
            9.1 * floor_m2 * row[2] * (times(z, mass_c[t]) - times(z, surface_c)) for z, row in classes
        )
        mass_outdoors_w = house.thermal_bridges_w_k * (mass_c[t] - outdoor_c)
        stored_w = 0.0
        for (x, build), now_c, before_c in zip(opaque, opaque_mass_c[t], opaque_mass_c[t - 1], strict=True):
            mass_outdoors_w += build.conductance_w_k * (now_c - x * outdoor_c)  # (8), (9)
            stored_w += build.capacity_kj_k / 3.6 * (now_c - before_c)
        window_w = sum(
            window.conductance_w_k * (times(x, surface_c) - x * outdoor_c) for x, window in windows
        )
        surface_air_w = 3.45 * total_m2 * (surface_c - air_c)  # (11)
        require(mass_surface_w + mass_outdoors_w == to_mass_w - stored_w)  # (22)
        require(-mass_surface_w + surface_air_w + window_w == to_surface_w)  # (23)
        require(house.ventilation_w_k * (air_c - outdoor_c) - surface_air_w == half_w + heat_w)  # (24)
        require(heat_w <= heater_w)
        cost_eur += 365 * house.heat_eur_kwh[t] * heat_w / 1000
    model.cost = pyo.Objective(expr=cost_eur)
    pyo.SolverFactory("highs").solve(model, options={"mip_rel_gap": 1e-7, "threads": 1})
    chosen = {part: next(build.name for x, build in pairs if x.value > 0.5) for part, pairs in picks.items()}
    return pyo.value(model.cost), chosen
