"""The search by prices: run one design, bound all others at its prices, and run the one that looks best."""

from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np

from ...study.calendar import Array
from ...study.carriers import Carrier
from ..highs import Basis, Deadline, Mask, solve_lp
from ..model.accounting import account
from ..model.balances import grid_rates
from ..model.building_model import BuildingModel
from ..model.choice import Choices
from ..model.given_design import GivenDesignModel
from ..model.kinds.generators import Generators
from ..model.prices import ShadowPrices
from ..model.sheet import Shape
from ..problem import Problem
from ..solution import Design, Plan
from .daily_milps import unswitchable_rows
from .design_tree import DesignTree
from .incumbent import Target
from .price_bounds import PriceBounds
from .slots import design_of

# These steer the search; no bound depends on them.
# Demands and limits yield at this multiple of the usual price of energy, so that every design has prices.
PENALTY_FACTOR = 10.0
# While a design that yields still looks best, the penalty grows by that factor, so many times at most.
MOST_PENALTY_RISES = 4
# The search gives up after so many LPs, or so many with no design that runs, or so much work in the tree.
MOST_LPS = 200
MOST_FRUITLESS_LPS = 40
MOST_TREE_WORK = 100_000_000
# The same for narrowing down what is left.
MOST_NARROWING_WORK = 2_000_000
# Of the prices that earlier searches found, the latest so many are used.
REUSED_PRICES = 24


@dataclass
class PriceBook:
    """Prices that earlier searches of one building found. They bound any problem with as many hours."""

    prices: list[ShadowPrices] = field(default_factory=list)
    # Where branching's first LPs ended: by the model's shape, and by the hard components that were allowed.
    bases: dict[Shape, dict[tuple[bool, ...], Basis]] = field(default_factory=dict)
    # Where the LP of the best design so far ended, by the shape of its model.
    design_bases: dict[Shape, Basis] = field(default_factory=dict)

    def latest(self, problem: Problem) -> list[ShadowPrices]:
        """Those to start from. With none, power has the grid's price and heat half of that."""
        power = grid_rates(problem, "import_kw")["objective"]
        if earlier := [prices for prices in self.prices if len(prices.hot_heat) == len(power)]:
            return earlier[-REUSED_PRICES:]
        limits = ("hot_heat", "pv_power", "import_floor", "export_limit", "pv_export_limit")
        carriers: dict[Carrier, Array] = {"heat": power / 2, "hot_water": 0 * power, "power": power}
        return [ShadowPrices(carriers=carriers, **dict.fromkeys(limits, 0 * power), accounts={}, contents={})]


@dataclass(frozen=True, eq=False)
class Trial:
    """A design whose LP has been solved."""

    design: Design
    # Proven for this design; infinite if it cannot run.
    bound: float
    basis: Basis | None = None
    # Its LP left a demand or a limit unmet, at the penalty.
    has_yielded: bool = False


