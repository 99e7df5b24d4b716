"""Runs a known design at new prices, on those days alone that could be run better than is known."""

from dataclasses import dataclass, replace

import numpy as np

from ....study.calendar import Array
from ...highs import NO_DAY, Basis, Deadline, Mask
from ...model.accounting import account
from ...model.building_model import BuildingModel
from ...problem import Problem
from ...search.daily_milps import unswitchable_rows
from ...search.fixed_design import switch
from ...solution import Design, Plan
from .master import periods_of


@dataclass(frozen=True, eq=False)
class Rerun:
    # None if the design cannot beat the cutoff.
    plan: Plan | None
    # The periods in which the plan holds. In the others, it may break a minimum load.
    periods: Mask
    # Where the design's next run can start.
    basis: Basis | None


def rerun(
    problem: Problem,
    design: Design,
    known_eur: Array,
    cutoff_eur: float,
    gap: float,
    start: Basis | None = None,
) -> Rerun:
    """`known_eur` is the least known running cost of each period.

    The LP bounds each period, and takes a small part of the time that its on/off decisions do.
    """
    model = BuildingModel(problem, [purchase.as_offer() for purchase in design])
    program, deadline = model.program(model.choices_of(design)), Deadline()
    periods = periods_of(problem)
    wanted = np.ones(len(periods), dtype=bool)
    relaxed = model.relax(program, start, deadline, cutoff_eur)
    if relaxed is None or relaxed.bound >= cutoff_eur:
        return Rerun(None, np.zeros_like(wanted), None if relaxed is None else relaxed.basis)
    values, is_dated = relaxed.values, program.column_day != NO_DAY
    if unswitchable_rows(program, relaxed).any():
        least_eur = periods @ np.bincount(program.column_day[is_dated], (program.cost * values)[is_dated])
        tolerance_eur = gap * abs(relaxed.bound)
        # A MILP leaves about half of its tolerance open, so it would gain nothing below that.
        wanted = known_eur - least_eur > 0.5 * tolerance_eur / len(periods)
        is_binary = (wanted @ periods > 0)[program.column_day]
        program = replace(program, switched_flow=np.where(is_binary, program.switched_flow, -1))
        if unswitchable_rows(program, relaxed).any():
            switched = switch(program, relaxed, tolerance_eur * wanted.mean(), cutoff_eur, deadline)
            if switched.values is None:
                return Rerun(None, np.zeros_like(wanted), relaxed.basis)
            values = switched.values
    return Rerun(
        account(problem, design, model.dispatch(design, model.values(values))), wanted, relaxed.basis
    )
