"""The master problem: each building takes a mix of the designs known for it, and of their known days.

With its design fixed, a building's days are independent, so each day of each plan is a column of its own.
That takes far fewer rounds than whole plans would.
"""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace

import highspy
import numpy as np

from ....physics.typical_days import Indices
from ....study.calendar import HOURS_PER_DAY, Array
from ....study.kinds import Generator, Store
from ....study.products import Product
from ...highs import Basis, Mask, SolverError, new_highs
from ...model.accounting import account
from ...problem import Problem
from ...solution import Design, Plan
from ..shared_power.connection import USED_FLOWS, Connection, CouplingPrices

# A new column must beat the known ones by this much.
LEAST_GAIN_EUR = 1e-3
# Diving settles all but this many buildings; a MILP then chooses for these.
OPEN_BUILDINGS = 12
MILP_NODES = 300


@dataclass(eq=False)
class _Period:
    """The known ways to run one design through one period."""

    row: int
    # Its positions in a usage vector.
    places: Indices
    columns: list[int] = field(default_factory=list)
    costs_eur: list[float] = field(default_factory=list)
    usages: list[Array] = field(default_factory=list)

    def least_eur(self, usage_prices: Array) -> float:
        if not self.columns:
            return np.inf
        return float((self.costs_eur + np.array(self.usages) @ usage_prices[self.places]).min())


@dataclass(eq=False)
class Candidate:
    member: int
    # The first that was found with this design.
    plan: Plan
    column: int
    fixed_eur: float
    periods: list[_Period]
    # A design whose dispatch does not answer to prices rests for ever more rounds.
    idle_rounds: int = 0
    resting_rounds: int = 0
    # Where its last LP ended.
    basis: Basis | None = None

    def periods_eur(self, usage_prices: Array) -> Array:
        """The least known running cost of each period."""
        return np.array([period.least_eur(usage_prices) for period in self.periods])

    def least_eur(self, usage_prices: Array) -> float:
        return self.fixed_eur + float(self.periods_eur(usage_prices).sum())


@dataclass(frozen=True, eq=False)
class Mix:
    objective: float
    values: Array
    prices: CouplingPrices

    def share(self, candidate: Candidate) -> float:
        return float(self.values[candidate.column]) if candidate.column < len(self.values) else 0.0


