"""Minimizes one goal: prices by column generation, then whole schedules by an integer master.

At any prices on the limits, the buildings' least priced costs less the limits' worth are a lower bound, and
every plan costs at least that bound plus the regrets of its schedules. So once the integer master has all
schedules below some regret, the lower of its own bound and of that sum holds for every plan.
Where a few large steps keep the two apart, branching goes on from there.
"""

from dataclasses import replace

import numpy as np

from ...highs import Deadline, Indices
from .branching import branched
from .goal import Goal
from .master import PathwayMaster
from .pool import SchedulePool
from .relaxation import GoalResult, raised_bound

# These steer the search; no bound depends on them.
# Prices are settled once the relaxation is proven to this share of the gap.
PRICED_SHARE = 0.1
# A plan within this share of the gap is taken at once. The rest leaves room to keep an earlier plan.
AIMED_SHARE = 0.5
# For each try of the integer master: the schedules that it gets beyond the relaxation's, and its nodes.
TRIES = ((600, 100), (2_000, 300), (6_000, 300))
# Up to so many buildings, branching does more than the later tries, unless these can prove the gap.
MOST_BRANCHED_BUILDINGS = 100
# It starts from so many schedules.
BRANCHED_COLUMNS = 400


def seconds_left(clock: Deadline, limit_s: float) -> float:
    """Each step gets a moment even after the limit, since a plan must come out."""
    return max(limit_s - clock.elapsed_s(), 1.0)


def minimize(
    pool: SchedulePool, goal: Goal, gap: float, limit_s: float, start: Indices | None = None
) -> GoalResult:
    """The best plan that was found for the goal.

    `start` is a plan to fall back on. With one, later tries are made only where they could prove the gap.
    """
    clock = Deadline()
    least, _, unlimited = pool.add_best(goal.prices())
    result = GoalResult(plan=None, value=np.inf, bound=float(least.sum()), duals=np.zeros(goal.limits.shape))
    if np.isinf(result.bound):
        return result
    result = result.with_plan(pool, goal, start).with_plan(pool, goal, unlimited)
    if result.is_within(PRICED_SHARE * gap):
        return replace(result, bound=min(result.bound, result.value))
    master = PathwayMaster(pool, goal)
    mix = master.relax(np.union1d(master.affordable(), unlimited))
    result, mix = raised_bound(master, mix, result, PRICED_SHARE * gap, limit_s / 2)
    priced_bound, prices = result.bound, goal.prices(result.duals)
    least = np.full(pool.building_count, np.inf)
    np.minimum.at(least, pool.buildings[master.columns], pool.priced(prices)[master.columns])
    may_branch = pool.building_count <= MOST_BRANCHED_BUILDINGS
    for number, (extra, nodes) in enumerate(TRIES):
        is_late = number > 0 and clock.elapsed_s() > limit_s
        is_hopeless = mix.breaks_limits and result.plan is None
        if is_late or is_hopeless or np.isinf(result.bound):
            break
        if result.is_within(gap if number else AIMED_SHARE * gap):
            break
        complete_below = 0.0
        if number > 0:
            most = max(extra // pool.building_count, 2)
            _, complete_below, _ = pool.add_best(prices, most, result.value - priced_bound)
            provable = replace(result, bound=priced_bound + complete_below)
            if (may_branch or start is not None) and result.plan is not None and not provable.is_within(gap):
                break
        regret = pool.priced(prices) - least[pool.buildings]
        columns = master.affordable()
        columns = columns[regret[columns] <= result.value - priced_bound]
        columns, left_out = np.split(columns[regret[columns].argsort(kind="stable")], [len(least) + extra])
        complete_below = min(complete_below, regret[left_out].min(initial=np.inf))
        columns = np.union1d(columns, mix.columns if result.plan is None else [*mix.columns, *result.plan])
        tolerance = AIMED_SHARE * gap * abs(mix.value)
        plan, bound = master.choose(
            columns,
            result.plan,
            tolerance=tolerance if number else tolerance / 2,
            good_enough=result.bound + tolerance,
            nodes=nodes,
            seconds=seconds_left(clock, limit_s),
        )
        bound = max(result.bound, min(bound, priced_bound + complete_below))
        result = replace(result.with_plan(pool, goal, plan), bound=bound)
    if may_branch and result.plan is not None and not result.is_within(gap):
        # The whole pool would slow each of thousands of relaxations.
        regret = pool.priced(prices)[master.columns] - least[pool.buildings[master.columns]]
        columns = master.columns[regret.argsort(kind="stable")[:BRANCHED_COLUMNS]]
        master = PathwayMaster(pool, goal)
        master.relax(np.union1d(columns, mix.columns))
        result = branched(master, result, gap, limit_s - clock.elapsed_s())
    return replace(result, bound=min(result.bound, result.value))
