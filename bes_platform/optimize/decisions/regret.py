"""What one scenario's design costs in another."""

from dataclasses import replace
from typing import NamedTuple

from ...physics.demand import refitted
from ...physics.envelope import envelope_options
from ...physics.heating import HeatedBuilding
from ...physics.series import Demand
from ...physics.typical_days import TypicalDays
from ..building.envelope import varies_envelope
from ..building.fitted_curves import fitted_problem
from ..building.problem_from_task import build_problem, typical_days
from ..building.task import BuildingResult, BuildingTask
from ..problem import Option, Problem
from ..search.fixed_design import operate
from ..solution import Design, Purchase

OWN_METER = "own_meter"


class RegretCase(NamedTuple):
    """Another scenario's design, and what to run it on."""

    design: Design
    # Where the envelope was chosen, its parts and the names of their measures.
    measures: tuple[tuple[str, str], ...]
    # The modeled days of this scenario's own design, with those that its replay added.
    days: tuple[int, ...]


def regret_case(own: BuildingResult, theirs: BuildingResult) -> RegretCase | None:
    """None if both scenarios buy the same."""

    def case(result: BuildingResult) -> RegretCase:
        assert result.solution.plan is not None
        measures = tuple((each.part, each.name) for each in result.demand.measures) if result.demand else ()
        return RegretCase(result.solution.plan.design, measures, own.days)

    def bought(each: RegretCase) -> tuple[object, ...]:
        return each.measures, {(p.device, *_identity(p.option), round(p.units, 6)) for p in each.design}

    return None if bought(case(own)) == bought(case(theirs)) else case(theirs)


def cost_here_eur(task: BuildingTask, days: TypicalDays, case: RegretCase) -> float | None:
    """The annual cost of the same products under this task's prices, rules and demand, run at their best.

    None if something is not on offer here, or if the design cannot serve the building here.
    """
    if added := [day for day in case.days if day not in days.days]:
        days = typical_days(task, added)
    if varies_envelope(task):
        if (demand := _demand_with(task, dict(case.measures))) is None:
            return None
        task = replace(task, demand=demand)
    problem = build_problem(task, days)
    if task.settings.model.sizing == "continuous":
        problem = fitted_problem(problem, task.settings.economics)
    design = _with_tariffs_of(problem, case.design)
    if {offer.device for offer in problem.offers if offer.required} - {each.device for each in design}:
        return None
    # Whether a boiler counts as a hybrid is for the rules here to say.
    variants = dict.fromkeys(
        tuple(_bought_here(problem, each, hybrid) for each in design) for hybrid in (True, False)
    )
    for variant in variants:
        here = tuple(filter(None, variant))
        if len(here) == len(design) and (plan := operate(problem, here, task.settings.model.gap / 2)):
            return plan.costs.total_eur
    return None


def _with_tariffs_of(problem: Problem, design: Design) -> Design:
    """Where heat pumps have no tariff of their own, nobody orders the meter for it."""
    if any(option.role == OWN_METER for offer in problem.offers for option in offer.options):
        return design
    return tuple(
        replace(each, option=replace(each.option, fittings=each.option.fittings - {OWN_METER}))
        for each in design
        if each.option.role != OWN_METER
    )


def _demand_with(task: BuildingTask, measures: dict[str, str]) -> Demand | None:
    envelope = {}
    for part, options in envelope_options(task.building, task.settings.envelope).items():
        named = [each for each in options if (each.name if each.is_measure else None) == measures.get(part)]
        if not named:
            return None
        envelope[part] = named[0]
    heating = HeatedBuilding(task.building, task.weather, task.settings).heating(envelope)
    return refitted(task.demand.as_built or task.demand, envelope, heating)


def _bought_here(problem: Problem, purchase: Purchase, as_hybrid: bool) -> Purchase | None:
    alike = [
        option
        for offer in problem.offers
        if offer.device == purchase.device
        for option in offer.options
        if _identity(option) == _identity(purchase.option)
        and option.min_units - 1e-6 <= purchase.units <= option.max_units + 1e-6
        and _is_hybrid(option) <= as_hybrid
    ]
    return replace(purchase, option=max(alike, key=_is_hybrid)) if alike else None


def _identity(option: Option) -> tuple[object, ...]:
    return (
        option.product.name,
        option.is_kept,
        option.is_on_second_roof,
        option.fittings,
        option.shares_changeover,
    )


def _is_hybrid(option: Option) -> bool:
    return option.bio_duty is not None and option.bio_duty.hybrid_dwellings is not None
