"""The master problem: one schedule for each building, within the limits of each year.

minimize    sum of value[c] * x[c] + sum of price[k] * eased[k]
such that   sum of x[c] over a building's columns = 1
            sum of use[c, kind, year] * x[c] - eased[k of that limit] <= limit[kind, year]
"""

from dataclasses import dataclass

import highspy
import numpy as np
from scipy import sparse

from ....study.calendar import Array
from ...highs import Highs, Indices, Mask, SolverError, new_highs
from .choices import SPENDING
from .goal import Goal, widened
from .pool import SchedulePool

# The relaxation may break any limit, so that it has prices from the start. Breaking one by a building's usual
# use costs this many times a building's usual value. No bound depends on it.
BREACH_PRICE = 50.0
FEASIBILITY_TOLERANCE = 1e-8

_STATUS = highspy.HighsModelStatus


@dataclass(frozen=True, eq=False, kw_only=True)
class MixedPlan:
    """The relaxation's optimum, in which a building may mix schedules."""

    value: float
    # By kind of use and year: what one more unit of the limit would save.
    duals: Array
    # Those that have a share in it, and these shares.
    columns: Indices
    shares: Array
    breaks_limits: bool


class PathwayMaster:
    """Rows and objective are scaled to one building's usual figures."""

    def __init__(self, pool: SchedulePool, goal: Goal) -> None:
        self.pool, self.goal = pool, goal
        self.is_limited = np.isfinite(goal.limits)
        units = np.array([use[use > 0].mean() if use.any() else 1.0 for use in pool.uses.swapaxes(0, 1)])
        self.row_units = np.broadcast_to(units[:, None], goal.limits.shape)[self.is_limited]
        eased = np.array([easing.limits[self.is_limited] for easing in goal.easings], dtype=float)
        self.eased = eased.reshape(len(goal.easings), len(self.row_units))
        easing_units = (self.eased * self.row_units).max(axis=1, initial=0.0)
        easing_prices = easing_units * np.array([easing.price for easing in goal.easings])
        usual_value = float(np.abs(pool.priced(goal.prices())).mean())
        self.value_unit = max(usual_value, easing_prices.max(initial=0.0)) or 1.0
        self.easing_prices = easing_prices / self.value_unit
        self._relaxation = self._empty(np.arange(pool.building_count), 0.0)
        self._add_easings(self._relaxation, np.eye(len(self.row_units)), BREACH_PRICE)
        # Those of the relaxation.
        self.columns: Indices = np.empty(0, dtype=np.int64)

    def affordable(self) -> Indices:
        """The columns that do not break a budget all by themselves."""
        most_eur = widened(self.goal.hard_limits[SPENDING])
        return np.flatnonzero((self.pool.uses[:, SPENDING] <= most_eur).all(axis=1))

    def allow(self, is_allowed: Mask) -> None:
        """From now on the relaxation uses only these of its `columns`, and those that it gets later."""
        count = len(self.columns)
        places = np.arange(count, dtype=np.int32) + len(self.eased) + len(self.row_units)
        self._relaxation.changeColsBounds(count, places, np.zeros(count), np.where(is_allowed, np.inf, 0.0))

    def relax(self, columns: Indices) -> MixedPlan:
        """Solves the relaxation again, with these columns as well."""
        highs, new = self._relaxation, np.setdiff1d(columns, self.columns)
        values = self.pool.priced(self.goal.prices())[new]
        self._add_columns(highs, new, values, np.arange(self.pool.building_count))
        self.columns = np.concatenate([self.columns, new])
        highs.run()
        if highs.getModelStatus() != _STATUS.kOptimal:
            highs.clearSolver()
            highs.run()
        if (status := highs.getModelStatus()) != _STATUS.kOptimal:
            raise SolverError(f"HiGHS ended a pathway's LP with {highs.modelStatusToString(status)!r}.")
        solution, rows = highs.getSolution(), len(self.row_units)
        duals = np.zeros(self.goal.limits.shape)
        scaled = np.maximum(-np.array(solution.row_dual[:rows]), 0.0)
        # An easing caps the duals of its limits. The bound relies on that, beyond the solver's tolerance.
        for eased, price in zip(self.eased, self.easing_prices, strict=True):
            scaled[eased > 0] *= price / max(eased @ scaled, price)
        duals[self.is_limited] = scaled * self.value_unit / self.row_units
        breaches, shares = np.split(np.array(solution.col_value[len(self.eased) :]), [rows])
        return MixedPlan(
            value=highs.getObjectiveValue() * self.value_unit,
            duals=duals,
            columns=self.columns[shares > FEASIBILITY_TOLERANCE],
            shares=shares[shares > FEASIBILITY_TOLERANCE],
            breaks_limits=bool((breaches > 100 * FEASIBILITY_TOLERANCE).any()),
        )

    def choose(
        self,
        columns: Indices,
        start: Indices | None,
        *,
        tolerance: float,
        good_enough: float = -np.inf,
        nodes: int,
        seconds: float,
        penalties: Array | None = None,
    ) -> tuple[Indices | None, float]:
        """The best whole plan that was found among these columns, and a bound that holds for them alone.

        With `penalties` by column it minimizes those, and the goal's value must stay below `good_enough`.
        """
        pool = self.pool
        values = pool.priced(self.goal.prices())
        is_settled = np.bincount(pool.buildings[columns])[pool.buildings[columns]] == 1
        settled, free = columns[is_settled], columns[~is_settled]
        if not len(free):
            value = self.goal.value(pool, settled)
            return (self._by_building(settled) if np.isfinite(value) else None), value
        buildings = np.unique(pool.buildings[free])
        highs = self._empty(buildings, pool.uses[settled].sum(axis=0)[self.is_limited])
        places = np.arange(len(free), dtype=np.int32) + len(self.eased)
        self._add_columns(highs, free, values[free], buildings)
        highs.changeColsIntegrality(len(free), places, np.ones(len(free), dtype=np.uint8))
        offset, target = values[settled].sum() / self.value_unit, good_enough / self.value_unit
        options = {"mip_rel_gap": 0.0, "mip_max_nodes": nodes, "time_limit": seconds}
        if penalties is None:
            highs.changeObjectiveOffset(offset)
            options |= {"mip_abs_gap": tolerance / self.value_unit, "objective_target": target}
        else:
            highs.addRow(-np.inf, target - offset, len(free), places, values[free] / self.value_unit)
            highs.changeColsCost(len(free), places, penalties[free])
            options |= {"mip_abs_gap": tolerance}
        for name, option in (options | {"mip_feasibility_tolerance": FEASIBILITY_TOLERANCE}).items():
            highs.setOptionValue(name, option)
        if start is not None:
            highs.setSolution(len(free), places, np.isin(free, start).astype(float))
        highs.run()
        if highs.getModelStatus() == _STATUS.kInfeasible:
            return None, np.inf
        info = highs.getInfo()
        bound = info.mip_dual_bound * self.value_unit
        if info.primal_solution_status != highspy.SolutionStatus.kSolutionStatusFeasible:
            return None, bound
        chosen = free[np.array(highs.getSolution().col_value)[places] > 0.5]
        return self._by_building(np.concatenate([settled, chosen])), bound

    def _by_building(self, plan: Indices) -> Indices:
        return plan[self.pool.buildings[plan].argsort()]

    def _empty(self, buildings: Indices, taken: Array | float) -> Highs:
        """The rows and the easings. `taken` is what other buildings than these use of each limit."""
        highs, ones = new_highs(), np.ones(len(buildings))
        left = (self.goal.limits[self.is_limited] - taken) / self.row_units
        low, high = np.concatenate([np.full(len(left), -np.inf), ones]), np.concatenate([left, ones])
        highs.addRows(
            len(low), low, high, 0, np.zeros(len(low), np.int32), np.empty(0, np.int32), np.empty(0)
        )
        self._add_easings(highs, self.eased, self.easing_prices)
        return highs

    def _add_easings(self, highs: Highs, eased: Array, prices: Array | float) -> None:
        _add(highs, sparse.csr_array(-eased), np.broadcast_to(prices, len(eased)))

    def _add_columns(self, highs: Highs, columns: Indices, values: Array, buildings: Indices) -> None:
        uses = sparse.csr_array(self.pool.uses[columns][:, self.is_limited] / self.row_units)
        places = np.arange(len(columns)), np.searchsorted(buildings, self.pool.buildings[columns])
        owners = sparse.csr_array((np.ones(len(columns)), places), shape=(len(columns), len(buildings)))
        _add(highs, sparse.hstack([uses, owners], format="csr"), values / self.value_unit)


def _add(highs: Highs, by_column: sparse.csr_array, costs: Array) -> None:
    count, starts, rows = len(costs), by_column.indptr[:-1], by_column.indices
    highs.addCols(
        count, costs, np.zeros(count), np.full(count, np.inf), len(rows), starts, rows, by_column.data
    )
