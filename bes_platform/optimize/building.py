"""Designs one building: typical days, search, and a replay through the whole year."""

from ..physics.typical_days import TypicalDays
from .assemble import build_problem, typical_days
from .search import solve
from .task import BuildingResult, BuildingTask


def design_building(task: BuildingTask, days: TypicalDays | None = None) -> BuildingResult:
    days = days or typical_days(task)
    problem, model = build_problem(task, days), task.settings.model
    return BuildingResult(
        problem=problem, days=days.days, solution=solve(problem, model.gap, model.time_limit_s)
    )
