"""The cheapest design with each main source of heat, which is the generator that makes the most of it."""

import re
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from ...study.calendar import HOURS_PER_DAY
from ...study.carriers import RENEWABLE_FUELS
from ...study.kinds import Generator
from ...study.technologies.registry import TECHNOLOGIES
from ..building.task import BuildingResult
from ..highs import Deadline
from ..model.accounting import account
from ..model.building_model import BuildingModel
from ..model.sizing_rules import is_new_backup
from ..problem import Offer, Option, Problem
from ..search.best_design import solve
from ..search.by_prices import PriceBook
from ..search.fixed_design import operate, operate_in, operate_relaxed
from ..solution import Design, Plan, Solution, Status

# A product is tried as the main source only if it could make this share of the year's heat.
LEAST_REACH_SHARE = 0.5
# Tried in turn on the fuel of a generator that should only take the peaks. They steer, and are never paid.
MARKUPS_EUR_KWH = (0.02, 0.05, 0.12, 0.3)
NO_DESIGN = (
    "No product of this kind makes most of the heat in a design that meets the study's rules and limits."
)
OUT_OF_TIME = "The search ended without a design; raise model.time_limit_s."


class MainSource(NamedTuple):
    technology: str
    family: str
    is_kept: bool = False

    @property
    def name(self) -> str:
        """Such as `air_heat_pump` or `kept_gas_boiler`."""
        facts = TECHNOLOGIES[self.technology].facts
        label = facts.family_looks.get(self.family, facts.look).label
        return "kept_" * self.is_kept + re.sub(r"\W+", "_", label.lower())


class Alternative(NamedTuple):
    source: MainSource
    solution: Solution


def alternatives_to(chosen: BuildingResult, gap: float, time_limit_s: float) -> tuple[Alternative, ...]:
    """The best design with each source, the chosen one among them. Empty where no generator runs."""
    problem, plan = chosen.problem, chosen.solution.plan
    if plan is None or main_source(problem, plan) is None:
        return ()
    found = best_by_source(problem, gap, time_limit_s, chosen=chosen.solution)
    return tuple(Alternative(source, _explained(solution)) for source, solution in found.items())


def _explained(solution: Solution) -> Solution:
    if solution.status == "infeasible":
        return replace(solution, message=NO_DESIGN)
    return replace(solution, message=OUT_OF_TIME) if solution.status == "failed" else solution


def without_plan(alternative: Alternative, reason: str) -> Alternative:
    failed = replace(alternative.solution, status="failed", plan=None, lower_bound=None, message=reason)
    return Alternative(alternative.source, failed)


def source_of(option: Option) -> MainSource | None:
    """None for all but generators."""
    product = option.product
    return (
        MainSource(product.facts.table, product.family, option.is_kept)
        if isinstance(product, Generator)
        else None
    )


def main_source(problem: Problem, plan: Plan) -> MainSource | None:
    """None if no generator runs."""
    heat_kwh = heat_by_source_kwh(problem, plan)
    return max(heat_kwh, key=heat_kwh.__getitem__) if any(heat_kwh.values()) else None


def heat_by_source_kwh(problem: Problem, plan: Plan) -> dict[MainSource, float]:
    return {
        source: float(plan.dispatch.devices[purchase.device].heat_kw @ problem.hours.hour_weights)
        for purchase in plan.design
        if (source := source_of(purchase.option))
    }


def sources_on_offer(problem: Problem) -> list[MainSource]:
    """A new backup is none where it may stand only beside a heat pump."""
    sources = (
        source
        for offer in problem.offers
        for option in offer.options
        if (source := source_of(option))
        and not (is_new_backup(option) and problem.sizing_rules.backup_needs_heat_pump)
    )
    return list(dict.fromkeys(sources))


def best_by_source(
    problem: Problem, gap: float, time_limit_s: float = np.inf, *, chosen: Solution | None = None
) -> dict[MainSource, Solution]:
    """For each source on offer, the best design in which it makes the most heat; without a plan if none.

    `chosen` is the problem's own solution, if known, which then stands for its source. The time limit is for
    all searches together. A bound covers the designs of `led_by`, whichever generator makes most in them.
    """
    deadline, best = Deadline(time_limit_s), dict[MainSource, Solution]()
    if chosen and chosen.plan and (source := main_source(problem, chosen.plan)):
        best[source] = chosen
    sources = [source for source in sources_on_offer(problem) if source not in best]
    # Designs in which another source than the one asked for came out on top, perhaps without minimum loads.
    strays: list[Plan] = []
    book = PriceBook()
    for done, source in enumerate(sources):
        share_s = max(time_limit_s - deadline.elapsed_s(), 0.0) / (len(sources) - done)
        best[source] = _best_with(problem, source, gap, share_s, strays, book)
    for plan in strays:
        if (source := main_source(problem, plan)) in sources and _beats(plan, best[source].plan):
            real = operate(problem, plan.design, gap)
            if real and main_source(problem, real) == source and _beats(real, best[source].plan):
                best[source] = _concluded(best[source], real, gap)
    return best


