"""A quick subset of `python -m benchmarks.agreement`, and proof that the comparison can fail."""

from dataclasses import replace

import pytest

from bes_platform.optimize.search.best_design import solve
from reference.agreement import PRINTED_GAP, SEARCH_GAP, disagreements
from reference.instances import random_problem
from reference.printed import PrintedResult, solve_printed

# Those that the printed model solves quickest. Half of them, the odd ones, are `hourly`.
SEEDS = (0, 2, 4, 6, 8, 12, 20, 22, 28, 30, 36, 40, 1, 3, 7, 13, 15, 19, 21, 27, 35, 37, 59, 61)


@pytest.mark.parametrize("seed", SEEDS)
def test_the_search_agrees_with_the_printed_model(seed):
    problem = random_problem(seed)
    printed = solve_printed(problem, PRINTED_GAP, small=True)
    assert printed.proves(PRINTED_GAP)
    assert disagreements(problem, solve(problem, SEARCH_GAP), printed) == []


@pytest.mark.parametrize(
    ("seed", "printed"),
    [
        # An idle heater, whose row of annual heat must not tie the days together.
        (79, PrintedResult(infeasible=False, objective=12_936.06, lower_bound=12_846.54)),
        # Two heaters that differ in little but their minimum load.
        (159, PrintedResult(infeasible=False, objective=3_115.99, lower_bound=None)),
    ],
)
def test_it_proves_what_the_printed_model_leaves_open_after_a_minute(seed, printed):
    problem = random_problem(seed)
    solution = solve(problem, SEARCH_GAP)
    assert disagreements(problem, solution, printed) == []
    assert solution.nodes < 100


def test_each_kind_of_disagreement_is_reported():
    problem = random_problem(0)
    solution = solve(problem, SEARCH_GAP)
    plan = solution.plan

    def found(factor=1.0, infeasible=False, **changes):
        cost = factor * plan.objective
        printed = PrintedResult(infeasible=infeasible, objective=cost, lower_bound=cost)
        return " ".join(disagreements(problem, replace(solution, **changes), printed))

    assert found() == ""
    assert "below the printed bound" in found(1.01)
    assert "above the printed cost" in found(0.98)
    assert "misses the printed cost" in found(0.98)
    assert "printed is infeasible" in found(infeasible=True)
    assert "but printed costs" in found(status="infeasible", plan=None)
    assert "feasible at" in found(status="feasible")
    assert "co2_kg" in found(plan=replace(plan, co2_kg=plan.co2_kg + 10))
