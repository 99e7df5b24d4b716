"""Keeps the buildings' earlier schedules, so that a plan is not reshuffled for a gain within the gap."""

import numpy as np

from ...highs import Indices
from .goal import Goal
from .master import PathwayMaster
from .pool import SchedulePool
from .relaxation import GoalResult

# Beside its earlier and its new schedule, each building may take those with the least regret: so many in all.
OTHER_SCHEDULES = 300
NODES = 100
# The number of buildings that change is sought to within this share of those that the new plan changes.
CHANGES_GAP = 0.05


def steadied(
    pool: SchedulePool, goal: Goal, best: GoalResult, earlier: Indices, gap: float, seconds: float
) -> Indices:
    """The plan with the most earlier columns that was found among those as good as the gap asks.

    That is within the gap of the bound, so that a proof stays one, or of the best plan if there is no proof.
    """
    assert best.plan is not None
    changes = int((~np.isin(earlier, best.plan)).sum())
    if not changes:
        return best.plan
    reference = best.bound if best.is_within(gap) else best.value
    allowed = max(reference + gap * min(abs(reference), abs(best.value)), best.value)
    restored = best.plan.copy()
    restored[pool.buildings[earlier]] = earlier
    if goal.value(pool, restored) <= allowed:
        return restored
    priced = pool.priced(goal.prices(best.duals))
    others = (priced - priced[best.plan][pool.buildings]).argsort(kind="stable")
    others = others[~np.isin(others, best.plan)][:OTHER_SCHEDULES]
    # An earlier schedule saves a change. Among the rest, the new plan's own comes first.
    penalties = np.ones(len(priced))
    penalties[best.plan] = 1 - 1 / (pool.building_count + 1)
    penalties[earlier] = 0.0
    plan, _ = PathwayMaster(pool, goal).choose(
        np.unique(np.concatenate([best.plan, earlier, others])),
        best.plan,
        tolerance=CHANGES_GAP * changes,
        good_enough=allowed,
        nodes=NODES,
        seconds=seconds,
        penalties=penalties,
    )
    return plan if plan is not None and np.isfinite(goal.value(pool, plan)) else best.plan
