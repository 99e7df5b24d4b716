"""Branch and bound over sets of envelopes. Each node is one search over the devices."""

import heapq
import itertools
from dataclasses import dataclass

import numpy as np

from ..model.envelopes import ENVELOPE
from ..problem import Problem
from ..program import Deadline, Indices, OutOfTime
from ..search import SMALLEST_GAP, solve
from ..solution import Design, Plan, Purchase, Solution, Status
from .candidates import Candidates
from .relaxation import relaxation

# Within this share of the design load, flow temperatures hardly differ.
NARROW_LOADS = 0.02
TIME_IS_UP = "The time limit stopped the search over envelopes; raise `model.time_limit_s`."


@dataclass(frozen=True, eq=False)
class Winner:
    """The best envelope's number, and a solution whose plan is one of that envelope's relaxation."""

    envelope: int | None
    solution: Solution


def solve_envelopes(
    base: Problem, found: Candidates, gap: float, time_limit_s: float, scale: float | None = None
) -> Winner:
    return _Search(base, found, gap, Deadline(time_limit_s), scale).run()


class _Search:
    def __init__(
        self, base: Problem, found: Candidates, gap: float, deadline: Deadline, scale: float | None
    ) -> None:
        self.base, self.found, self.gap, self.deadline, self.scale = base, found, gap, deadline, scale
        self.best: Plan | None = None
        self.envelope: int | None = None
        self.open: list[tuple[float, int, Indices]] = []
        self.order = itertools.count(0, -1)
        self.closed_bound = np.inf
        self.nodes = 0
        self.message = ""

    @property
    def cutoff(self) -> float:
        if self.best is None:
            return np.inf
        size = abs(self.best.objective) / (1 + self.gap) if self.scale is None else self.scale
        return self.best.objective - max(self.gap * size, SMALLEST_GAP)

    def run(self) -> Winner:
        everything = np.arange(len(self.found.envelopes))
        # The cheapest envelope goes first: for most buildings it is hard to beat.
        self.push(-np.inf, everything[1:], everything[:1])
        try:
            while self.open and self.open[0][0] < self.cutoff:
                seconds = self.deadline.remaining_s()
                bound, _, members = heapq.heappop(self.open)
                if len(members) == 1:
                    self.settle(bound, members, seconds)
                else:
                    self.split(bound, members, seconds)
        except OutOfTime:
            self.message = TIME_IS_UP
        return Winner(self.envelope, self.solution())

    def push(self, bound: float, *sets: Indices) -> None:
        """Among equal bounds, the last set is taken first."""
        for members in sets:
            if len(members):
                heapq.heappush(self.open, (bound, next(self.order), members))

    def close(self, bound: float, solution: Solution) -> None:
        self.closed_bound = min(self.closed_bound, max(bound, _proven(solution)))
        self.message = solution.message or self.message

    def settle(self, bound: float, members: Indices, seconds: float) -> None:
        problem, _ = relaxation(self.base, self.found, members)
        known = [_in_envelope(self.best.design, problem)] if self.best else []
        solution = solve(problem, self.gap, seconds, known=known, cutoff=self.cutoff, scale=self.scale)
        self.nodes += solution.nodes
        if solution.plan is not None:
            self.best, self.envelope = solution.plan, int(members[0])
        self.close(bound, solution)

    def split(self, bound: float, members: Indices, seconds: float) -> None:
        problem, groups = relaxation(self.base, self.found, members)
        # A set with a design below the cutoff is split anyway, so one such design is enough.
        solution = solve(problem, self.gap, seconds, cutoff=self.cutoff, scale=self.scale, first_only=True)
        self.nodes += solution.nodes
        if solution.status == "infeasible":
            self.close(bound, solution)
            return
        favorite = members[0]
        if solution.plan is not None:
            bought = next(purchase for purchase in solution.plan.design if purchase.device == ENVELOPE)
            favorite = groups[problem.offers[-1].options.index(bought.option)][0]
        self.push(max(bound, _proven(solution)), *self.halves(members, favorite))

    def halves(self, members: Indices, favorite: int) -> tuple[Indices, Indices]:
        """The favorite's half is last. A set flatters it most with the flow temperature of lower loads."""
        loads_kw, own_kw = self.found.design_load_kw[members], self.found.design_load_kw[favorite]
        if loads_kw.min() >= (1 - NARROW_LOADS) * own_kw:
            near = members == favorite
        else:
            near = loads_kw > (loads_kw.min() + own_kw) / 2
        return members[~near], members[near]

    def solution(self) -> Solution:
        bound = min([self.closed_bound, *(bound for bound, _, _ in self.open)])
        bound = min(bound, self.best.objective if self.best else np.inf)
        proven = bound >= self.cutoff - 1e-9
        status: Status = (
            ("optimal" if self.best else "infeasible") if proven else ("feasible" if self.best else "failed")
        )
        return Solution(
            status=status,
            plan=self.best,
            lower_bound=float(bound) if np.isfinite(bound) else None,
            seconds=self.deadline.elapsed_s(),
            nodes=self.nodes,
            message="" if proven else self.message,
        )


def _proven(solution: Solution) -> float:
    if solution.lower_bound is not None:
        return solution.lower_bound
    return np.inf if solution.status == "infeasible" else -np.inf


def _in_envelope(design: Design, problem: Problem) -> Design:
    """The same devices in the one envelope of this problem."""
    envelope = Purchase(device=ENVELOPE, technology=ENVELOPE, option=problem.offers[-1].options[0], units=1.0)
    return (*(purchase for purchase in design if purchase.device != ENVELOPE), envelope)
