"""Branch and bound, for what prices cannot settle: on/off operation, and sizes that are not listed.

Each node is one warm-started LP over a set of designs.
"""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace

import numpy as np

from ..highs import Answer, OutOfTime, Program, SolverError
from ..solution import Design, Solution
from .branching import Split, first_splits, narrowing, oversized, splits, underrun
from .by_prices import PriceBook
from .daily_milps import Switched, solve_days, solve_whole, unswitchable_rows
from .incumbent import SWITCHING_SHARE, Trials, concluded
from .open_nodes import Frontier, Node, children_of
from .sieve import Sieve
from .slots import NotListable

# These steer the search; no bound depends on them.
# A gain below this share of the gap is not worth a detour.
NOTABLE_SHARE = 0.2
# A bound this many gaps below the cutoff is far from closing its node.
FAR_GAPS = 2
# After so many nodes in a row where whole running hours added nothing, they are no longer tried.
IDLE_COUNTS = 3
# How often a design that was too hard to prove is tried again.
MOST_EFFORT = 2


def branch_and_bound(
    trials: Trials,
    *,
    known: Sequence[Design] = (),
    book: PriceBook | None = None,
    within: Node | None = None,
    others: float = np.inf,
    nodes: int = 0,
) -> Solution:
    """Goes on from the `trials` so far, and tries the `known` designs first.

    With `within`, it searches only that node's designs, and takes `others` as the bound on the rest. With
    a `book`, prices narrow each part of the designs before its first LP.
    """
    model = trials.model
    parts = [Node(-np.inf, part) for part in first_splits(model)] if within is None else [within]
    bases = {} if book is None else book.bases.setdefault(model.shape, {})
    search = _DeviceSearch(trials, Frontier(model, parts, bases), others, nodes)
    if book is not None:
        with suppress(NotListable):
            search.sieve = Sieve(model, trials.deadline, book)
    return search.run(known)


