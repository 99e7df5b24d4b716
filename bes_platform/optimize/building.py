"""Designs one building: typical days, search, and a replay through the whole year."""

from dataclasses import replace

from ..physics.typical_days import TypicalDays
from .assemble import build_problem, typical_days
from .diagnosis import diagnose
from .envelope import choose_envelope, varies_envelope
from .sizing import solve_sized
from .task import BuildingResult, BuildingTask


def design_building(task: BuildingTask, days: TypicalDays | None = None) -> BuildingResult:
    days = days or typical_days(task)
    if varies_envelope(task):
        result = choose_envelope(task, days)
    else:
        problem, solution = solve_sized(build_problem(task, days), task.settings)
        result = BuildingResult(problem=problem, days=days.days, solution=solution)
    if result.solution.status == "infeasible":
        return replace(result, solution=replace(result.solution, message=diagnose(result.problem, days.days)))
    return result
