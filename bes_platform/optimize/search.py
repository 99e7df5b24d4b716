"""Branch and bound over the catalog. Each node is one warm-started LP over a set of designs."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from .branching import Split, narrowing, nearest_design, splits
from .frontier import Frontier, Node
from .model.building_model import BuildingModel
from .operate import Operation, operate_in
from .problem import Problem
from .program import Answer, Basis, Deadline, OutOfTime, Program, SolverError
from .solution import Design, Plan, Solution, Status
from .switching import solve_days, unswitchable_rows

# No relative gap can be proven on a cost of zero.
SMALLEST_GAP = 0.005
# The share of the gap that the days' MILPs may leave open.
SWITCHING_SHARE = 0.25


def solve(
    problem: Problem,
    gap: float,
    time_limit_s: float = np.inf,
    *,
    known: Sequence[Design] = (),
    cutoff: float = np.inf,
    scale: float | None = None,
    first_only: bool = False,
) -> Solution:
    """The best design, proven to a relative gap.

    `known` designs are tried first. With a `cutoff`, only objectives below it are of interest: if there is
    none, the solution is `infeasible` and its bound says so. With a `scale`, the gap is relative to that
    instead of to the objective. With `first_only`, it stops at the first design, as `feasible`.
    """
    deadline = Deadline(time_limit_s)
    if any(offer.required and not offer.options for offer in problem.offers):
        return Solution(status="infeasible", plan=None, lower_bound=None, seconds=deadline.elapsed_s())
    return _Search(BuildingModel(problem), gap, deadline, cutoff, scale).run(known, first_only)


class _Search:
    def __init__(
        self, model: BuildingModel, gap: float, deadline: Deadline, cutoff: float, scale: float | None
    ) -> None:
        self.model, self.gap, self.deadline = model, gap, deadline
        self.given_cutoff, self.scale = cutoff, scale
        self.best: Plan | None = None
        self.operated: dict[Design, Operation] = {}
        self.frontier = Frontier(model)
        # The lowest bound of all that has been set aside.
        self.closed_bound = np.inf
        self.nodes = 0

    def tolerance(self, objective: float) -> float:
        """Keeps the gap, whether it is taken of the objective or of the bound."""
        size = abs(objective) / (1 + self.gap) if self.scale is None else self.scale
        return max(self.gap * size, SMALLEST_GAP)

    @property
    def cutoff(self) -> float:
        if self.best is None:
            return self.given_cutoff
        return min(self.best.objective - self.tolerance(self.best.objective), self.given_cutoff)

    def run(self, known: Sequence[Design], first_only: bool) -> Solution:
        node, message = self.next_node([]), ""
        try:
            for design in known:
                self.try_design(design, None)
            while node is not None:
                if first_only and self.best is not None:
                    self.close(min(node.bound, self.frontier.bound))
                    break
                node = self.next_node(self.expand(node))
        except (OutOfTime, SolverError) as stop:
            assert node is not None
            self.close(min(node.bound, self.frontier.bound))
            message = str(stop) or "The time limit stopped the search; raise `model.time_limit_s`."
        return self.solution(message)

    def next_node(self, children: Sequence[Node]) -> Node | None:
        return self.frontier.next(children, self.cutoff, self.tolerance(children[0].bound) if children else 0)

    def close(self, bound: float) -> list[Node]:
        self.closed_bound = min(self.closed_bound, bound)
        return []

    def expand(self, node: Node) -> list[Node]:
        if node.bound >= self.cutoff:
            return self.close(node.bound)
        self.nodes += 1
        program = self.model.program(node.choices)
        relaxed = self.model.relax(program, node.start, self.deadline, self.cutoff)
        if relaxed is None:
            return []
        if relaxed.basis is not None:
            self.frontier.remember(node, relaxed.basis)
        bound = own_bound = relaxed.bound
        if (bound := max(bound, node.bound)) >= self.cutoff:
            return self.close(bound)
        values = self.model.values(relaxed.values)
        found = splits(self.model, node.choices, values)
        split = max(found, key=lambda split: split.regret, default=None)
        regret = sum(split.regret for split in found)
        if not any(split.mixed for split in found) or regret < self.tolerance(bound):
            exact = regret < 0.5 * self.tolerance(bound)
            switching = unswitchable_rows(program, relaxed).any()
            costly = exact and switching and self.model.problem.part_load == "hourly"
            if costly and not node.waited and self.frontier.bound < bound:
                return [Node(bound, node.choices, relaxed.basis, waited=True)]
            if exact or not switching:
                operation = self.try_design(nearest_design(self.model, node.choices, values), relaxed.basis)
                if all(choice.is_settled for choice in node.choices):
                    return self.close(max(bound, operation.bound))
                if operation.bound == np.inf:
                    roomier = nearest_design(self.model, node.choices, values, round_up=True)
                    operation = self.try_design(roomier, relaxed.basis)
            if (
                exact
                and switching
                and bound < self.cutoff
                and (split is None or operation.bound - bound > 2 * regret)
            ):
                own_bound, split = self.strengthen(node, program, relaxed, split)
                bound = max(bound, own_bound)
        if bound < self.cutoff and split is None:
            split = narrowing(
                self.model, node.choices, values, self.model.values(np.zeros(len(program.cost)))
            )
        if bound >= self.cutoff or split is None:
            return self.close(bound)
        return self.branch(node, split, program, relaxed, own_bound, bound)

    def strengthen(
        self, node: Node, program: Program, relaxed: Answer, split: Split | None
    ) -> tuple[float, Split | None]:
        """Where on/off operation is what the LP leaves out, bounds the node with its days' MILPs."""
        tolerance = SWITCHING_SHARE * self.tolerance(relaxed.bound)
        days = solve_days(program, relaxed, tolerance, self.cutoff, self.deadline)
        values, stray = self.model.values(relaxed.values), self.model.values(days.stray)
        return days.bound, narrowing(self.model, node.choices, values, stray) or split

    def branch(
        self, node: Node, split: Split, program: Program, relaxed: Answer, own_bound: float, bound: float
    ) -> list[Node]:
        """The split's children, less the options whose reduced cost alone takes them past the cutoff."""
        assert relaxed.duals is not None
        reduced = self.model.values(np.maximum(program.cost - program.priced(relaxed.duals), 0.0))
        children = []
        for choices in split.children(node.choices):
            kept, lowest = [], own_bound
            for choice, cost in zip(choices, reduced[:-1], strict=True):
                extra = cost["chosen"] + cost.get("units", 0.0) * choice.min_units
                hopeless = choice.allowed & (own_bound + extra >= self.cutoff)
                self.close(own_bound + extra[hopeless].min(initial=np.inf))
                kept.append(replace(choice, allowed=choice.allowed & ~hopeless))
                if not choice.optional:
                    lowest += extra[kept[-1].allowed].min(initial=np.inf)
            if np.isfinite(lowest):
                children.append(Node(max(bound, lowest), tuple(kept), relaxed.basis))
        return children

    def try_design(self, design: Design, start: Basis | None) -> Operation:
        if design not in self.operated:
            # A design inside the gap proves nothing more, but it is still the better advice.
            cutoff = self.given_cutoff if self.best is None else min(self.best.objective, self.given_cutoff)
            gap = SWITCHING_SHARE * self.gap
            operation = operate_in(self.model, design, gap, self.deadline, cutoff, start, self.scale)
            if operation.plan is not None and operation.plan.objective < cutoff:
                self.best = operation.plan
            self.operated[design] = Operation(None, operation.bound)
        return self.operated[design]

    def solution(self, message: str) -> Solution:
        bound = min(self.closed_bound, self.best.objective if self.best else np.inf)
        status: Status
        if bound >= self.cutoff:
            status, message = "optimal" if self.best else "infeasible", ""
        else:
            status = "feasible" if self.best else "failed"
            message = message or "The on/off schedule of a day was too hard to prove."
        return Solution(
            status=status,
            plan=self.best,
            lower_bound=float(bound) if np.isfinite(bound) else None,
            seconds=self.deadline.elapsed_s(),
            nodes=self.nodes,
            message=message,
        )
