"""Branch and bound over sets of envelopes. Each node is one search over the devices."""

import heapq
import itertools
from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any

import numpy as np

from ..frontier import Starts
from ..model.envelopes import ENVELOPE
from ..problem import Problem
from ..program import Deadline, Indices
from ..search import solve
from ..solution import Design, Plan, Purchase, Solution, Status
from ..trials import SMALLEST_GAP
from .candidates import Candidates
from .forecast import Forecast, forecast
from .relaxation import relaxation

TIME_IS_UP = "The time limit stopped the search over envelopes; raise `model.time_limit_s`."


@dataclass(frozen=True, eq=False)
class Winner:
    """The best envelope's number, and a solution whose plan is one of that envelope's relaxation."""

    envelope: int | None
    solution: Solution


def solve_envelopes(
    base: Problem, found: Candidates, gap: float, time_limit_s: float, scale: float | None = None
) -> Winner:
    return _Search(base, found, gap, time_limit_s, scale).run()


class _Search:
    def __init__(
        self, base: Problem, found: Candidates, gap: float, time_limit_s: float, scale: float | None
    ) -> None:
        self.base, self.found, self.gap, self.scale = base, found, gap, scale
        self.time_limit_s, self.clock = time_limit_s, Deadline()
        self.best: Plan | None = None
        self.envelope: int | None = None
        self.open: list[tuple[float, int, Indices]] = []
        self.order = itertools.count(0, -1)
        self.closed_bound = np.inf
        # From the best plan.
        self.guess: Forecast | None = None
        self.starts: Starts = {}
        self.nodes = 0
        self.message = ""

    @property
    def cutoff(self) -> float:
        if self.best is None:
            return np.inf
        size = abs(self.best.objective) / (1 + self.gap) if self.scale is None else self.scale
        return self.best.objective - max(self.gap * size, SMALLEST_GAP)

    def run(self) -> Winner:
        # The cheapest envelope goes first: it is often the best, and its plan tells which others may be.
        self.settle(-np.inf, 0)
        others = np.arange(1, len(self.found.envelopes))
        if self.guess is not None and len(others):
            self.push(-np.inf, self.parts(-np.inf, others, self.guess))
        else:
            self.push(-np.inf, [others])
        while self.open and self.open[0][0] < self.cutoff:
            if self.clock.elapsed_s() >= self.time_limit_s:
                self.message = TIME_IS_UP
                break
            bound, _, members = heapq.heappop(self.open)
            if len(members) == 1:
                self.settle(bound, int(members[0]))
            else:
                self.split(bound, members)
        return Winner(self.envelope, self.solution())

    def push(self, bound: float, sets: Iterable[Indices]) -> None:
        """Among equal bounds, the last set is taken first."""
        for members in sets:
            if len(members):
                heapq.heappush(self.open, (bound, next(self.order), np.sort(members)))

    def search(self, problem: Problem, **options: Any) -> Solution:
        seconds = max(self.time_limit_s - self.clock.elapsed_s(), 0.0)
        solution = solve(
            problem, self.gap, seconds, cutoff=self.cutoff, scale=self.scale, starts=self.starts, **options
        )
        self.nodes += solution.nodes
        return solution

    def close(self, bound: float, solution: Solution) -> None:
        self.closed_bound = min(self.closed_bound, max(bound, _proven(solution)))
        self.message = solution.message or self.message

    def settle(self, bound: float, envelope: int, design: Design | None = None) -> None:
        """Solves one envelope exactly."""
        members = np.array([envelope])
        problem = relaxation(self.base, self.found, members)
        designs = (design, self.best.design if self.best else None)
        solution = self.search(problem, known=[_in_envelope(each, problem) for each in designs if each])
        if solution.plan is not None:
            self.best, self.envelope = solution.plan, envelope
            self.guess = forecast(problem, solution.plan, self.found, members)
        self.close(bound, solution)

    def split(self, bound: float, members: Indices) -> None:
        problem = relaxation(self.base, self.found, members)
        # A set with a design below the cutoff is split anyway, so one such design is enough.
        solution = self.search(problem, first_only=True)
        bound, plan = max(bound, _proven(solution)), solution.plan
        if solution.status == "infeasible":
            self.close(bound, solution)
        elif plan is None:
            self.push(bound, np.array_split(members, 2))
        else:
            self.push(bound, self.parts(bound, members, forecast(problem, plan, self.found, members), plan))

    def parts(
        self, bound: float, members: Indices, guess: Forecast, plan: Plan | None = None
    ) -> list[Indices]:
        """Settles the set's most promising envelope if it may win, and divides the others.

        `plan` is one of the set's relaxation that lies below the cutoff.
        """
        expected = guess.objective(members, members)
        # A forecast from a relaxed plan is hopeful too, so it must promise the gap twice.
        if expected.min() < self.cutoff - (self.best.objective - self.cutoff if self.best else 0.0):
            favorite = int(members[expected.argmin()])
            self.settle(bound, favorite, plan.design if plan else None)
            guess = self.guess if self.guess and self.envelope == favorite else guess
            members = members[members != favorite]
        by_load = members[self.found.design_load_kw[members].argsort(kind="stable")]
        bands = guess.bands(by_load, self.cutoff, self.best.objective) if self.best else [members]
        if len(bands) == 1 and plan is not None and plan.objective < self.cutoff:
            # The bound is lower than the forecast explains, so the promising quarter goes apart.
            ranked = members[guess.objective(members, members).argsort(kind="stable")]
            bands = np.split(ranked, [max(len(ranked) // 4, 1)])
        bands = [band for band in bands if len(band)]
        return sorted(bands, key=lambda band: -guess.objective(band, band).min())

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
            seconds=self.clock.elapsed_s(),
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
