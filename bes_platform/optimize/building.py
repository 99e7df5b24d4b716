"""Designs one building: typical days, search, and a replay through the whole year."""

from dataclasses import replace

from ..physics.typical_days import TypicalDays
from .assemble import build_problem, typical_days
from .diagnosis import diagnose
from .sizing import solve_sized
from .task import BuildingResult, BuildingTask


def design_building(task: BuildingTask, days: TypicalDays | None = None) -> BuildingResult:
    days = days or typical_days(task)
    problem, solution = solve_sized(build_problem(task, days), task.settings)
    if solution.status == "infeasible":
        solution = replace(solution, message=diagnose(problem, days.days))
    return BuildingResult(problem=problem, days=days.days, solution=solution)
