"""The decomposed microgrid beside the first release's and the compact one, and as the district grows.

python -m benchmarks.microgrid [release] [agreement] [scaling] [--quick]

Districts are drawn from the example microgrid-136, and times are of one core. For the wall clock of
the whole example, see `benchmarks.release`.
"""

import argparse
from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np

from bes_platform.optimize.building.task import BuildingResult, BuildingTask
from bes_platform.optimize.district.microgrid.design import design_microgrid
from bes_platform.optimize.district.shared_power.settlement import DistrictSolution
from bes_platform.optimize.district.totals import design_alone, shared_days
from reference.release import RELEASED_COMMIT
from reference.studies import study_tasks

from .beside_release import released_and_today
from .common import EXAMPLES, ROUNDING_EUR, Timed, peak_memory_mb, print_table, timed

# Design heat loads of the paper's small and large buildings.
LOADS_KW = {"small": (5.0, 15.0), "large": (25.0, 42.0)}
# On all 12 days, HiGHS needs hours for the compact model.
AGREEMENT_DAYS = 3


def drawn(tasks: Sequence[BuildingTask], count: int, seed: int = 0) -> list[BuildingTask]:
    return [tasks[at] for at in sorted(np.random.default_rng(seed).choice(len(tasks), count, replace=False))]


def separately(tasks: Sequence[BuildingTask]) -> list[BuildingResult]:
    days = shared_days(tasks)
    return [design_alone(task, days) for task in tasks]


def together(task: BuildingTask, alone: Sequence[BuildingResult], **keys: Any) -> Timed[DistrictSolution]:
    settings = task.settings.model_copy(update={"district": task.settings.district.model_copy(update=keys)})
    plans = [result.solution.plan for result in alone if result.solution.plan]
    return timed(lambda: design_microgrid([result.problem for result in alone], plans, settings))


def figures(run: Timed[DistrictSolution]) -> tuple[float, float | None, float]:
    assert run.value.settlement is not None
    return run.value.settlement.totals.annual_cost_eur, run.value.lower_bound, run.cpu_s


def separate_eur(alone: Sequence[BuildingResult]) -> float:
    return sum(result.solution.plan.costs.total_eur for result in alone if result.solution.plan)


def agreement(stock: Sequence[BuildingTask], counts: Sequence[int], limit_s: float) -> Iterator[list[object]]:
    for count in counts:
        for kind, (least_kw, most_kw) in LOADS_KW.items():
            fitting = [task for task in stock if least_kw <= task.demand.design_heat_load_kw <= most_kw]
            tasks = [task.with_model(typical_days=AGREEMENT_DAYS) for task in drawn(fitting, count)]
            alone = separately(tasks)
            decomposed = figures(together(tasks[0], alone))
            compact = figures(together(tasks[0], alone, microgrid_method="compact", time_limit_s=limit_s))
            yield [
                f"{count} {kind}",
                separate_eur(alone),
                *decomposed,
                *compact,
                100 * (decomposed[0] / compact[0] - 1),
            ]
            for (_, bound_eur, _), (cost_eur, _, _) in ((decomposed, compact), (compact, decomposed)):
                if bound_eur is not None and bound_eur > cost_eur + ROUNDING_EUR:
                    raise SystemExit("The bound of one method exceeds the cost of the other.")


def scaling(stock: Sequence[BuildingTask], counts: Sequence[int]) -> Iterator[list[object]]:
    first_s = None
    for count in counts:
        tasks = drawn(stock, count)
        alone = separately(tasks)
        cost_eur, bound_eur, cpu_s = figures(together(tasks[0], alone))
        first_s = first_s or cpu_s / count
        gap = None if bound_eur is None else 100 * (1 - bound_eur / cost_eur)
        yield [count, separate_eur(alone), cost_eur, gap, cpu_s, cpu_s / count / first_s, peak_memory_mb()]


def beside_release(count: int) -> Iterator[list[object]]:
    runs = released_and_today("timed_studies.py", "microgrid", EXAMPLES / "microgrid-136", "as_built", count)
    released, today = (run.iloc[0] for run in runs)
    for name, run in ((RELEASED_COMMIT, released), ("Today", today)):
        ratio = (released.alone_s + released.together_s) / (run.alone_s + run.together_s)
        yield [
            name,
            run.cost_eur,
            100 * (1 - run.bound_eur / run.cost_eur),
            run.alone_s,
            run.together_s,
            ratio,
        ]
    if released.bound_eur > today.cost_eur or today.bound_eur > released.cost_eur:
        raise SystemExit("The bound of one exceeds the cost of the other.")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parts = ["release", "agreement", "scaling"]
    parser.add_argument("parts", nargs="*", metavar="|".join(parts), default=parts)
    parser.add_argument("--buildings", type=int, default=34, help="How many run beside the release")
    parser.add_argument("--quick", action="store_true", help="3 buildings, and 4 against 14")
    parser.add_argument("--limit", type=float, default=45.0, help="Seconds for each compact MILP")
    arguments = parser.parse_args()
    if unknown := set(arguments.parts) - set(parts):
        parser.error(f"No part {', '.join(unknown)}. Choose from {', '.join(parts)}.")
    if "release" in arguments.parts:
        count = 3 if arguments.quick else arguments.buildings
        header = ["Code", "Microgrid EUR", "Gap %", "Each alone, CPU s", "Together, CPU s", "Times as fast"]
        print_table(f"{count} buildings", header, beside_release(count))
    stock = list(study_tasks(EXAMPLES / "microgrid-136").values())
    if "scaling" in arguments.parts:
        header = [
            "Buildings",
            "Separate EUR",
            "Microgrid EUR",
            "Gap %",
            "CPU s",
            "Per building, of first",
            "MB",
        ]
        print_table("Decomposed, 12 days", header, scaling(stock, (4, 14) if arguments.quick else (14, 136)))
    if "agreement" in arguments.parts:
        each = [
            f"{method} {what}" for method in ("Decomposed", "Compact") for what in ("EUR", "bound", "CPU s")
        ]
        rows = agreement(stock, (3,) if arguments.quick else (3, 10), arguments.limit)
        print_table(
            f"Both methods, {AGREEMENT_DAYS} days", ["District", "Separate EUR", *each, "Above %"], rows
        )


if __name__ == "__main__":
    main()
