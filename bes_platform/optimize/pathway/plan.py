"""From the buildings' options and the study's limits to the pathway."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from ...study.calendar import Array
from ...study.given_steps import GivenStep
from ...study.settings import Settings
from ..highs import Deadline
from .building_choices import Terms, choices_of, feasible_terms, tenant_limit_eur
from .course import BuildingCourse, course_of, idle_schedule
from .horizon import Horizon
from .planning.choices import CO2, PROJECTS, SPENDING
from .planning.portfolio_plan import NoSchedule, PathwayPlan, plan_portfolio
from .records import BuildingOptions
from .rolling import PlannedYear, earlier_schedule


@dataclass(frozen=True, eq=False, kw_only=True)
class PlannedPathway:
    horizon: Horizon
    # None if no building could be planned.
    plan: PathwayPlan | None
    # By kind of use and year; infinite where there is none.
    limits: Array
    floor_area_m2: float
    # By building id, for those that are planned.
    courses: dict[str, BuildingCourse]
    idle_courses: dict[str, BuildingCourse]
    # By building id: what it could not be held to, or why it is left out.
    remarks: dict[str, list[str]]
    # By building id, for those that are planned: the given steps that had to give way.
    unfollowed: dict[str, list[GivenStep]]
    seconds: float


def plan_pathway(
    portfolio: Mapping[str, BuildingOptions],
    settings: Settings,
    earlier: Mapping[str, Mapping[int, PlannedYear]] | None = None,
) -> PlannedPathway:
    """Plans all buildings, and keeps the `earlier` plan as far as the gap allows. Keys are building ids."""
    clock, horizon, keys, earlier = Deadline(), Horizon(settings), settings.pathway, earlier or {}
    terms = {key: Terms(options.menu.given) for key, options in portfolio.items()}
    remarks = {key: list(options.remarks) for key, options in portfolio.items()}
    plan = None
    while True:
        area_m2 = sum(portfolio[key].menu.floor_area_m2 or 0.0 for key in terms)
        limits, ids = yearly_limits(horizon, area_m2), list(terms)
        if not ids:
            break
        known = {
            n: earlier_schedule(portfolio[k].menu, horizon, earlier[k])
            for n, k in enumerate(ids)
            if k in earlier
        }
        try:
            plan = plan_portfolio(
                (choices_of(portfolio[key], horizon, terms[key]) for key in ids),
                limits,
                least_co2=keys.minimize == "co2",
                gap=keys.gap,
                limit_s=keys.time_limit_s,
                earlier={place: schedule for place, schedule in known.items() if schedule is not None},
            )
            break
        except NoSchedule as stuck:
            for key in (ids[place] for place in stuck.buildings):
                eased, why = feasible_terms(portfolio[key], horizon)
                remarks[key] += why
                terms[key] = eased or terms[key]
                if eased is None:
                    del terms[key]
    courses, idle_courses = {}, {}
    for key, schedule in zip(terms, plan.schedules if plan else (), strict=True):
        options = portfolio[key]
        is_limited = np.isfinite(tenant_limit_eur(options.menu, horizon))
        courses[key] = course_of(
            options, horizon, schedule, choices_of(options, horizon, terms[key]) if is_limited else None
        )
        idle = idle_schedule(options, len(horizon))
        # Where no heating can carry the building as it stands, there is no doing nothing.
        idle_courses[key] = courses[key] if idle is None else course_of(options, horizon, idle)
    return PlannedPathway(
        horizon=horizon,
        plan=plan,
        limits=limits,
        floor_area_m2=area_m2,
        courses=courses,
        idle_courses=idle_courses,
        remarks=remarks,
        unfollowed={k: [x for x in portfolio[k].menu.given if x not in terms[k].given] for k in terms},
        seconds=clock.elapsed_s(),
    )


def yearly_limits(horizon: Horizon, floor_area_m2: float) -> Array:
    """By kind of use and year. A table by year sets no limit before its first entry."""
    keys, years = horizon.settings.pathway, np.array(horizon.years)
    limits = np.full((3, len(years)), np.inf)
    budgets = keys.budget_eur if isinstance(keys.budget_eur, dict) else {0: keys.budget_eur}
    for year, budget_eur in budgets.items():
        limits[SPENDING, years >= year] = np.inf if budget_eur is None else budget_eur
    if path := keys.co2_kg_m2:
        limits[CO2] = np.interp(years, list(path), floor_area_m2 * np.array(list(path.values())), left=np.inf)
    if keys.most_projects is not None:
        limits[PROJECTS] = keys.most_projects
    return limits
