"""Buildings whose choices have one shape, stacked so that each array operation serves them all."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, fields, is_dataclass, replace
from typing import Any

import numpy as np

from ....study.calendar import Array
from ...highs import Indices
from .choices import ENVELOPE, HEATING, IS_NEW, SOLAR, BuildingChoices, Schedule

# One year's states of so many buildings fit in a processor's cache.
STACK_SIZE = 64


@dataclass(frozen=True, eq=False)
class ChoiceStack:
    # Each building's place in the portfolio.
    buildings: Indices
    choices: BuildingChoices

    def account(self, members: Indices, schedules: Schedule) -> tuple[Array, Array]:
        """Each schedule's cost, infinite if it is not allowed, and its uses by kind and year.

        `members` holds the place in this stack of each schedule's building.
        """
        choices, member = self.choices, members[:, None]
        years = np.arange(schedules.shape[1])
        before = np.concatenate([np.zeros_like(schedules[:, :1]), schedules[:, :-1]], axis=1)
        envelope, heating, solar = (schedules[..., axis] for axis in (ENVELOPE, HEATING, SOLAR))
        is_new = schedules[..., IS_NEW] > 0
        cost_eur = choices.running_eur[years, envelope, heating, solar, member]
        spending_eur, is_project = np.zeros(cost_eur.shape), np.zeros(cost_eur.shape, dtype=bool)
        bills_eur = [
            choices.tenant_heating_eur[years, first[..., ENVELOPE], second[..., HEATING], member]
            for first, second in ((before, before), (schedules, before), (schedules, schedules))
        ]
        for axis, moves, is_step, rise_eur in (
            (ENVELOPE, choices.envelope, envelope != before[..., ENVELOPE], bills_eur[1] - bills_eur[0]),
            (HEATING, choices.heating, is_new, bills_eur[2] - bills_eur[1]),
            (SOLAR, choices.solar, solar != before[..., SOLAR], 0.0),
        ):
            step = (years, before[..., axis], schedules[..., axis], member)
            step_eur = np.where(rise_eur > moves.headroom_eur[step], np.inf, moves.cost_eur[step])
            cost_eur += np.where(is_step, step_eur, 0.0)
            spending_eur += np.where(is_step, moves.spending_eur[step], 0.0)
            is_project |= is_step
        bought = np.maximum.accumulate(np.where(is_new, years, 0), axis=1)
        is_worn = years - bought >= choices.life_years[heating, member]
        is_missing = ~is_new & (choices.must_buy_heating[years, member] | (heating != before[..., HEATING]))
        cost_eur[is_worn | is_missing] = np.inf
        residual_eur = choices.residual_eur[bought[:, -1], heating[:, -1], members] * is_new.any(axis=1)
        co2_kg = choices.co2_kg[years, envelope, heating, solar, member]
        return cost_eur.sum(axis=1) - residual_eur, np.stack([spending_eur, co2_kg, is_project], axis=1)


def stacks(portfolio: Iterable[BuildingChoices]) -> list[ChoiceStack]:
    """Stacks the buildings as they come, so that their arrays are not all held twice."""
    full: list[ChoiceStack] = []
    filling: dict[tuple[int, ...], dict[int, BuildingChoices]] = defaultdict(dict)
    for place, choices in enumerate(portfolio):
        shape = choices.running_eur.shape
        filling[shape][place] = choices
        if len(filling[shape]) == STACK_SIZE:
            full.append(_stack(filling.pop(shape)))
    return full + [_stack(rest) for rest in filling.values()]


def stacks_of(whole: Sequence[ChoiceStack], buildings: Indices) -> list[ChoiceStack]:
    """A portfolio of just these buildings, in this order."""
    places = {b: (stack, member) for stack in whole for member, b in enumerate(stack.buildings.tolist())}
    return stacks(
        _member(stack.choices, member) for stack, member in map(places.__getitem__, buildings.tolist())
    )


def _member(stacked: Any, member: int) -> Any:
    if not is_dataclass(stacked):
        return stacked[..., member]
    own = {field.name: _member(getattr(stacked, field.name), member) for field in fields(stacked)}
    return replace(stacked, **own)  # type: ignore[type-var]


def _stack(members: dict[int, BuildingChoices]) -> ChoiceStack:
    return ChoiceStack(np.array(list(members)), _stacked(list(members.values())))


def _stacked(parts: Sequence[Any]) -> Any:
    if not is_dataclass(first := parts[0]):
        return np.stack(parts, axis=-1)
    stacked = {field.name: _stacked([getattr(part, field.name) for part in parts]) for field in fields(first)}
    return parts[0].__class__(**stacked)
