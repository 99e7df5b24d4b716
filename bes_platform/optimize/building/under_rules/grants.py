"""The heating grant as rebates, and the envelope's as a sum."""

from collections.abc import Sequence
from dataclasses import replace
from itertools import pairwise

import numpy as np

from ....physics.envelope import Element
from ....study.calendar import Array
from ....study.kinds import Device, Generator
from ....study.settings import Settings
from ....study.todays_heating import heating_efficiency
from ...economics import capital_recovery
from ...money import grants
from ...money.certificate import certificate
from ...money.prices import Prices
from ...problem import Offer, Option, Problem, Rebate
from ...solution import Plan
from ..task import BuildingTask
from .options import OLD_HEATING_STAYS, generator_of, uses_ambient_heat, with_tally

ACCESSORY = "accessory"
# Heat pumps that differ only in these columns perform alike, so one of them is worked out.
SIZE_AND_PRICE = {"name", "heat_kw", "min_load", "price_eur", "life_years", "upkeep_rate", "reference"}


def applicant_of(task: BuildingTask) -> grants.Applicant:
    building, law = task.building, task.settings.rules.law
    if building.floor_area_m2 is None:
        return grants.Applicant.of(building, task.settings)
    heating, demand = building.heating_today, task.demand.as_built or task.demand
    billed_kwh = demand.plant_heat_kw.sum() / heating_efficiency(heating, building.heating_year)
    energy = "electricity" if heating in ("electric", "heat_pump") else heating
    today = certificate(law, {energy: float(billed_kwh)}, building.floor_area_m2)
    return grants.Applicant.of(building, task.settings, today.final_kwh_m2)


def device_work(technology: str, option: Option, cost_eur: float = 0.0) -> grants.Work:
    family = option.product.family if isinstance(option.product, Device) else ""
    return grants.Work(
        measure=technology,
        family=family,
        cost_eur=cost_eur,
        seasonal_performance=option.design_performance,
        has_natural_refrigerant=getattr(option.product, "has_natural_refrigerant", None),
    )


def envelope_awards(
    settings: Settings, applicant: grants.Applicant, measures: Sequence[Element]
) -> list[grants.Award]:
    return grants.awards(settings.rules.law, applicant, list(map(part_work, measures)))


def envelope_grant_eur(task: BuildingTask) -> float:
    """On the task's measures."""
    if not task.demand.measures or not task.settings.rules.apply:
        return 0.0
    return sum(
        each.grant_eur for each in envelope_awards(task.settings, applicant_of(task), task.demand.measures)
    )


def with_envelope_grant(task: BuildingTask, _: Prices, problem: Problem) -> Problem:
    rebate_eur = capital_recovery(task.settings.economics) * envelope_grant_eur(task)
    return replace(problem, constant_cost_eur=problem.constant_cost_eur - rebate_eur)


def envelope_rebates_eur(task: BuildingTask, envelopes: Sequence[Sequence[Element]]) -> Array:
    """What the grant takes off each envelope's annual cost. All parts share one cap."""
    if not task.settings.rules.apply:
        return np.zeros(len(envelopes))
    applicant = applicant_of(task)
    awarded = (
        envelope_awards(task.settings, applicant, [p for p in parts if p.is_measure]) for parts in envelopes
    )
    return capital_recovery(task.settings.economics) * np.array(
        [sum(a.grant_eur for a in each) for each in awarded]
    )


def measure_grants_eur(task: BuildingTask) -> list[float]:
    """The envelope's grant, shared among the measures that are eligible by their prices."""
    law, grant_eur = task.settings.rules.law, envelope_grant_eur(task)
    prices_eur = [m.investment_eur * bool(grants.listing(law, part_work(m))) for m in task.demand.measures]
    return [grant_eur * price_eur / sum(prices_eur) if grant_eur else 0.0 for price_eur in prices_eur]


def all_grants_eur(task: BuildingTask, plan: Plan) -> float:
    """The study's own and the rules', on devices and envelope."""
    own_eur = sum(purchase.grant_eur for purchase in plan.design)
    return own_eur + sum(plan.rebates_eur.values()) + envelope_grant_eur(task)


def part_work(measure: Element) -> grants.Work:
    return grants.Work(measure=measure.part, cost_eur=measure.investment_eur, u_w_m2k=measure.u_w_m2k)