def _best_with(
    problem: Problem, source: MainSource, gap: float, limit_s: float, strays: list[Plan], book: PriceBook
) -> Solution:
    """Where a partner makes more heat than the source, it is held back, or else left out of a new search."""
    clock, narrowed = Deadline(), led_by(problem, source)
    solution, plan = _searched(narrowed, source, gap, limit_s, np.inf, book)
    first = solution
    best: Plan | None = None
    while plan and (rival := main_source(problem, plan)) not in (source, None):
        strays.append(plan)
        best = _cheapest(best, _held_back(narrowed, plan, source, gap, best, book))
        offers = (
            _only(offer, [x for x in offer.options if source_of(x) != rival]) for offer in narrowed.offers
        )
        narrowed = replace(narrowed, offers=tuple(offers))
        left_s, cutoff = max(limit_s - clock.elapsed_s(), 0.0), best.objective if best else np.inf
        solution, plan = _searched(narrowed, source, gap, left_s, cutoff, book)
    if plan and main_source(problem, plan) == source:
        best = _cheapest(best, plan)
    if best is None:
        status: Status = "failed" if solution.status == "failed" else "infeasible"
        return Solution(status=status, plan=None, lower_bound=None, seconds=clock.elapsed_s())
    return _concluded(replace(first, seconds=clock.elapsed_s()), best, gap)


def _searched(
    problem: Problem, source: MainSource, gap: float, limit_s: float, cutoff: float, book: PriceBook
) -> tuple[Solution, Plan | None]:
    """The solution and its best plan. If a partner leads that, it may lack the minimum loads, since
    on/off decisions take most of a search's time and would be wasted on it.
    """
    led_by_partner: list[Plan] = []

    def is_worth_proving(design: Design) -> bool:
        plan = operate_relaxed(problem, design, book.design_bases)
        if plan and main_source(problem, plan) not in (source, None):
            led_by_partner.append(plan)
        return not led_by_partner

    solution = solve(problem, gap, limit_s, cutoff=cutoff, book=book, is_worth_proving=is_worth_proving)
    return solution, led_by_partner[0] if led_by_partner else solution.plan


def _held_back(
    problem: Problem, plan: Plan, source: MainSource, gap: float, best: Plan | None, book: PriceBook
) -> Plan | None:
    """The same design, run as if the rival's fuel were just dear enough for the source to make the most.

    None if no markup does that, or if it would not beat `best` even without minimum loads.
    """
    rival = main_source(problem, plan)
    [tariff] = (each.option.fuel_tariff for each in plan.design if source_of(each.option) == rival)
    for markup_eur_kwh in MARKUPS_EUR_KWH if tariff else ():
        prices = {
            name: eur + markup_eur_kwh * (name == tariff) for name, eur in problem.rates.fuel_eur_kwh.items()
        }
        dearer = replace(problem, rates=replace(problem.rates, fuel_eur_kwh=prices))
        guide = operate_relaxed(dearer, plan.design, book.design_bases)
        if not guide or main_source(problem, guide) != source:
            continue
        if not _beats(account(problem, plan.design, guide.dispatch), best):
            return None
        model = BuildingModel(dearer, [purchase.as_offer() for purchase in plan.design])
        steered = operate_in(model, plan.design, gap, Deadline()).plan
        if steered and main_source(problem, steered) == source:
            return account(problem, plan.design, steered.dispatch)
    return None


def _beats(plan: Plan, other: Plan | None) -> bool:
    return other is None or plan.objective < other.objective


def _cheapest(*plans: Plan | None) -> Plan | None:
    return min(filter(None, plans), key=lambda plan: plan.objective, default=None)


def _concluded(solution: Solution, plan: Plan, gap: float) -> Solution:
    bound = solution.lower_bound
    bound = min(bound, plan.objective) if bound is not None and np.isfinite(bound) else None
    is_proven = bound is not None and plan.objective - bound <= gap * abs(plan.objective) + 1e-6
    return replace(solution, status="optimal" if is_proven else "feasible", plan=plan, lower_bound=bound)


def led_by(problem: Problem, source: MainSource) -> Problem:
    """The problem in which this source is bought, with no generators beside it but its usual partners.

    A new electric heater may back up any source. Heat pumps, CHP and wood carry a base load, so a boiler
    or district heat, new or kept, may take their peaks. What the problem requires stays.
    """
    facts = TECHNOLOGIES[source.technology].facts
    carries_base_load = facts.is_lukewarm or facts.is_always_switched or source.family in RENEWABLE_FUELS

    def may_stay(option: Option) -> bool:
        if not isinstance(product := option.product, Generator) or is_new_backup(option):
            return True
        return carries_base_load and not (product.facts.is_lukewarm or product.facts.is_always_switched)

    offers = []
    for offer in problem.offers:
        if own := [option for option in offer.options if source_of(option) == source]:
            offers.append(replace(_only(offer, [o for o in own if _could_lead(problem, o)]), required=True))
        else:
            offers.append(offer if offer.required else _only(offer, list(filter(may_stay, offer.options))))
    roles = {role for offer in offers for option in offer.options for role in option.fittings}
    unused = {"radiators", "own_meter"} - roles
    wanted = (o for o in offers if o.required or any(option.role not in unused for option in o.options))
    return replace(problem, offers=tuple(wanted))


def _only(offer: Offer, options: list[Option]) -> Offer:
    return replace(offer, options=tuple(options))


def _could_lead(problem: Problem, option: Option) -> bool:
    product, hours = option.product, problem.hours
    assert isinstance(product, Generator)
    full_kw = option.max_units * product.heat_kw * product.output_share(problem.conditions_for(option))
    full_kwh, needed_kwh = (kw.reshape(-1, HOURS_PER_DAY).sum(axis=1) for kw in (full_kw, hours.heat_kw))
    return bool(
        np.minimum(full_kwh, needed_kwh) @ hours.weights >= LEAST_REACH_SHARE * needed_kwh @ hours.weights
    )
