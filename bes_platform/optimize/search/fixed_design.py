"""The best way to run a given design."""

from dataclasses import dataclass, replace

import numpy as np

from ...study.calendar import Array
from ..highs import Answer, Basis, Deadline, Program, solve_lp, solve_milp
from ..model.accounting import account
from ..model.building_model import BuildingModel
from ..model.given_design import GivenDesignModel
from ..model.sheet import Shape
from ..problem import Problem
from ..solution import Design, Plan
from .daily_milps import NODES_PER_EFFORT, WHOLE_MILP_NODES, Switched, solve_days, unswitchable_rows


@dataclass(frozen=True)
class Operation:
    # None if there is none, or if the bound passed the cutoff first.
    plan: Plan | None
    # Proven for this design; infinite if it cannot be run.
    bound: float
    # What on/off operation added to each day, as far as that was worked out.
    premiums: Array


def operate(
    problem: Problem, design: Design, gap: float = 0.001, bases: dict[Shape, Basis] | None = None
) -> Plan | None:
    """Runs the design, whatever the problem has on offer. None if no way was found.

    Runs that share `bases` each start from the last one of the same shape.
    """
    model = BuildingModel(problem, [purchase.as_offer() for purchase in design])
    if model.broken_conditions(design):
        return None
    given = GivenDesignModel(model)
    program = given.program(design)
    if (relaxed := solve_lp(program, given.unswitched_rows, (bases or {}).get(given.shape))) is None:
        return None
    if bases is not None and relaxed.basis is not None:
        bases[given.shape] = relaxed.basis
    if unswitchable_rows(program, relaxed).any():
        return operate_in(model, design, gap, Deadline()).plan
    return account(problem, design, model.dispatch(design, given.template.values(relaxed.values)))


def operate_relaxed(problem: Problem, design: Design, bases: dict[Shape, Basis]) -> Plan | None:
    """Like `operate`, but with no minimum loads. Its plan is a quick guide, and may be impossible.

    The design is one from the problem's offers, so the model is the one that its search has compiled.
    """
    model = BuildingModel(problem)
    given = GivenDesignModel(model)
    if (relaxed := solve_lp(given.program(design), given.unswitched_rows, bases.get(given.shape))) is None:
        return None
    if relaxed.basis is not None:
        bases[given.shape] = relaxed.basis
    return account(problem, design, model.dispatch(design, given.template.values(relaxed.values)))


def operate_in(
    model: BuildingModel,
    design: Design,
    gap: float,
    deadline: Deadline,
    cutoff: float = np.inf,
    start: Basis | None = None,
    scale: float | None = None,
    effort: int = 0,
) -> Operation:
    """Runs a design from the model's offers. `gap` is relative to `scale`, or else to the objective."""
    program = model.program(model.choices_of(design))
    relaxed = model.relax(program, start, deadline, cutoff)
    bound, premiums = np.inf if relaxed is None else relaxed.bound, np.zeros(model.shape.days)
    if relaxed is None or bound >= cutoff:
        return Operation(None, bound, premiums)
    values: Array | None = relaxed.values
    if unswitchable_rows(program, relaxed).any():
        tolerance = gap * (abs(bound) if scale is None else scale)
        if model.problem.part_load == "hourly":
            rough = solve_days(program, relaxed, tolerance, cutoff, deadline, counts_only=True)
            if rough.bound >= cutoff:
                return Operation(None, rough.bound, premiums)
            premiums = rough.premiums
        switched = switch(program, relaxed, tolerance, cutoff, deadline, premiums, effort)
        bound, values, premiums = switched.bound, switched.values, switched.premiums
    if values is None:
        return Operation(None, bound, premiums)
    plan = account(model.problem, design, model.dispatch(design, model.values(values)))
    return Operation(plan, min(bound, plan.objective), premiums)


def switch(
    program: Program,
    relaxed: Answer,
    tolerance: float,
    cutoff: float,
    deadline: Deadline,
    expected: Array | None = None,
    effort: int = 0,
) -> Switched:
    """Makes the on/off decisions of a fixed design binary. The values, if any, are feasible."""
    days = solve_days(program, relaxed, tolerance, cutoff, deadline, expected, effort=effort)
    if days.values is None:
        return days
    best = _with_switches(program, days.values, relaxed.basis, deadline)
    days = replace(days, values=None if best is None else best.values)
    as_expected = max(days.bound + 2 * tolerance, days.objective + 0.1 * tolerance)
    if best is not None and best.objective <= as_expected:
        return days
    # Something ties the days together. Here a solution counts most, so HiGHS keeps its heuristics.
    nodes = WHOLE_MILP_NODES * NODES_PER_EFFORT**effort
    whole = solve_milp(program, None, tolerance, mip_max_nodes=nodes, time_limit=deadline.remaining_s())
    if whole is None:
        return replace(days, bound=np.inf) if best is None else days
    if whole.objective < (np.inf if best is None else best.objective):
        best = _with_switches(program, whole.values, relaxed.basis, Deadline()) or best
    return replace(days, bound=max(days.bound, whole.bound), values=None if best is None else best.values)


def _with_switches(program: Program, values: Array, start: Basis | None, deadline: Deadline) -> Answer | None:
    fixed = program.with_fixed(program.switched_flow >= 0, np.round(values))
    return solve_lp(fixed, None, start, deadline.remaining_s())
