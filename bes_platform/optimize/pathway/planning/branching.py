"""Branch and price, for portfolios in which one step takes much of a year's limit.

The relaxation spreads such a step over several years. Each branch settles one question about one building,
and is priced anew. The lowest bound of all branches holds for every plan.
"""

import heapq
from collections.abc import Sequence
from dataclasses import dataclass, field, replace

import numpy as np

from ....study.calendar import Array
from ...highs import Deadline, Indices, Mask
from .master import MixedPlan, PathwayMaster
from .relaxation import GoalResult, raised_bound
from .replanning import replanned
from .splits import ScheduleSplit, splits_between, stack_within

# These steer the search; no bound depends on them.
# So many splits are tried on the schedules that are known, and the one that raises both sides most is taken.
TRIED_SPLITS = 16
# A branch is priced to this share of the gap that is left.
PRICED_SHARE = 0.08
# After each round of so many branchings, an integer master with so many nodes looks for a better plan.
ROUND_BRANCHINGS, ROUND_NODES = 12, 50
MOST_ROUND_COLUMNS = 300
# Groups of so many buildings are then planned anew, until so many in a row have brought no better plan.
GROUP_SIZE, FRUITLESS_GROUPS = 4, 8
# The search ends once so many rounds have closed less than this share of the gap.
STALLED_ROUNDS, STALLED_SHARE = 4, 0.05
NO_COLUMNS: Indices = np.empty(0, dtype=np.int64)


@dataclass(frozen=True, order=True)
class Branch:
    bound: float
    splits: tuple[ScheduleSplit, ...]
    duals: Array = field(compare=False)


def branched(master: PathwayMaster, result: GoalResult, gap: float, limit_s: float) -> GoalResult:
    """With a higher bound, and perhaps a better plan. The duals stay.

    `result` has a plan, and the master's relaxation has a column for each building.
    """
    return _Brancher(master, result, gap, limit_s).run()