class Master:
    def __init__(self, connection: Connection, problems: Sequence[Problem]) -> None:
        self.connection = connection
        self.candidates: list[dict[Design, Candidate]] = [{} for _ in problems]
        self._unbilled = [connection.unbilled(problem) for problem in problems]
        # HiGHS chooses the method. After new columns that is the primal one, which takes half the time.
        self._highs = highs = new_highs(simplex_strategy=0)
        program = connection.program
        highs.addVars(len(program.cost), program.column_min, program.column_max)
        highs.changeColsCost(len(program.cost), np.arange(len(program.cost), dtype=np.int32), program.cost)
        self._first_member_row = rows = len(program.row_min)
        starts = np.searchsorted(program.entry_rows, np.arange(rows))
        entries = (len(program.entries), starts, program.entry_columns, program.entries)
        highs.addRows(rows, program.row_min, program.row_max, *entries)
        self._add_rows(len(problems), 1.0)

    def _add_rows(self, count: int, total: float) -> range:
        first, totals = self._highs.getNumRow(), np.full(count, total)
        starts = np.zeros(count, np.int32)
        self._highs.addRows(count, totals, totals, 0, starts, np.empty(0, np.int32), np.empty(0))
        return range(first, first + count)

    def _add_column(self, cost_eur: float, rows: Sequence[int] | Indices, entries: Array) -> int:
        self._highs.addCol(cost_eur, 0.0, np.inf, len(entries), np.asarray(rows, np.int32), entries)
        return int(self._highs.getNumCol()) - 1

    def add(self, member: int, plan: Plan, prices: CouplingPrices, only: Mask | None = None) -> float:
        """Keeps the plan's periods, or `only` these, that beat the known ones. Returns what they gain."""
        problem, usage_prices = self._unbilled[member], self.connection.usage_prices(prices)
        periods = periods_of(problem)
        candidate = self.candidates[member].get(plan.design) or self._candidate(member, plan, periods)
        total_gain_eur = 0.0
        for number in range(len(periods)) if only is None else np.flatnonzero(only):
            period, days = candidate.periods[number], periods[number]
            part = _weighted(problem, days)
            own = account(part, plan.design, plan.dispatch)
            cost_eur, usage = own.objective - candidate.fixed_eur, self.connection.usage(part, own)
            usage = np.where(np.abs(usage) > 1e-7, usage, 0.0)[period.places]
            gain_eur = period.least_eur(usage_prices) - cost_eur - usage @ usage_prices[period.places]
            if gain_eur > LEAST_GAIN_EUR:
                rows = np.append(period.places[usage != 0], period.row)
                entries = np.append(usage[usage != 0], 1)
                period.columns.append(self._add_column(cost_eur, rows, entries))
                period.costs_eur.append(cost_eur)
                period.usages.append(usage)
                total_gain_eur += float(gain_eur)
        return total_gain_eur

    def _candidate(self, member: int, plan: Plan, periods: Array) -> Candidate:
        idle = _weighted(self._unbilled[member], np.zeros(periods.shape[1]))
        fixed_eur = account(idle, plan.design, plan.dispatch).objective
        rows = self._add_rows(len(periods), 0.0)
        entries = np.append(1.0, -np.ones(len(rows)))
        column = self._add_column(fixed_eur, [self._first_member_row + member, *rows], entries)
        yearly = np.ones(len(self.connection.limits))
        places = (
            np.flatnonzero(np.append(np.tile(np.repeat(days, HOURS_PER_DAY), len(USED_FLOWS)), yearly))
            for days in periods
        )
        candidate = Candidate(member, plan, column, fixed_eur, list(map(_Period, rows, places)))
        self.candidates[member][plan.design] = candidate
        return candidate

    def solve(self) -> Mix:
        highs = self._highs
        highs.run()
        if highs.getModelStatus() != highspy.HighsModelStatus.kOptimal:
            highs.clearSolver()
            highs.run()
        if (status := highs.getModelStatus()) != highspy.HighsModelStatus.kOptimal:
            raise SolverError(
                f"HiGHS ended the master with the status {highs.modelStatusToString(status)!r}."
            )
        solution = highs.getSolution()
        prices = self.connection.prices(np.array(solution.row_dual))
        return Mix(highs.getObjectiveValue(), np.array(solution.col_value), prices)

    def usage(self, candidate: Candidate, mix: Mix) -> Array:
        usage = np.zeros(self.connection.usage_size)
        for period in candidate.periods:
            usage[period.places] += mix.values[period.columns] @ np.array(period.usages)
        return usage

    def hold(self, chosen: Sequence[Candidate]) -> None:
        """These members must take these designs; all others are free."""
        every = [candidate for own in self.candidates for candidate in own.values()]
        columns = np.array([candidate.column for candidate in every], np.int32)
        least = np.isin(columns, [candidate.column for candidate in chosen]).astype(float)
        self._highs.changeColsBounds(len(columns), columns, least, np.full(len(columns), np.inf))

    def choose(
        self, tolerance_eur: float, tried: Sequence[Sequence[Candidate]], cutoff_eur: float
    ) -> list[Candidate]:
        """The integer master: one design for each member, or none if nothing new is below the cutoff."""
        chosen: list[Candidate] = []
        # Among many buildings, rounding one loses less than the MILP takes time.
        left_open = OPEN_BUILDINGS if tried or len(self.candidates) <= 2 * OPEN_BUILDINGS else 0
        while True:
            self.hold(chosen)
            mix = self.solve()
            leading = [max(own.values(), key=mix.share) for own in self.candidates]
            undecided = sorted((c for c in leading if c not in chosen), key=mix.share, reverse=True)
            if (spare := len(undecided) - left_open) <= 0:
                break
            whole = sum(mix.share(candidate) > 0.999 for candidate in undecided)
            chosen += undecided[: min(spare, whole + 1 + (len(undecided) - whole) // 8)]
        if tried or min(map(mix.share, leading)) < 0.999:
            mix = self._whole(mix, tolerance_eur, tried)
            leading = [max(own.values(), key=mix.share) for own in self.candidates]
        self.hold(())
        return [] if tried and mix.objective >= cutoff_eur else leading

    def _whole(self, mix: Mix, tolerance_eur: float, tried: Sequence[Sequence[Candidate]]) -> Mix:
        highs = new_highs(mip_rel_gap=0.0, mip_abs_gap=tolerance_eur, mip_max_nodes=MILP_NODES)
        highs.passModel(self._highs.getLp())
        every = [candidate for own in self.candidates for candidate in own.values()]
        columns = np.array([candidate.column for candidate in every], np.int32)
        highs.changeColsIntegrality(len(columns), columns, np.ones(len(columns), np.uint8))
        for choice in tried:
            alike = columns[
                [character(c.plan.design) == character(choice[c.member].plan.design) for c in every]
            ]
            highs.addRow(0.0, len(choice) - 1, len(alike), alike, np.ones(len(alike)))
        highs.run()
        if highs.getInfo().primal_solution_status != highspy.SolutionStatus.kSolutionStatusFeasible:
            return replace(mix, objective=np.inf)
        return replace(
            mix, objective=highs.getObjectiveValue(), values=np.array(highs.getSolution().col_value)
        )


def moves_power(product: Product) -> bool:
    """Whether it shifts much power: a store of it, or a generator of base load that draws or makes it."""
    if isinstance(product, Generator):
        return product.facts.is_lukewarm or product.facts.is_always_switched
    return isinstance(product, Store) and product.facts.carrier == "power"


def character(design: Design) -> frozenset[tuple[str, float]]:
    """What of a design shapes its power flows, with sizes in steps of a tenth."""
    if not any(moves_power(purchase.option.product) for purchase in design):
        return frozenset()
    sizes = {
        purchase.technology: purchase.rating(product.facts.size_column)
        for purchase in design
        if isinstance(product := purchase.option.product, Generator | Store)
        and (moves_power(product) or not product.burns)
    }
    return frozenset((technology, round(np.log(max(size, 1e-3)), 1)) for technology, size in sizes.items())


def periods_of(problem: Problem) -> Array:
    """For each stretch that can be run on its own, which days it holds."""
    days = len(problem.hours.weights)
    tied = problem.carry_storage or np.isfinite(problem.co2_limit_kg) or problem.renewable_heat_share > 0
    return np.ones((1, days)) if tied else np.eye(days)


def _weighted(problem: Problem, days: Array) -> Problem:
    return replace(problem, hours=replace(problem.hours, weights=problem.hours.weights * days))