class PriceSearch:
    """Finds the best design with minimum loads left out, and bounds all others.

    That design is the `favorite`. `best` is the best plan met that keeps its minimum loads all the same.
    """

    def __init__(self, model: BuildingModel, target: Target, deadline: Deadline, book: PriceBook) -> None:
        """Raises `NotListable`."""
        self.model, self.target, self.deadline, self.book = model, target, deadline, book
        self.given = GivenDesignModel(model)
        self.bounds = PriceBounds(self.given)
        self.tree = DesignTree(self.bounds, deadline)
        self.best: Plan | None = None
        self.favorite: Trial | None = None
        self.trials: dict[Design, Trial] = {}
        self._rises = 0
        self._usual_price = _usual_price(model)

    @property
    def cutoff(self) -> float:
        return self.target.cutoff(None if self.favorite is None else self.favorite.bound)

    @property
    def bound(self) -> float:
        """Proven on all designs."""
        return min([self.tree.bound, *(trial.bound for trial in self.trials.values())])

    def run(self, known: Sequence[Design]) -> None:
        for prices in self.book.latest(self.model.problem):
            self.bounds.add(prices)
        for design in dict.fromkeys(known):
            if not self.model.broken_conditions(design):
                self._solve(design, -np.inf)
        while len(self.trials) < (MOST_LPS if self.favorite else MOST_FRUITLESS_LPS):
            proven = self.bound
            if (picks := self.tree.take(self.cutoff, MOST_TREE_WORK)) is None:
                break
            if (design := design_of(self.bounds.slots, picks)) not in self.trials:
                self._solve(design, proven)
        for trial in list(self.trials.values()) if self.favorite else ():
            if trial.has_yielded and trial.bound < self.cutoff:
                self._solve(trial.design, trial.bound)

    def _solve(self, design: Design, proven: float) -> None:
        """Solves the design's LP, and adds its prices to the bounds. `proven` holds if the time runs out."""
        start, self.trials[design] = self._nearest_basis(design), Trial(design, proven)
        while True:
            may_yield = self._rises <= MOST_PENALTY_RISES
            penalty = self._usual_price * PENALTY_FACTOR ** (self._rises + 1) if may_yield else None
            program = self.given.program(design, penalty)
            answer = solve_lp(program, self.given.unswitched_rows, start, self.deadline.remaining_s())
            if answer is None:
                self.trials[design] = Trial(design, np.inf)
                return
            assert answer.duals is not None
            has_yielded = self.given.has_yielded(answer.values)
            trial = self.trials[design] = Trial(design, answer.bound, answer.basis, has_yielded)
            prices = self.given.prices(answer.duals)
            self.bounds.add(prices)
            self.book.prices.append(prices)
            if not has_yielded:
                break
            if self.favorite is None or trial.bound >= self.cutoff:
                return
            start, self._rises = answer.basis, self._rises + 1
        if trial.bound < (self.target.given_cutoff if self.favorite is None else self.favorite.bound):
            self.favorite = trial
            if answer.basis is not None:
                self.book.design_bases[self.given.shape] = answer.basis
        to_beat = self.target.given_cutoff if self.best is None else self.best.objective
        if trial.bound < to_beat and not unswitchable_rows(program, answer).any():
            dispatch = self.model.dispatch(design, self.given.template.values(answer.values))
            self.best = account(self.model.problem, design, dispatch)

    def _nearest_basis(self, design: Design) -> Basis | None:
        """That of the design with the most devices in common, and among those with the most purchases."""
        devices = {purchase.device for purchase in design}
        options = {id(purchase.option) for purchase in design}

        def distance(trial: Trial) -> tuple[int, int]:
            others = {purchase.device for purchase in trial.design}
            return len(devices ^ others), sum(id(purchase.option) not in options for purchase in trial.design)

        solved = [trial for trial in reversed(self.trials.values()) if trial.basis is not None]
        return min(solved, key=distance).basis if solved else None

    def narrowed(self, cutoff: float) -> tuple[Choices | None, float]:
        """Choices that hold all designs below the cutoff, if there are any, and a bound on the others."""
        tree = DesignTree(self.bounds, self.deadline)
        choices = narrowed(self.bounds, tree.survivors(cutoff, MOST_NARROWING_WORK))
        return choices, tree.bound if choices is None else cutoff


def narrowed(bounds: PriceBounds, kept: Sequence[Mask]) -> Choices | None:
    """The narrowest choices that hold these picks of each slot. None if some slot has none."""
    if not all(map(np.any, kept)):
        return None
    choices = [choice.nothing() for choice in bounds.given.model.open_choices]
    for slot, own in zip(bounds.slots, kept, strict=True):
        for number, choice in slot.choices(own):
            choices[number] = choice
    return tuple(choices)


def _usual_price(model: BuildingModel) -> float:
    """Of a kWh, in units of the objective."""
    problem = model.problem
    power = np.abs(grid_rates(problem, "import_kw")["objective"]).sum() / problem.hours.hour_weights.sum()
    fuels = (np.abs(c.rates["objective"]).max() for c in model.components if isinstance(c, Generators))
    return float(max([power, *fuels])) or 1.0
