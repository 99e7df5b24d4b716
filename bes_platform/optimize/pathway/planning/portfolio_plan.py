"""The portfolio's plan: the best within the limits, or else the nearest to them."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace
from typing import Literal

import numpy as np

from ....study.calendar import Array
from ...highs import Deadline, Indices
from .choices import CO2, PROJECTS, SPENDING, BuildingChoices, Schedule
from .column_generation import minimize, seconds_left
from .goal import Easing, Goal, excess
from .pool import SchedulePool
from .relaxation import GoalResult
from .stacks import stacks
from .steadiness import steadied

PathwayStatus = Literal["optimal", "feasible", "target_missed"]

# How far limits are missed, and the budget that would do, are sought to so many times the gap.
NEAREST_GAPS = 4


class NoSchedule(ValueError):
    """Some buildings have no allowed schedule at all, whatever the limits."""

    def __init__(self, buildings: Indices) -> None:
        super().__init__(f"Buildings {buildings.tolist()} have no allowed schedule.")
        self.buildings = buildings


@dataclass(frozen=True, eq=False, kw_only=True)
class PathwayPlan:
    status: PathwayStatus
    # By building.
    schedules: list[Schedule]
    cost_eur: float
    # By kind of use and year, as is how far each is above its limit.
    uses: Array
    missed: Array
    # On what is minimized, for all plans that miss no limit by more than this one.
    bound: float
    # By kind of use and year: what one more unit of the limit would save. None if a limit is missed.
    duals: Array | None
    # That no plan meets the limits, rather than that none was found.
    is_miss_proven: bool = False
    # If a limit is missed: a budget, the same in each year, with which all would be met.
    sufficient_budget_eur: float | None = None
    # Buildings that keep their earlier schedule.
    unchanged: int = 0


def plan_portfolio(
    portfolio: Iterable[BuildingChoices],
    limits: Array,
    *,
    least_co2: bool = False,
    gap: float,
    limit_s: float = np.inf,
    earlier: Mapping[int, Schedule] | None = None,
) -> PathwayPlan:
    """Minimizes the cost, or the CO2 of all years and then the cost, within `limits` by kind of use and year.

    `earlier` holds schedules by building, which stay as far as the gap allows.
    """
    search = _PlanSearch(SchedulePool(stacks(portfolio)), gap, limit_s)
    pool = search.pool
    goal = Goal(limits=limits, co2_weight=1.0) if least_co2 else Goal(limits=limits, cost_weight=1.0)
    result = search.minimize(goal)
    known = pool.add_given(earlier or {})
    if len(known) == pool.building_count:
        result = result.with_plan(pool, goal, known)
    is_miss_proven = False
    if result.plan is None:
        nearest, eased, is_miss_proven = search.nearest(limits)
        is_miss_proven |= bool(np.isinf(result.bound))
        goal = replace(goal, limits=eased)
        result = search.minimize(goal, nearest)
    assert result.plan is not None
    if least_co2:
        no_worse = goal.limits.copy()
        no_worse[CO2] = pool.uses[result.plan, CO2].sum(axis=0)
        cheapest = search.minimize(Goal(limits=no_worse, cost_weight=1.0), result.plan).plan
        assert cheapest is not None
        result = replace(result, plan=cheapest, value=goal.value(pool, cheapest))
    plan = steadied(pool, goal, result, known, gap, search.seconds_left())
    result = replace(result, plan=plan, value=goal.value(pool, plan))
    uses = pool.uses[plan].sum(axis=0)
    is_missed = bool((missed := excess(uses, limits)).any())
    return PathwayPlan(
        status="target_missed" if is_missed else "optimal" if result.is_within(gap) else "feasible",
        schedules=[pool.schedules[column] for column in plan],
        cost_eur=float(pool.cost_eur[plan].sum()),
        uses=uses,
        missed=missed,
        bound=min(result.bound, result.value),
        duals=None if is_missed else result.duals,
        is_miss_proven=is_missed and is_miss_proven,
        sufficient_budget_eur=search.sufficient_budget_eur(limits, plan) if is_missed else None,
        unchanged=int(np.isin(plan, known).sum()),
    )


class _PlanSearch:
    """Several goals over one pool, within one time limit."""

    def __init__(self, pool: SchedulePool, gap: float, limit_s: float) -> None:
        self.pool, self.gap, self.limit_s, self.clock = pool, gap, limit_s, Deadline()

    def seconds_left(self) -> float:
        return seconds_left(self.clock, self.limit_s)

    def minimize(self, goal: Goal, start: Indices | None = None) -> GoalResult:
        # Half of the time is kept for the goals that may follow.
        gap = self.gap * (NEAREST_GAPS if goal.easings else 1)
        return minimize(self.pool, goal, gap, self.seconds_left() / 2, start)

    def nearest(self, limits: Array) -> tuple[Indices, Array, bool]:
        """The plan that passes budgets and projects least, and then the CO2 path.

        Also returns the limits raised to that plan's uses, and whether it is proven that they must be.
        """
        pool, eased, is_proven = self.pool, np.full(limits.shape, np.inf), False
        least, _, plan = pool.add_best(Goal(limits=eased, cost_weight=1.0).prices())
        if np.isinf(least).any():
            raise NoSchedule(np.flatnonzero(np.isinf(least)))
        # One project too many weighs as much as the dearest year of any building.
        prices = {SPENDING: 1.0, PROJECTS: max(float(pool.uses[:, SPENDING].max()), 1.0), CO2: 1.0}
        for kinds in ([SPENDING, PROJECTS], [CO2]):
            eased[kinds] = limits[kinds]
            easings = tuple(
                Easing(_only(limits, kind, year), prices[kind])
                for kind in kinds
                for year in np.flatnonzero(np.isfinite(limits[kind])).tolist()
            )
            if easings:
                found = self.minimize(Goal(limits=eased.copy(), easings=easings), plan)
                assert found.plan is not None
                plan, is_proven = found.plan, is_proven or found.bound > 1e-6 * max(found.value, 1.0)
                eased += excess(pool.uses[plan].sum(axis=0), eased)
        return plan, eased, is_proven

    def sufficient_budget_eur(self, limits: Array, start: Indices) -> float | None:
        """None if there is no budget, or if no plan was found that meets the other limits without one."""
        if np.isinf(limits[SPENDING]).all():
            return None
        unfunded = limits.copy()
        unfunded[SPENDING] = 0.0
        goal = Goal(limits=unfunded, easings=(Easing(_only(limits, SPENDING, slice(None)), 1.0),))
        found = self.minimize(goal, start)
        return None if found.plan is None else found.value


def _only(limits: Array, kind: int, years: int | slice) -> np.ndarray:
    chosen = np.zeros(limits.shape, dtype=bool)
    chosen[kind, years] = True
    return chosen