def _design_performance(
    task: BuildingTask, problem: Problem, option: Option, pump: Generator
) -> float | None:
    """Heat per power over the modeled days, if it made all of the heat. Of several envelopes, the most.

    An application states a figure after VDI 4650, which counts neither a circulation's loss nor a block's
    hotter store. With them, an insulated block would fail where a leaky one passes.
    """
    hours, demand, weights = problem.hours, task.demand, problem.hours.hour_weights
    heat_kw, draw = hours.heat_kw - hours.hot_water_kw, -pump.power_per_heat(problem.conditions_for(option))
    drawn_kw = heat_kw * draw
    if hours.hot_water_kw.any():
        tapped_kw = hours.hot_water_kw * demand.hot_water_kw.sum() / demand.plant_hot_water_kw.sum()
        rated_c = task.settings.rules.law.figure("grant_hot_water_flow_c", np.inf)
        water = hours.with_flow(min(problem.site.hot_water_flow_c, rated_c))
        heat_kw, drawn_kw = heat_kw + tapped_kw, drawn_kw - tapped_kw * pump.power_per_heat(water)
    heat_kwh, drawn_kwh = heat_kw @ weights, drawn_kw @ weights
    if problem.envelopes is not None:
        # Heat beyond the least raises the ratio only in the best hours, so they are added in that order.
        more_kwh = (problem.envelopes.thermostat_kw.max(axis=0) - hours.heat_kw) * weights
        order = draw.argsort()
        heat_kwh += np.cumsum([0.0, *more_kwh[order]])
        drawn_kwh += np.cumsum([0.0, *(more_kwh * draw)[order]])
    return float(np.max(heat_kwh / drawn_kwh)) if np.all(drawn_kwh > 0) else None


def with_heating_grant(task: BuildingTask, prices: Prices, problem: Problem) -> Problem:
    """`grants.awards` as rebates.

    It fills the cap with the highest rate first. So each step from one rate up to the next is a rebate of its
    own, on all that has at least the higher rate, and on the accessories if any of that is bought.
    """
    law, applicant, economics = prices.law, applicant_of(task), task.settings.economics
    rates = {
        offer.technology: tuple(
            grants.grant_rate(law, applicant, "heating", offer.technology, goes) for goes in (False, True)
        )
        for offer in problem.offers
    }
    main: set[tuple[float, ...]] = set()
    performances: dict[object, float | None] = {}
    kinds: dict[tuple[str, int], tuple[float, ...] | str] = {}

    def rated(offer: Offer, position: int, option: Option) -> Option:
        product = generator_of(option)
        if product is not None and (option.is_kept or (product.burns and prices.has_bio(product.burns))):
            option = with_tally(option, OLD_HEATING_STAYS)
        if product is not None and uses_ambient_heat(option) and not option.is_kept:
            columns = tuple(value for name, value in vars(product).items() if name not in SIZE_AND_PRICE)
            if (alike := (type(product), columns, "radiators" in option.fittings)) not in performances:
                performances[alike] = _design_performance(task, problem, option, product)
            option = replace(option, design_performance=performances[alike])
        row = grants.listing(law, device_work(offer.technology, option))
        # A study's own grant on a technology takes the place of the program's.
        if (
            row
            and row.program == "heating"
            and not option.is_kept
            and offer.technology not in economics.grants
        ):
            kinds[offer.device, position] = ACCESSORY if row.is_accessory else rates[offer.technology]
            main.update([] if row.is_accessory else [rates[offer.technology]])
        return option

    offers = [replace(o, options=tuple(rated(o, *x) for x in enumerate(o.options))) for o in problem.offers]
    share = grants.eligible_share(law, applicant, "heating")
    cap_eur = grants.cap_eur(law, applicant, "heating")
    levels = sorted(level for level in main if share and any(level))

    def tallied(option: Option, kind: tuple[float, ...] | str | None) -> Option:
        for number, level in enumerate(levels):
            is_main = isinstance(kind, tuple) and kind >= level
            option = with_tally(option, f"earns {number}") if is_main else option
            option = with_tally(option, f"eligible {number}") if is_main or kind == ACCESSORY else option
        return option

    rebates = []
    for number, (lower, level) in enumerate(pairwise([(0.0, 0.0), *levels])):
        stays, goes = np.subtract(level, lower).tolist()
        for name, rate, needs, lost_with in (
            ("base", min(stays, goes), (), ""),
            ("if it goes", goes - stays, (), OLD_HEATING_STAYS),
            ("if it stays", stays - goes, (OLD_HEATING_STAYS,), ""),
        ):
            if rate > 1e-12:
                rebate = Rebate(
                    name=f"heating {number} {name}",
                    rate=share * rate,
                    most_eur=rate * cap_eur,
                    recovery=capital_recovery(economics),
                    covers=f"eligible {number}",
                    needs=(f"earns {number}", *needs),
                    lost_with=lost_with,
                )
                rebates.append(rebate)
    return replace(
        problem,
        offers=tuple(
            replace(o, options=tuple(tallied(x, kinds.get((o.device, at))) for at, x in enumerate(o.options)))
            for o in offers
        ),
        rebates=(*problem.rebates, *rebates),
    )
