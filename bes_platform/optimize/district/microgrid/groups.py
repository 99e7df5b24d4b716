"""Runs one design for each member together, a few members at a time, with binary on/off decisions."""

from collections.abc import Sequence
from itertools import repeat

import numpy as np

from ....study.calendar import Array
from ....study.kinds import Generator
from ...highs import Deadline, OutOfTime
from ...problem import Problem
from ...solution import Design, Plan
from ..shared_power.connection import Connection
from ..shared_power.joint_dispatch import Together
from .master import moves_power
from .pricing import Map

GROUP_BUILDINGS = 10
# On/off devices in one MILP take far longer than each alone. Among many, one to a group will do, as the
# next groups make up for its rounding.
GROUP_SWITCHES_AMONG_FEW, FEW_SWITCHES = 3, 6
# The groups take at most so many turns. Those of one turn run in parallel, and cannot make up for each other.
MOST_TURNS = 20


def run_in_groups(
    connection: Connection,
    problems: Sequence[Problem],
    plans: Sequence[Plan],
    usages: Array,
    tolerance_eur: float,
    deadline: Deadline,
    map_: Map,
) -> list[Plan]:
    """Each group runs against the others' new plans, or against their `usages` while they have none.

    The members of a group that finds no way keep their `plans`.
    """
    plans, usages, designs = list(plans), usages.copy(), [plan.design for plan in plans]
    groups = _groups(problems, designs)
    # Members with no on/off decisions need next to none of the tolerance.
    has_switches = np.array(list(map(_switches, problems, designs))) > 0
    sizes_eur = np.maximum(np.abs([plan.costs.devices_eur for plan in plans]) * has_switches, 1.0)
    tolerances_eur = tolerance_eur * sizes_eur / sizes_eur.sum()
    at_once = -(-len(groups) // MOST_TURNS)
    for first in range(0, len(groups), at_once):
        turn = groups[first : first + at_once]
        found = map_(
            run_group,
            repeat(connection),
            [[problems[member] for member in group] for group in turn],
            [[designs[member] for member in group] for group in turn],
            [usages.sum(axis=0) - usages[group].sum(axis=0) for group in turn],
            [float(tolerances_eur[group].sum()) for group in turn],
            repeat(deadline.remaining_s()),
        )
        for group, own in zip(turn, found, strict=True):
            if not own:
                deadline.remaining_s()
            for member, plan in zip(group, own or [plans[m] for m in group], strict=True):
                plans[member], usages[member] = plan, connection.usage(problems[member], plan)
    return plans


def run_group(
    connection: Connection,
    problems: Sequence[Problem],
    designs: Sequence[Design],
    others: Array,
    tolerance_eur: float,
    limit_s: float,
) -> list[Plan]:
    """Empty if no way was found in time. `others` is the usage of the rest of the district."""
    deadline, together = Deadline(limit_s), Together(connection, problems, designs, others)
    try:
        relaxed = together.relax(deadline)
        return (relaxed and together.plans(relaxed, tolerance_eur, deadline)) or []
    except OutOfTime:
        return []


def _generators(design: Design) -> list[Generator]:
    return [each for purchase in design if isinstance(each := purchase.option.product, Generator)]


def _switches(problem: Problem, design: Design) -> int:
    return sum(problem.part_load == "hourly" or each.facts.is_always_switched for each in _generators(design))


def _is_flexible(design: Design) -> bool:
    moving = sum(moves_power(purchase.option.product) for purchase in design)
    return moving > sum(each.facts.is_always_switched for each in _generators(design))


def _groups(problems: Sequence[Problem], designs: Sequence[Design]) -> list[list[int]]:
    """Members with on/off devices come first, so that the others can make up for their rounding."""
    switches = list(map(_switches, problems, designs))
    most = GROUP_SWITCHES_AMONG_FEW if sum(switches) <= FEW_SWITCHES else 1
    groups: list[list[int]] = [[]]
    for member in sorted(
        range(len(designs)), key=lambda m: (switches[m], _is_flexible(designs[m])), reverse=True
    ):
        last = groups[-1]
        if len(last) >= GROUP_BUILDINGS or (last and sum(switches[m] for m in (*last, member)) > most):
            groups.append([])
        groups[-1].append(member)
    return groups