class _Brancher:
    def __init__(self, master: PathwayMaster, result: GoalResult, gap: float, limit_s: float) -> None:
        self.master, self.pool, self.goal = master, master.pool, master.goal
        self.best, self.gap, self.limit_s, self.clock = result, gap, limit_s, Deadline()
        self.open = [Branch(result.bound, (), result.duals)]
        # The lowest bound of the branches that cannot be split.
        self.closed = np.inf
        # By column: the number of the last relaxation in which it had a share.
        self.used: dict[int, int] = {}
        self.relaxations, self.random = 0, np.random.default_rng(0)
        self._schedules = np.array(self.pool.schedules)[master.columns]

    @property
    def enough(self) -> float:
        return self.best.value - self.gap * abs(self.best.value)

    @property
    def seconds_left(self) -> float:
        return self.limit_s - self.clock.elapsed_s()

    def run(self) -> GoalResult:
        gaps = [self.best.value - self.best.bound]
        while self._may_branch():
            for _ in range(ROUND_BRANCHINGS):
                if self._may_branch():
                    self._branch(heapq.heappop(self.open))
            if self._may_branch():
                self._choose()
                self._replan()
            bound = min(self.closed, self.best.value, *(branch.bound for branch in self.open[:1]))
            self.best = replace(self.best, bound=max(self.best.bound, bound))
            gaps.append(self.best.value - self.best.bound)
            if len(gaps) > STALLED_ROUNDS and gaps[-1] > (1 - STALLED_SHARE) * gaps[-1 - STALLED_ROUNDS]:
                break
        return self.best

    def _may_branch(self) -> bool:
        return bool(self.open) and self.open[0].bound < self.enough and self.seconds_left > 0

    def _branch(self, branch: Branch) -> None:
        """Prices the branch, and puts its two sides in its place unless it is settled."""
        mix, before = self._relaxed(self._allowed(branch.splits)), self.best
        left = (before.value - branch.bound) / max(abs(before.value), 1e-9)
        found, mix = raised_bound(
            self.master,
            mix,
            replace(self.best, bound=branch.bound, duals=branch.duals),
            PRICED_SHARE * left,
            self.seconds_left,
            within=[stack_within(stack, branch.splits) for stack in self.pool.stacks],
            enough=self.enough,
        )
        self.best = self.best.with_plan(self.pool, self.goal, found.plan)
        self._note(mix)
        priced = Branch(found.bound, branch.splits, found.duals)
        if found.bound >= self.enough:
            heapq.heappush(self.open, priced)
        elif split := self._best_split(mix, self._allowed(branch.splits)):
            for side in split.sides:
                heapq.heappush(self.open, replace(priced, splits=(*branch.splits, side)))
        elif found.bound > branch.bound or self.best.value < before.value:
            # Its relaxation is a whole plan, but has not been priced to the end.
            heapq.heappush(self.open, priced)
        else:
            self.closed = min(self.closed, found.bound)

    def _allowed(self, splits: Sequence[ScheduleSplit]) -> Mask:
        """Of the relaxation's columns."""
        columns = self.master.columns
        if new := [self.pool.schedules[each] for each in columns[len(self._schedules) :]]:
            self._schedules = np.concatenate([self._schedules, new])
        allowed, buildings = np.ones(len(columns), dtype=bool), self.pool.buildings[columns]
        for split in splits:
            allowed &= (buildings != split.building) | split.allows(
                self._schedules[:, split.year, split.column]
            )
        return allowed

    def _relaxed(self, allowed: Mask) -> MixedPlan:
        self.master.allow(allowed)
        return self._note(self.master.relax(NO_COLUMNS))

    def _note(self, mix: MixedPlan) -> MixedPlan:
        self.relaxations += 1
        if mix.value < self.best.value:
            self.used |= dict.fromkeys(mix.columns.tolist(), self.relaxations)
        if len(mix.columns) == self.pool.building_count:
            plan = mix.columns[self.pool.buildings[mix.columns].argsort()]
            self.best = self.best.with_plan(self.pool, self.goal, plan)
        return mix

    def _best_split(self, mix: MixedPlan, allowed: Mask) -> ScheduleSplit | None:
        """Those are tried whose two sides differ most in what they use of the limits."""
        pool, master, weighed = self.pool, self.master, []
        buildings = pool.buildings[mix.columns]
        for building in np.flatnonzero(np.bincount(buildings) > 1).tolist():
            columns, shares = mix.columns[buildings == building], mix.shares[buildings == building]
            uses = pool.uses[columns][:, master.is_limited] * mix.duals[master.is_limited]
            for split, side in splits_between(building, np.array([pool.schedules[each] for each in columns])):
                apart = (shares * (side - shares @ side)) @ uses
                weighed.append((-float(np.abs(apart).sum()), split))

        def worth(split: ScheduleSplit) -> float:
            values = (self._relaxed(allowed & self._allowed([side])).value for side in split.sides)
            least = 1e-3 * (self.best.value - mix.value)
            return float(np.prod([max(min(value, self.best.value) - mix.value, least) for value in values]))

        return max((split for _, split in sorted(weighed)[:TRIED_SPLITS]), key=worth, default=None)

    def _replan(self) -> None:
        count, fruitless = self.pool.building_count, 0
        while count > GROUP_SIZE and fruitless < FRUITLESS_GROUPS and self._may_branch():
            before, free = self.best, np.sort(self.random.choice(count, GROUP_SIZE, replace=False))
            assert before.plan is not None
            plan = replanned(self.pool, self.goal, before.plan, free, max(self.seconds_left, 1.0))
            self.best = before.with_plan(self.pool, self.goal, plan)
            fruitless = 0 if self.best.value < before.value else fruitless + 1

    def _choose(self) -> None:
        """Among the schedules that the latest relaxations used."""
        assert self.best.plan is not None
        latest = sorted(self.used, key=self.used.__getitem__)[-MOST_ROUND_COLUMNS:]
        plan, _ = self.master.choose(
            np.union1d(np.intersect1d(latest, self.master.affordable()), self.best.plan).astype(np.int64),
            self.best.plan,
            tolerance=self.gap * abs(self.best.value) / 4,
            nodes=ROUND_NODES,
            seconds=max(self.seconds_left, 1.0),
        )
        self.best = self.best.with_plan(self.pool, self.goal, plan)
