"""A better plan nearby: a few buildings are planned anew, within what the others leave of the limits."""

from dataclasses import replace

import numpy as np

from ...highs import Indices
from .goal import Goal
from .master import PathwayMaster
from .pool import SchedulePool
from .relaxation import GoalResult, raised_bound
from .stacks import stacks_of

# These steer the search; no bound depends on them.
PRICED_GAP = 1e-3
# Beside those of the relaxation, the integer master gets so many of each building's best schedules.
NEXT_BEST, NODES = 10, 20


def replanned(pool: SchedulePool, goal: Goal, plan: Indices, free: Indices, limit_s: float) -> Indices:
    """`free` are buildings, in rising order. The result joins the pool, and may be the plan as it was."""
    own = SchedulePool(stacks_of(pool.stacks, free))
    goal = replace(goal, limits=goal.limits - pool.uses[np.delete(plan, free)].sum(axis=0))
    start = own.add_given({place: pool.schedules[column] for place, column in enumerate(plan[free])})
    result = GoalResult(
        plan=start, value=goal.value(own, start), bound=-np.inf, duals=np.zeros(goal.limits.shape)
    )
    own.add_best(goal.prices())
    master = PathwayMaster(own, goal)
    mix = master.relax(np.union1d(master.affordable(), start))
    result, _ = raised_bound(master, mix, result, PRICED_GAP, limit_s)
    if np.isfinite(result.bound) and not result.is_within(PRICED_GAP):
        own.add_best(goal.prices(result.duals), NEXT_BEST, result.value - result.bound)
        columns, tolerance = np.union1d(master.affordable(), start), PRICED_GAP * abs(result.bound)
        chosen, _ = master.choose(columns, start, tolerance=tolerance, nodes=NODES, seconds=limit_s)
        result = result.with_plan(own, goal, chosen)
    assert result.plan is not None
    plan = plan.copy()
    plan[free] = pool.add_given({int(b): own.schedules[c] for b, c in zip(free, result.plan, strict=True)})
    return plan