class _DeviceSearch:
    def __init__(self, trials: Trials, frontier: Frontier, others: float, nodes: int) -> None:
        self.trials, self.frontier = trials, frontier
        self.model, self.deadline = trials.model, trials.deadline
        # The lowest bound of all that has been set aside.
        self.closed_bound = others
        self.nodes, self.idle_counts = nodes, 0
        # What the days' MILPs added to the last node that they did not close.
        self.last_gain: float | None = None
        self.sieve: Sieve | None = None

    def run(self, known: Sequence[Design]) -> Solution:
        node, stop = None, None
        try:
            for design in known:
                self.try_known(design)
            node = self.next_node([])
            while node is not None:
                node = self.next_node(self.expand(node))
        except (OutOfTime, SolverError) as error:
            stop = error
        self.close(min(np.inf if node is None else node.bound, self.frontier.bound))
        return concluded(
            self.trials.best, self.closed_bound, self.trials.target, self.deadline, self.nodes, stop
        )

    def try_known(self, design: Design) -> None:
        node = Node(-np.inf, self.model.choices_of(design))
        start = self.frontier.nearest_basis(node.choices)
        if relaxed := self.model.relax(self.model.program(node.choices), start, self.deadline):
            self.learn(node, relaxed)
            self.trials.run(design, relaxed.basis)

    def learn(self, node: Node, relaxed: Answer) -> None:
        """The first LP of a part gives the other parts a basis and prices."""
        if node.bound == -np.inf and relaxed.basis is not None:
            self.frontier.remember(node.choices, relaxed.basis)
            if self.sieve is not None and relaxed.duals is not None:
                self.sieve.learn(relaxed)

    def next_node(self, children: Sequence[Node]) -> Node | None:
        tolerance = self.trials.tolerance(children[0].bound) if children else 0.0
        return self.frontier.next(children, self.trials.cutoff, tolerance)

    def close(self, bound: float) -> list[Node]:
        self.closed_bound = min(self.closed_bound, bound)
        return []

    def expand(self, node: Node) -> list[Node]:
        if node.bound >= self.trials.cutoff:
            return self.close(node.bound)
        if self.sieve is not None and node.bound == -np.inf and self.trials.cutoff < np.inf:
            self.close(self.trials.cutoff)
            if (choices := self.sieve.narrowed(node.choices, self.trials.cutoff)) is None:
                return []
            node = replace(node, choices=choices)
        self.nodes += 1
        program = self.model.program(node.choices)
        relaxed = self.model.relax(program, node.start, self.deadline, self.trials.cutoff)
        if relaxed is None:
            return []
        self.learn(node, relaxed)
        node = replace(node.raised(relaxed.bound), start=relaxed.basis)
        if node.bound >= self.trials.cutoff:
            return self.close(node.bound)
        values = self.model.values(relaxed.values)
        found = splits(self.model, node.choices, values)
        split = max(found, key=lambda split: split.regret, default=None)
        regret, tolerance = sum(split.regret for split in found), self.trials.tolerance(node.bound)
        if not unswitchable_rows(program, relaxed).any():
            if regret < tolerance or not any(split.mixed for split in found):
                node = self.try_in(node, self.trials.design_near(node.choices, values, node.start))
        elif regret < 0.5 * tolerance:
            return self.expand_switched(node, program, relaxed, split)
        return self.branch(node, split, program, relaxed)

    def expand_switched(
        self, node: Node, program: Program, relaxed: Answer, split: Split | None
    ) -> list[Node]:
        """For an LP that is nearly a design but for on/off operation. The days' MILPs cost as much as
        fifty LPs, so they come last: after better nodes, and after splits that an LP can judge.
        """
        trials, values = self.trials, self.model.values(relaxed.values)
        hourly = self.model.problem.part_load == "hourly"
        if hourly and not node.waited and self.frontier.bound < node.bound:
            return [replace(node, waited=True)]
        if self.frontier.open_bound + trials.tolerance(node.bound) < node.bound:
            return [node]
        if tighter := oversized(self.model, node.choices, values):
            return self.branch(node, tighter, program, relaxed)
        notable = NOTABLE_SHARE * trials.tolerance(relaxed.bound)
        design = trials.design_near(node.choices, values, node.start)
        design_bound = trials.relaxed_bound(design, node.start)
        lp_can_gain = split is not None and design_bound - relaxed.bound > notable
        if trials.best is not None:
            if design_bound + trials.premiums.sum() < trials.best.objective - notable:
                node = self.try_in(node, design)
            gain = 0.5 * trials.premiums.sum() if self.last_gain is None else self.last_gain
            if node.bound >= trials.cutoff or (lp_can_gain and relaxed.bound + gain < trials.cutoff):
                return self.branch(node, split, program, relaxed)
        if hourly and not node.counted and (self.idle_counts < IDLE_COUNTS or trials.best is None):
            bound = self.solve_days(program, relaxed, counts_only=True).bound
            self.idle_counts = 0 if bound > relaxed.bound + notable else self.idle_counts + 1
            node = replace(node.raised(bound), waited=True, counted=True)
            if node.bound >= min(trials.cutoff, self.frontier.bound + notable):
                return [node]
        if trials.best is None or node.is_settled:
            node = self.try_in(node, design)
            # A design that cannot run fails for a reason that no LP sees.
            lp_can_gain &= trials.best is not None or design_bound == np.inf
            if lp_can_gain or node.is_settled or node.bound >= trials.cutoff:
                return self.branch(node, split, program, relaxed)
        days = self.solve_days(program, relaxed)
        if days.bound < trials.cutoff:
            self.last_gain = days.bound - relaxed.bound
            if not lp_can_gain:
                if trials.run(design, node.start) == np.inf and self.model.has_annual_limit:
                    # The limit may rule out the whole set, though no single day does.
                    whole = solve_whole(program, notable, trials.cutoff, self.deadline)
                    node = node.raised(np.inf if whole is None else whole.bound)
                split = narrowing(self.model, node.choices, values, days.stray) or split
            if (
                days.values is not None
                and days.bound + FAR_GAPS * trials.tolerance(days.bound) < trials.cutoff
            ):
                split = underrun(self.model, node.choices, design, self.model.values(days.values)) or split
        return self.branch(node.raised(days.bound), split, program, relaxed)

    def solve_days(self, program: Program, relaxed: Answer, *, counts_only: bool = False) -> Switched:
        trials = self.trials
        tolerance = SWITCHING_SHARE * trials.tolerance(relaxed.bound)
        return solve_days(
            program,
            relaxed,
            tolerance,
            trials.cutoff,
            self.deadline,
            trials.premiums,
            counts_only=counts_only,
        )

    def try_in(self, node: Node, design: Design) -> Node:
        """If the node holds no other design, this one's bound is the node's."""
        bound = self.trials.run(design, node.start, node.effort)
        return node.raised(bound) if node.is_settled else node

    def branch(self, node: Node, split: Split | None, program: Program, relaxed: Answer) -> list[Node]:
        cutoff = self.trials.cutoff
        split = split or narrowing(self.model, node.choices, self.model.values(relaxed.values))
        if node.bound < cutoff and node.is_settled and node.effort < MOST_EFFORT:
            return [replace(node, waited=True, effort=node.effort + 1)]
        if node.bound >= cutoff or split is None:
            return self.close(node.bound)
        children, left_out = children_of(
            self.model, node, split.children(node.choices), program, relaxed, cutoff
        )
        self.close(left_out)
        return children
