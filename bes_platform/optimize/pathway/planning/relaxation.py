"""The bound: column generation prices the limits as if each building could mix its schedules."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from ....study.calendar import Array
from ...highs import Deadline, Indices
from .goal import Goal
from .master import MixedPlan, PathwayMaster
from .pool import SchedulePool
from .stacks import ChoiceStack

# These steer the search; no bound depends on them.
MOST_PRICINGS = 80
# Buildings are priced this far from the master's duals towards the best prices so far, which damps swings.
DAMPING = 0.5


@dataclass(frozen=True, eq=False, kw_only=True)
class GoalResult:
    # One column for each building; None if no plan within the hard limits was found.
    plan: Indices | None
    value: float
    # Proven for all plans within the hard limits; infinite if there is none.
    bound: float
    # The prices on the limits that gave the best bound, by kind of use and year.
    duals: Array

    def is_within(self, gap: float) -> bool:
        return self.plan is not None and self.value - self.bound <= gap * abs(self.value) + 1e-9

    def with_plan(self, pool: SchedulePool, goal: Goal, plan: Indices | None) -> "GoalResult":
        """With this plan, if it is better."""
        value = np.inf if plan is None else goal.value(pool, plan)
        return replace(self, plan=plan, value=value) if value < self.value else self


def raised_bound(
    master: PathwayMaster,
    mix: MixedPlan,
    result: GoalResult,
    gap: float,
    limit_s: float,
    *,
    within: Sequence[ChoiceStack] | None = None,
    enough: float = np.inf,
) -> tuple[GoalResult, MixedPlan]:
    """Raises the bound to the relaxation's optimum, or until it is `enough`. `mix` is the master's so far.

    With stacks `within`, the bound holds only for the plans that these allow.
    """
    pool, goal, clock = master.pool, master.goal, Deadline()
    limits, damping = np.where(master.is_limited, goal.limits, 0.0), DAMPING
    for _ in range(MOST_PRICINGS):
        is_settled = mix.value - result.bound <= gap * abs(mix.value) + 1e-9 * master.value_unit
        if is_settled or result.bound >= enough or clock.elapsed_s() > limit_s:
            break
        duals = damping * result.duals + (1 - damping) * mix.duals
        priced, _, columns = pool.add_best(goal.prices(duals), within=within)
        if (bound := float(priced.sum() - (duals * limits).sum())) > result.bound:
            result = replace(result, bound=bound, duals=duals)
        if np.isinf(bound):
            break
        result = result.with_plan(pool, goal, columns)
        before, mix = mix, master.relax(columns)
        damping = DAMPING if mix.value < before.value - 1e-9 * master.value_unit else 0.0
    return result, mix
