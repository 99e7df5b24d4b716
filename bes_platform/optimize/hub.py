"""A settlement as one lossless energy hub, after Slonski and Schrag (2019): one large building, as an LP."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from ..inputs.calendar import DAYS_PER_YEAR
from ..inputs.products import HeatPump, Product, PvModule, Technology
from ..inputs.records import Building
from ..inputs.settings import Settings
from ..inputs.settings.model import Limits
from ..physics.series import Demand
from ..physics.typical_days import TypicalDays
from .assemble import build_problem
from .fitting import size_of
from .microgrid.connection import connection_of
from .microgrid.settlement import DistrictSolution, concluded, settle
from .microgrid.together import Together
from .offers import priced
from .problem import Offer, Option, Problem
from .program import Deadline, OutOfTime
from .solution import Plan
from .task import BuildingTask

TECHNOLOGIES: tuple[Technology, ...] = ("heat_pumps", "pv_modules", "inverters", "tanks", "batteries")
# Fewer units than this are the solver's zero.
LEAST_UNITS = 1e-7


def hub_settings(settings: Settings) -> Settings:
    """Without what holds for one building: its limits, on/off operation, and grants with a cap."""
    grants = {name: grant for name, grant in settings.economics.grants.items() if grant.cap_eur is None}
    return settings.model_copy(
        update={
            "economics": settings.economics.model_copy(update={"grants": grants}),
            "model": settings.model.model_copy(update={"part_load": "cycling"}),
            "limits": Limits(),
        }
    )


def hub_task(tasks: Sequence[BuildingTask], settings: Settings) -> BuildingTask:
    """All buildings as one."""
    demands = [task.demand for task in tasks]

    def total(name: str) -> Any:
        return np.sum([getattr(demand, name) for demand in demands], axis=0)

    def mean(name: str, weight: str) -> Any:
        weights = np.array([getattr(demand, weight) for demand in demands])
        values = [getattr(demand, name) for demand in demands]
        return np.average(values, axis=0, weights=weights if weights.any() else None)

    demand = Demand(
        space_heat_kw=total("space_heat_kw"),
        hot_water_kw=total("hot_water_kw"),
        electricity_kw=total("electricity_kw"),
        pv_kw_per_kwp=mean("pv_kw_per_kwp", "roof_area_m2"),
        roof_irradiance_w_m2=mean("roof_irradiance_w_m2", "roof_area_m2"),
        design_heat_load_kw=float(settings.district.hub_simultaneity * total("design_heat_load_kw")),
        design_flow_temperature_c=float(mean("design_flow_temperature_c", "design_heat_load_kw")),
        roof_area_m2=float(total("roof_area_m2")),
        measures=tuple(measure for demand in demands for measure in demand.measures),
    )
    return replace(
        tasks[0], building=Building(building_id=""), demand=demand, settings=hub_settings(settings)
    )


def design_hub(task: BuildingTask, days: TypicalDays) -> tuple[Problem, DistrictSolution]:
    settings = task.settings
    deadline = Deadline(settings.district.time_limit_s)
    whole_year = len(days.days) == DAYS_PER_YEAR
    problem = replace(build_problem(task, days), offers=_offers(task), carry_storage=whole_year)
    if not {"heat_pumps", "tanks"} <= {offer.technology for offer in problem.offers}:
        message = "A hub needs heat_pumps and tanks. Add them to the catalog, or allow them in [devices]."
        return problem, DistrictSolution(
            status="infeasible", settlement=None, lower_bound=None, seconds=0.0, message=message
        )
    connection = connection_of(problem, settings)
    together, best, bound = Together(connection, [problem], [None]), None, None
    try:
        if (relaxed := together.relax(deadline)) is not None:
            bound = relaxed.bound
            plans = together.plans(relaxed, settings.model.gap * abs(bound) / 2, deadline)
            best = plans and settle(connection, [problem], [_without_unbought(plans[0])])
    except OutOfTime:
        return problem, concluded(None, None, 0.0, deadline.elapsed_s(), out_of_time=True)
    return problem, concluded(
        best or None, bound, settings.model.gap, deadline.elapsed_s(), out_of_time=False
    )


def _offers(task: BuildingTask) -> tuple[Offer, ...]:
    """Any amount of the product that costs least for its size, for each kind of device."""
    demand, settings = task.demand, task.settings
    # No useful device is larger than this, whatever the unit of its size.
    most = 1.0 + float((demand.space_heat_kw + demand.hot_water_kw + demand.electricity_kw).sum())
    offers = []
    for technology in TECHNOLOGIES:
        kinds: dict[str, list[Option]] = {}
        for product in () if technology in settings.devices.forbidden else task.catalog.get(technology, ()):
            is_module = isinstance(product, PvModule)
            units = (
                demand.roof_area_m2 / product.area_m2  # type: ignore[attr-defined]
                if is_module
                else (most + demand.roof_area_m2) / size_of(product, technology)
            )
            option = Option(product=product, min_units=0.0, max_units=units, whole_units=False)
            kinds.setdefault(_kind(product, technology), []).append(option)
        for device, options in kinds.items():
            cheapest = min(
                priced(options, technology, settings.economics),
                key=lambda option: option.unit_cost_eur / size_of(option.product, technology),
            )
            offers.append(Offer(device=device, technology=technology, options=(cheapest,), required=True))
    return tuple(offers)


def _kind(product: Product, technology: str) -> str:
    """Heat pumps work side by side: one for each source, and one for each constant COP."""
    if not isinstance(product, HeatPump):
        return technology
    return (
        f"{technology}_cop_{product.cop:g}" if product.source == "fixed" else f"{technology}_{product.source}"
    )


def _without_unbought(plan: Plan) -> Plan:
    design = tuple(p for p in plan.design if p.units > LEAST_UNITS or p.technology == "tanks")
    devices = {purchase.device: plan.dispatch.devices[purchase.device] for purchase in design}
    return replace(plan, design=design, dispatch=replace(plan.dispatch, devices=devices))
