"""`bes run` beside the first release, on the same edition 1 studies. Needs two idle cores.

python -m benchmarks.release [ten-homes] [houses] [microgrid-136] [optimized] [fronts] [examples]

`optimized` and `fronts` are the ten homes with that efficiency class, and with fronts of five points.
`examples` stands for the six that the release ships. Exits with 1 if a cost differs by more than its gap.
"""

import argparse
import compileall
import shutil
import tempfile
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

from bes_platform.warehouse.location import open_warehouse
from reference.release import RELEASED_COMMIT, Release, install_release

from .common import ROOT, ROUNDING_EUR, TEN_HOMES, print_table
from .portfolio import write_study
from .runs import Measured, measure

# How many times as fast each study should run.
TARGETS = {"ten-homes": 2, "houses": 3, "microgrid-136": 2, "optimized": 3, "fronts": 3}
MODEL_KEYS = {"optimized": 'efficiency_classes = ["optimized"]', "fronts": "pareto_points = 5"}
WORKERS = 2
COSTS = """
    SELECT concat_ws(', ', scenario, efficiency_class, building_id), annual_cost_eur, gap FROM building_kpis
    UNION ALL
    SELECT concat_ws(', ', scenario, efficiency_class, district_id, supply), annual_cost_eur, gap
    FROM district_kpis"""


@dataclass(frozen=True)
class Difference:
    """Between the two costs of one building or district."""

    name: str
    released_eur: float
    today_eur: float
    # The wider of the two. A heat network has none.
    gap: float | None

    @property
    def share(self) -> float:
        return (self.today_eur - self.released_eur) / max(abs(self.today_eur), abs(self.released_eur), 1.0)

    @property
    def exceeds_gap(self) -> bool:
        differs = abs(self.today_eur - self.released_eur) > ROUNDING_EUR
        return self.gap is not None and differs and abs(self.share) > self.gap


@dataclass(frozen=True)
class Comparison:
    name: str
    released: Measured
    today: Measured
    differences: list[Difference]


def compare(name: str, study: Path, release: Release, scratch: Path) -> Comparison:
    copies = [
        shutil.copytree(study, scratch / f"{name}-{code}", ignore=shutil.ignore_patterns("results"))
        for code in ("released", "today")
    ]
    runs = measure(copies[0], WORKERS, release.environment), measure(copies[1], WORKERS)
    released, today = map(_costs, copies)
    if unmatched := released.keys() ^ today.keys():
        raise SystemExit(f"In {name}, only one of the two runs has a cost for: {sorted(unmatched)}")
    differences = []
    for key, (released_eur, released_gap) in released.items():
        today_eur, today_gap = today[key]
        gap = None if released_gap is None or today_gap is None else max(released_gap, today_gap)
        differences.append(Difference(key, released_eur, today_eur, gap))
    return Comparison(name, *runs, differences)


def _costs(study: Path) -> dict[str, tuple[float, float | None]]:
    with open_warehouse(study / "results") as warehouse:
        rows = warehouse.execute(COSTS).fetchall()
    return {name: (cost_eur, gap) for name, cost_eur, gap in rows if cost_eur is not None}


def _studies(names: list[str], house_count: int, release: Release, scratch: Path) -> dict[str, Path]:
    shipped = {folder.name: folder for folder in sorted(release.examples.iterdir())}
    known = shipped | {
        "ten-homes": TEN_HOMES,
        "houses": write_study(scratch / "houses", house_count, "default"),
    }
    for name, key in MODEL_KEYS.items():
        known[name] = shutil.copytree(TEN_HOMES, scratch / name)
        with (known[name] / "study.toml").open("a") as settings:
            settings.write(f"\n[model]\n{key}\n")
    names = [each for name in names for each in (shipped if name == "examples" else [name])]
    if unknown := set(names) - set(known):
        raise SystemExit(f"No study {', '.join(unknown)}. Choose from examples, {', '.join(known)}.")
    return {name: known[name] for name in names}


def _row(each: Comparison) -> tuple[object, ...]:
    released, today, shares = each.released, each.today, [100 * cost.share for cost in each.differences]
    return (
        each.name,
        today.buildings,
        released.wall_s,
        today.wall_s,
        released.wall_s / today.wall_s,
        TARGETS.get(each.name),
        released.cpu_s,
        today.cpu_s,
        f"{min(shares):+.2f} to {max(shares):+.2f}",
    )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("studies", nargs="*", default=list(TARGETS), help="or any one example")
    parser.add_argument("--houses", type=int, default=1000, help="the target is for 1,000")
    arguments = parser.parse_args()
    # pip has done this for the release.
    for folder in ("bes_platform", "assets"):
        compileall.compile_dir(ROOT / folder, quiet=1)
    beyond_gap: list[tuple[object, ...]] = []

    def rows(scratch: Path) -> Iterator[tuple[object, ...]]:
        release = install_release(scratch / "release")
        for name, study in _studies(arguments.studies, arguments.houses, release, scratch).items():
            yield _row(comparison := compare(name, study, release, scratch))
            for cost in (cost for cost in comparison.differences if cost.exceeds_gap):
                beyond_gap.append((name, cost.name, cost.released_eur, cost.today_eur, f"{cost.gap:.2%}"))

    times = ("Released, s", "Today, s", "Times as fast", "Target", "Released, CPU s", "Today, CPU s")
    with tempfile.TemporaryDirectory() as scratch:
        header = ("Study", "Designs", *times, "Costs differ by, %")
        print_table(f"Beside {RELEASED_COMMIT}, on {WORKERS} workers", header, rows(Path(scratch)))
    if beyond_gap:
        print_table(
            "Beyond their gap", ("Study", "Cost of", "Released, EUR", "Today, EUR", "Gap"), beyond_gap
        )
        raise SystemExit(1)


if __name__ == "__main__":
    main()
