"""Makes the hourly on/off decisions binary, one small MILP per day."""

from dataclasses import dataclass, replace

import numpy as np

from ..inputs.calendar import Array
from .program import NO_DAY, Answer, Deadline, Indices, Mask, Program, solve_milp

SEVERAL_DAYS = -2
# A limit on nodes, unlike one on time, gives the same answer on every machine.
DAY_OPTIONS = {
    "mip_max_nodes": 2000,
    "mip_heuristic_run_feasibility_jump": False,
    "mip_heuristic_run_rins": False,
    "mip_heuristic_run_rens": False,
    "mip_heuristic_run_root_reduced_cost": False,
    "mip_detect_symmetry": False,
    "mip_allow_restart": False,
    "mip_pscost_minreliable": 0,
}


@dataclass(frozen=True, eq=False)
class Switched:
    # Proven on the whole program, with its switches binary. Infinite if a day has no solution.
    bound: float
    # Each day's columns from that day's MILP; None if one ended without values.
    values: Array | None
    # How far the days' own copies of each design column strayed from the LP, summed.
    stray: Array


def row_days(program: Program) -> Indices:
    day = program.column_day[program.entry_columns]
    dated = day != NO_DAY
    first, last = np.full(len(program.row_min), day.max() + 1), np.full(len(program.row_min), NO_DAY)
    np.minimum.at(first, program.entry_rows[dated], day[dated])
    np.maximum.at(last, program.entry_rows[dated], day[dated])
    return np.where(first < last, SEVERAL_DAYS, last)


def unswitchable_rows(program: Program, relaxed: Answer) -> Mask:
    """The rows that break when the LP's switches are simply set to match its flows."""
    return program.violated_rows(program.with_switches_set(relaxed.values))


def solve_days(
    program: Program, relaxed: Answer, tolerance: float, cutoff: float, deadline: Deadline
) -> Switched:
    """Lagrangian decomposition at the LP's duals.

    Rows that span days are priced. Each day gets its own copy of the design, priced at what the day's rows
    pay for it. At these prices the days' LPs add up to the whole LP, so whatever more their MILPs cost
    adds to its bound. `tolerance` is the absolute gap of all days together.
    """
    assert relaxed.duals is not None
    row_day, is_design = row_days(program), program.column_day == NO_DAY
    cost = program.cost - program.priced(relaxed.duals * (row_day == SEVERAL_DAYS))
    values: Array | None = program.with_switches_set(relaxed.values)
    days = np.unique(row_day[unswitchable_rows(program, relaxed) & (row_day >= 0)])
    bound, stray = relaxed.bound, np.zeros(len(cost))
    for done, day in enumerate(days):
        own_rows, own_columns = row_day == day, program.column_day == day
        day_cost = np.where(is_design, program.priced(relaxed.duals * own_rows), cost * own_columns)
        rows = own_rows | (row_day == NO_DAY)
        answer = _solve_day(
            replace(program, cost=day_cost, offset=0.0), rows, tolerance / (len(days) - done), deadline
        )
        if answer is None:
            return Switched(np.inf, None, stray)
        premium = max(answer.bound - day_cost @ relaxed.values, 0.0)
        bound += premium
        if np.isfinite(answer.objective):
            tolerance = max(tolerance - (answer.objective - answer.bound), 0.2 * tolerance)
            stray += np.abs(answer.values - relaxed.values) * is_design
            values = None if values is None else np.where(own_columns, answer.values, values)
        else:
            values = None
        if bound >= cutoff:
            return Switched(bound, values if done == len(days) - 1 else None, stray)
    return Switched(bound, values, stray)


def _solve_day(program: Program, rows: Mask, gap: float, deadline: Deadline) -> Answer | None:
    idle_rows = rows & program.rows_with(program.idle_switches)
    answer = solve_milp(program, rows & ~idle_rows, gap, time_limit=deadline.remaining_s(), **DAY_OPTIONS)
    if answer is None or not np.isfinite(answer.objective):
        return answer
    values = np.where(program.idle_switches, program.with_switches_set(answer.values), answer.values)
    if (program.violated_rows(values) & idle_rows).any():
        return solve_milp(program, rows, gap, time_limit=deadline.remaining_s(), **DAY_OPTIONS)
    return replace(answer, values=values)
