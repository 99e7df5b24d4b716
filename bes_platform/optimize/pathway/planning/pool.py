"""The schedules found so far for all buildings, each with its cost and uses: the master's columns."""

from collections.abc import Mapping, Sequence

import numpy as np

from ....study.calendar import Array
from ...highs import Indices
from .best_schedules import best_schedules
from .choices import Schedule, UsePrices
from .stacks import ChoiceStack


class SchedulePool:
    def __init__(self, stacks: Sequence[ChoiceStack]) -> None:
        self.stacks = stacks
        self.building_count = sum(len(stack.buildings) for stack in stacks)
        self.year_count = len(stacks[0].choices.running_eur)
        # By column.
        self.buildings: Indices = np.empty(0, dtype=np.int64)
        self.schedules: list[Schedule] = []
        self.cost_eur: Array = np.empty(0)
        # By column, kind of use and year.
        self.uses: Array = np.empty((0, 3, self.year_count))
        self._columns: dict[tuple[int, bytes], int] = {}

    def add_best(
        self,
        prices: UsePrices,
        most: int = 1,
        reach: float = 0.0,
        *,
        within: Sequence[ChoiceStack] | None = None,
    ) -> tuple[Array, float, Indices]:
        """Adds each building's best schedules at these prices, of those that the stacks `within` allow.

        Returns each building's least priced cost, the regret below which no schedule is missing, and the
        schedules' columns in the order of the buildings.
        """
        least, complete_below, found = np.empty(self.building_count), np.inf, []
        for stack in within or self.stacks:
            best = best_schedules(stack.choices, prices, most, reach)
            least[stack.buildings] = best.least
            complete_below = min(complete_below, float(best.complete_below.min()))
            found.append((stack, best.members, best.schedules))
        return least, complete_below, self._add(found)

    def add_given(self, schedules: Mapping[int, Schedule]) -> Indices:
        """Adds those of these schedules, by building, that are allowed, and returns their columns."""
        found = []
        for stack in self.stacks:
            members = np.flatnonzero([building in schedules for building in stack.buildings])
            if len(members):
                found.append(
                    (stack, members, np.array([schedules[each] for each in stack.buildings[members]]))
                )
        return self._add(found)

    def priced(self, prices: UsePrices) -> Array:
        return prices.cost_weight * self.cost_eur + np.tensordot(self.uses, prices.of_use)

    def _add(self, found: Sequence[tuple[ChoiceStack, Indices, Schedule]]) -> Indices:
        columns, parts = [], [(self.buildings, self.cost_eur, self.uses)]
        for stack, members, schedules in found:
            cost_eur, uses = stack.account(members, schedules)
            buildings, new = stack.buildings[members], []
            for row in np.flatnonzero(np.isfinite(cost_eur)):
                key = (int(buildings[row]), schedules[row].tobytes())
                if key not in self._columns:
                    self._columns[key] = len(self.schedules)
                    self.schedules.append(schedules[row])
                    new.append(row)
                columns.append(self._columns[key])
            parts.append((buildings[new], cost_eur[new], uses[new]))
        self.buildings, self.cost_eur, self.uses = map(np.concatenate, zip(*parts, strict=True))
        added = np.array(columns, dtype=np.int64)
        return added[self.buildings[added].argsort(kind="stable")]
