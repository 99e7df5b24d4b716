"""The best way to run a given design."""

from dataclasses import dataclass

import numpy as np

from ..inputs.calendar import Array
from .accounting import account
from .model.building_model import BuildingModel
from .problem import Problem
from .program import Answer, Basis, Deadline, Program, solve_lp, solve_milp
from .solution import Design, Plan
from .switching import solve_days, unswitchable_rows

WHOLE_MILP_NODES = 500


@dataclass(frozen=True)
class Operation:
    # None if there is none, or if the bound passed the cutoff first.
    plan: Plan | None
    # Proven for this design; infinite if it cannot be run.
    bound: float


def operate(problem: Problem, design: Design, gap: float = 0.001) -> Plan | None:
    """Runs the design, whatever the problem has on offer. None if no way was found."""
    model = BuildingModel(problem, [purchase.as_offer() for purchase in design])
    return operate_in(model, design, gap, Deadline()).plan


def operate_in(
    model: BuildingModel,
    design: Design,
    gap: float,
    deadline: Deadline,
    cutoff: float = np.inf,
    start: Basis | None = None,
    scale: float | None = None,
) -> Operation:
    """`gap` is relative to `scale`, which is the size of the objective unless given."""
    program = model.program(model.choices_of(design))
    relaxed = model.relax(program, start, deadline, cutoff)
    if relaxed is None:
        return Operation(None, np.inf)
    if relaxed.bound >= cutoff:
        return Operation(None, relaxed.bound)
    values: Array | None = relaxed.values
    bound = relaxed.bound
    if unswitchable_rows(program, relaxed).any():
        tolerance = gap * (abs(bound) if scale is None else scale)
        bound, values = _switch(program, relaxed, tolerance, cutoff, deadline)
    if values is None:
        return Operation(None, bound)
    plan = account(model.problem, design, model.dispatch(design, model.values(values)))
    return Operation(plan, min(bound, plan.objective))


def _switch(
    program: Program, relaxed: Answer, tolerance: float, cutoff: float, deadline: Deadline
) -> tuple[float, Array | None]:
    days = solve_days(program, relaxed, tolerance, cutoff, deadline)
    if days.values is None and days.bound >= cutoff:
        return days.bound, None
    best = None if days.values is None else _with_switches(program, days.values, relaxed.basis, deadline)
    if best is not None and (best.objective - days.bound <= 2 * tolerance or days.bound >= cutoff):
        return days.bound, best.values
    # An annual limit or carried storage ties the days together more than their prices can tell.
    whole = solve_milp(
        program, None, tolerance, mip_max_nodes=WHOLE_MILP_NODES, time_limit=deadline.remaining_s()
    )
    if whole is None:
        return (np.inf, None) if best is None else (days.bound, best.values)
    if whole.objective < (np.inf if best is None else best.objective):
        best = _with_switches(program, whole.values, relaxed.basis, Deadline()) or best
    return max(days.bound, whole.bound), None if best is None else best.values


def _with_switches(program: Program, values: Array, start: Basis | None, deadline: Deadline) -> Answer | None:
    fixed = program.with_fixed(program.switched_flow >= 0, np.round(values))
    return solve_lp(fixed, None, start, deadline.remaining_s())
