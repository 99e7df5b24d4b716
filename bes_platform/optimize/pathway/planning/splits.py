"""Questions with a yes or a no about one building's schedule, by which the plans are split in two."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from ...highs import Mask
from .choices import ENVELOPE, HEATING, IS_NEW, SOLAR, Schedule
from .stacks import ChoiceStack

ALL_BITS = -1


class ScheduleSplit(NamedTuple):
    """Whether it `holds` that the `bits` have the `value`, in this year and column of a schedule."""

    building: int
    year: int
    column: int
    bits: int
    value: int
    holds: bool = True

    @property
    def sides(self) -> tuple["ScheduleSplit", "ScheduleSplit"]:
        return self, self._replace(holds=not self.holds)

    def allows(self, places: np.ndarray) -> Mask:
        return np.asarray((places & self.bits == self.value) == self.holds)


def splits_between(building: int, schedules: Schedule) -> Iterator[tuple[ScheduleSplit, Mask]]:
    """Splits that part these schedules in different ways, each with the schedules that it allows.

    Some split parts any two schedules. An envelope is asked for each of its parts, which are its bits.
    """
    alike: dict[tuple[int, bytes], list[ScheduleSplit]] = defaultdict(list)
    for column in (ENVELOPE, HEATING, SOLAR, IS_NEW):
        places = schedules[:, :, column]
        parts = [(1 << bit, 1 << bit) for bit in range(int(places.max()).bit_length())]
        for bits, value in (
            parts if column == ENVELOPE else [(ALL_BITS, x) for x in np.unique(places).tolist()]
        ):
            answers = places & bits == value
            for year in np.flatnonzero(answers.any(axis=0) & ~answers.all(axis=0)).tolist():
                split = ScheduleSplit(building, year, column, bits, value, bool(answers[0, year]))
                alike[column, split.allows(places[:, year]).tobytes()].append(split)
    for (_, allowed), splits in alike.items():
        # Of several years, the middle one leaves least room to get round it on either side.
        yield splits[len(splits) // 2], np.frombuffer(allowed, dtype=bool)


def stack_within(stack: ChoiceStack, splits: Sequence[ScheduleSplit]) -> ChoiceStack:
    """The same buildings, with all that these splits do not allow forbidden."""
    if not (own := [split for split in splits if split.building in stack.buildings]):
        return stack
    choices = stack.choices
    running_eur, heating_eur = choices.running_eur.copy(), choices.heating.cost_eur.copy()
    must_buy = choices.must_buy_heating.copy()
    for split in own:
        [member] = np.flatnonzero(stack.buildings == split.building)
        if split.column != IS_NEW:
            states = np.moveaxis(running_eur[split.year, ..., member], split.column, 0)
            states[~split.allows(np.arange(len(states)))] = np.inf
        elif split.allows(np.ones(1, dtype=int))[0]:
            must_buy[split.year, member] = True
        else:
            heating_eur[split.year, ..., member] = np.inf
    heating = replace(choices.heating, cost_eur=heating_eur)
    return replace(
        stack, choices=replace(choices, running_eur=running_eur, heating=heating, must_buy_heating=must_buy)
    )
