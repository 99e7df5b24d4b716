"""Dantzig-Wolfe column generation, stopped by a Lagrangian bound.

Rounds that only run known designs at new prices are cheap, and bring the prices to rest. Rounds that search
the catalog find new designs, and prove a bound when they cover every building at one set of prices.
"""

import math
from collections.abc import Iterable, Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from itertools import repeat

import numpy as np

from ....study.calendar import Array
from ....study.settings import Settings
from ...highs import Deadline, OutOfTime, SolverError
from ...problem import Problem
from ...search.fixed_design import operate
from ...solution import Design, Plan, Solution
from ..shared_power.connection import Connection, CouplingPrices
from ..shared_power.settlement import DistrictSolution, Round, concluded, is_proven, settle
from .groups import run_in_groups
from .master import OPEN_BUILDINGS, Candidate, Master, character
from .pricing import Map, Pricing, blended
from .reruns import rerun

# Shares of the gap: what the searches may leave open, and the gain at which prices count as at rest.
SEARCH_SHARE = 0.4
SCOUTING_SHARE = 1.5
REST_SHARE = 0.05
SWITCHING_SHARE = 0.1
ROUNDING_SHARE = 0.35
# New prices move this far from the last ones to the master's duals, which jump between extremes.
PRICE_STEP = 0.7
MOST_DISPATCH_ROUNDS = 25
FEW_DISPATCH_ROUNDS = 2
MOST_SEARCH_ROUNDS = 20
MOST_TRIES = 4
# A design is run again while it is within this share of its building's best.
RIVAL_SHARE = 0.01
BATCH_BUILDINGS = 8
MOST_BATCHES = 4
# The share of the time limit that is kept to turn what is known into a plan.
LAST_TIME_SHARE = 0.2


def solve_decomposed(
    connection: Connection, problems: Sequence[Problem], alone: Sequence[Plan], settings: Settings, map_: Map
) -> DistrictSolution:
    generation = _Generation(connection, problems, alone, settings, map_)
    try:
        generation.run()
    except OutOfTime:
        generation.wrap_up(LAST_TIME_SHARE * settings.district.time_limit_s)
        return generation.solution(out_of_time=True)
    return generation.solution(out_of_time=False)


class _Generation:
    def __init__(
        self,
        connection: Connection,
        problems: Sequence[Problem],
        alone: Sequence[Plan],
        settings: Settings,
        map_: Map,
    ) -> None:
        self.connection, self.problems, self.map = connection, problems, map_
        self.gap, self.search_limit_s = settings.model.gap, settings.model.time_limit_s
        self.clock = Deadline()
        self.deadline = Deadline((1 - LAST_TIME_SHARE) * settings.district.time_limit_s)
        self.best = settle(connection, problems, alone)
        self.bound: float | None = None
        self.rounds: list[Round] = []
        self.tried: list[Sequence[Candidate]] = []
        sizes = np.array([max(abs(plan.costs.total_eur), 1.0) for plan in alone])
        self.shares = sizes / sizes.sum()
        # Large buildings have the choices that are hard to prove, so they get most of the gap.
        self.pricing = Pricing((self.shares**2 / (self.shares @ self.shares)).tolist(), map_)
        self.master = Master(connection, problems)
        any_prices = connection.prices(np.zeros(len(connection.program.row_min)))
        for member, plan in enumerate(alone):
            self.master.add(member, plan, any_prices)
        self.mix = self.master.solve()
        self.prices = self.best_prices = self.mix.prices
        self.record("start")

    @property
    def size_eur(self) -> float:
        return max(abs(self.best.totals.annual_cost_eur), 1.0)

    def is_near_bound(self, cost_eur: float) -> bool:
        return is_proven(cost_eur, self.bound, self.gap)

    def run(self) -> None:
        everyone = np.argsort(-self.shares, kind="stable").tolist()
        # At the first prices, all would want the device that only a few should get.
        batches = min(math.ceil(len(everyone) / BATCH_BUILDINGS), MOST_BATCHES)
        for start in range(batches):
            self.search(everyone[start::batches], self.prices, SCOUTING_SHARE)
            self.rest_prices(MOST_DISPATCH_ROUNDS if start == batches - 1 else 1)
        for _ in range(MOST_SEARCH_ROUNDS):
            before = self.mix.objective
            self.search(everyone, self.prices, SEARCH_SHARE)
            self.rest_prices(MOST_DISPATCH_ROUNDS)
            if self.bound is None and self.has_stalled(before - self.mix.objective):
                break
            if self.is_near_bound(self.mix.objective + SWITCHING_SHARE * self.gap * self.size_eur):
                self.tried.clear()
                self.build()
                if self.is_near_bound(self.best.objective):
                    return
                if is_proven(self.mix.objective, self.bound, 1.5 * SEARCH_SHARE * self.gap):
                    break
        self.improve(everyone)

    def wrap_up(self, seconds: float) -> None:
        self.deadline = Deadline(seconds)
        self.tried.clear()
        with suppress(OutOfTime):
            self.deadline.remaining_s()
            self.build()

    def improve(self, everyone: Sequence[int]) -> None:
        """Where no prices prove more. A mix of on/off days is smoother than any real day, so the master
        misjudges designs, and linear prices never ask for a device that just fits the neighbors' load.
        """
        for _ in range(MOST_TRIES):
            before = self.best.objective
            self.search(everyone, self.best_prices, SEARCH_SHARE)
            self.serve_neighbors(everyone[:OPEN_BUILDINGS])
            self.blend_designs(everyone[:OPEN_BUILDINGS])
            for _ in range(MOST_TRIES):
                if self.is_near_bound(self.best.objective) or not self.build():
                    break
            if self.is_near_bound(self.best.objective) or self.has_stalled(before - self.best.objective):
                return

    def serve_neighbors(self, members: Sequence[int]) -> None:
        """Designs each member for the load that the others leave, and tries what comes out."""
        plans, prices = self.best.plans, self.best_prices
        net_kw = np.array(
            [(d := plan.dispatch).import_kw - d.export_pv_kw - d.export_chp_kw for plan in plans]
        )
        serving = (
            self.connection.serving(self.problems[m], prices, net_kw.sum(axis=0) - net_kw[m]) for m in members
        )
        found = self.searched(members, serving, (plans[member].design for member in members), SEARCH_SHARE)
        for member, solution in zip(members, found, strict=True):
            designs = [plan.design for plan in self.best.plans]
            if solution.plan is None or character(solution.plan.design) == character(designs[member]):
                continue
            designs[member] = solution.plan.design
            if plan := operate(self.connection.priced(self.problems[member], prices), designs[member]):
                self.master.add(member, plan, prices)
                self.realize(
                    [own[design] for own, design in zip(self.master.candidates, designs, strict=True)]
                )

    def blend_designs(self, members: Sequence[int]) -> None:
        """Where the master mixes designs, offers it one that has the power devices of them all."""
        relaxed, prices = self.mix, self.prices
        for member in members:
            own = self.master.candidates[member]
            mixed = [design for design, candidate in own.items() if relaxed.share(candidate) > 1e-3]
            if (blend := blended(self.connection.priced(self.problems[member], prices), mixed)) is None:
                continue
            [solution] = self.searched([member], [blend], [None], SEARCH_SHARE)
            if solution.plan is not None and solution.plan.design not in own:
                self.master.add(member, solution.plan, prices)
                self.master.hold([own[solution.plan.design]])
                self.mix = self.master.solve()
                self.rest_prices(MOST_TRIES)
        self.master.hold(())
        self.mix, self.prices = self.master.solve(), prices

    def has_stalled(self, gain_eur: float) -> bool:
        return gain_eur <= REST_SHARE * self.gap * self.size_eur

    def searched(
        self,
        members: Sequence[int],
        problems: Iterable[Problem],
        known: Iterable[Design | None],
        gap_share: float,
    ) -> list[Solution]:
        limit_s = min(self.search_limit_s, self.deadline.remaining_s())
        return self.pricing.solve(members, problems, known, gap_share * self.gap, self.size_eur, limit_s)

    def search(self, members: Sequence[int], prices: CouplingPrices, gap_share: float) -> None:
        usage_prices = self.connection.usage_prices(prices)
        known = (
            min(self.master.candidates[member].values(), key=lambda c: c.least_eur(usage_prices)).plan.design
            for member in members
        )
        priced = (self.connection.priced(self.problems[member], prices) for member in members)
        found = self.searched(members, priced, known, gap_share)
        for member, solution in zip(members, found, strict=True):
            if solution.plan is not None:
                self.master.add(member, solution.plan, prices)
        bounds = [solution.lower_bound for solution in found if solution.lower_bound is not None]
        if len(bounds) == len(self.problems):
            bound = sum(bounds) - self.connection.rent_eur(prices)
            self.bound = bound if self.bound is None else max(self.bound, bound)
        self.solve_master("search")
        if self.bound is not None and self.bound - self.mix.objective > 1e-4 * (
            self.size_eur + abs(self.bound)
        ):
            raise SolverError("The Lagrangian bound exceeds the cost of a known solution.")

    def rest_prices(self, most_rounds: int, only: Sequence[Candidate] = ()) -> None:
        """Runs the promising designs, or `only` these, at new prices until that gains nothing."""
        for _ in range(most_rounds):
            self.deadline.remaining_s()
            if not only and self.is_near_bound(
                self.mix.objective + ROUNDING_SHARE * self.gap * self.size_eur
            ):
                return
            self.prices = self.connection.tightened(self.prices.towards(self.mix.prices, PRICE_STEP))
            usage_prices = self.connection.usage_prices(self.prices)
            cutoffs_eur = dict.fromkeys(only, np.inf) or self.promising(usage_prices)
            self.run_again({c: eur for c, eur in cutoffs_eur.items() if _wakes(c)}, usage_prices)
            self.solve_master("dispatch")
            # The bound that these prices would prove if no other designs existed.
            known = [[c] for c in only] or [list(own.values()) for own in self.master.candidates]
            least_eur = sum(min(c.least_eur(usage_prices) for c in own) for own in known)
            if self.has_stalled((self.mix.objective - least_eur + self.connection.rent_eur(self.prices)) / 3):
                return

    def promising(self, usage_prices: Array) -> dict[Candidate, float]:
        """The designs in the mix and their rivals, each with the cost that it must beat to be of use."""
        cutoffs_eur = {}
        for own, share in zip(self.master.candidates, self.shares, strict=True):
            values_eur = {candidate: candidate.least_eur(usage_prices) for candidate in own.values()}
            best_eur = min(values_eur.values())
            for candidate, eur in values_eur.items():
                if self.mix.share(candidate) > 1e-6:
                    cutoffs_eur[candidate] = np.inf
                elif eur <= best_eur + RIVAL_SHARE * share * self.size_eur:
                    cutoffs_eur[candidate] = best_eur
        return cutoffs_eur

    def run_again(self, cutoffs_eur: Mapping[Candidate, float], usage_prices: Array) -> None:
        # Running a design needs no catalog.
        bare = (replace(self.problems[candidate.member], offers=()) for candidate in cutoffs_eur)
        found = self.map(
            rerun,
            map(self.connection.priced, bare, repeat(self.prices)),
            [candidate.plan.design for candidate in cutoffs_eur],
            [candidate.periods_eur(usage_prices) for candidate in cutoffs_eur],
            cutoffs_eur.values(),
            repeat(SEARCH_SHARE * self.gap),
            [candidate.basis for candidate in cutoffs_eur],
        )
        for candidate, own in zip(cutoffs_eur, found, strict=True):
            candidate.basis, gain_eur = own.basis, 0.0
            if own.plan is not None:
                gain_eur = self.master.add(candidate.member, own.plan, self.prices, own.periods)
            idle = self.has_stalled(10 * gain_eur / self.shares[candidate.member])
            candidate.idle_rounds = candidate.idle_rounds + 1 if idle else 0
            candidate.resting_rounds = 2**candidate.idle_rounds - 1

    def build(self) -> bool:
        """Tries the integer master's best choice of a new character. False if none promises a gain."""
        tolerance_eur = SWITCHING_SHARE * self.gap * self.size_eur
        chosen = self.master.choose(tolerance_eur, self.tried, self.best.objective - 2 * tolerance_eur)
        if chosen:
            self.realize(chosen)
        return bool(chosen)

    def realize(self, chosen: Sequence[Candidate]) -> None:
        """Runs one design for each building together."""
        self.tried.append(chosen)
        relaxed_prices = self.prices
        self.master.hold(chosen)
        self.mix = self.master.solve()
        self.rest_prices(FEW_DISPATCH_ROUNDS, chosen)
        plans = run_in_groups(
            self.connection,
            self.problems,
            [candidate.plan for candidate in chosen],
            np.array([self.master.usage(candidate, self.mix) for candidate in chosen]),
            SWITCHING_SHARE * self.gap * self.size_eur,
            self.deadline,
            self.map,
        )
        if (settlement := settle(self.connection, self.problems, plans)).objective < self.best.objective:
            self.best, self.best_prices = settlement, self.prices
        for member, plan in enumerate(plans):
            self.master.add(member, plan, self.prices)
        self.master.hold(())
        self.prices = relaxed_prices
        self.solve_master("integer")

    def solve_master(self, step: str) -> None:
        self.mix = self.master.solve()
        self.record(step)

    def record(self, step: str) -> None:
        self.rounds.append(
            Round(
                step=step,
                relaxed_cost_eur=self.mix.objective,
                annual_cost_eur=None if self.best.breaches else self.best.totals.annual_cost_eur,
                lower_bound_eur=self.bound,
                seconds=self.clock.elapsed_s(),
            )
        )

    def solution(self, *, out_of_time: bool) -> DistrictSolution:
        solution = concluded(self.best, self.bound, self.gap, self.clock.elapsed_s(), out_of_time=out_of_time)
        return replace(
            solution, marginal_eur_kwh=self.best_prices.internal_eur_kwh, rounds=tuple(self.rounds)
        )


def _wakes(candidate: Candidate) -> bool:
    candidate.resting_rounds -= 1
    return candidate.resting_rounds < 0
