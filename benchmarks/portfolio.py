"""How `bes run` scales with buildings and workers. Needs two idle cores, as it measures the wall clock.

python -m benchmarks.portfolio [--quick] [--small-catalog]
"""

import argparse
import random
import shutil
import subprocess
import sys
import tempfile
import time
from contextlib import suppress
from dataclasses import dataclass
from functools import partial
from pathlib import Path

import psutil

from bes_platform.warehouse.location import open_warehouse

from .common import ROOT, print_table

CATALOG = ROOT / "bes_platform" / "data" / "catalogs" / "de-2024"
SMALL_CATALOG = ("boilers", "chp", "heat_pumps", "tanks", "pv_modules", "inverters")
STUDY = '[inputs]\nweather = "try2010:4"\n'
BUILDINGS_PER_DISTRICT = 20
SAMPLE_SECONDS = 0.5


@dataclass(frozen=True)
class Measured:
    buildings: int
    workers: int
    solved: int
    wall_s: float
    # CPU time within the model's own functions: demand, typical days, search, replay and baseline.
    model_s: float
    peak_gb: float

    @property
    def overhead(self) -> float:
        """The share of the workers' time that went to anything else, or to waiting for it."""
        return 1 - self.model_s / (self.workers * self.wall_s)


def write_study(folder: Path, count: int, small_catalog: bool) -> Path:
    """Synthetic houses. A smaller study holds the first houses of a larger one."""
    folder.mkdir()
    if small_catalog:
        (folder / "catalog").mkdir()
        for table in SMALL_CATALOG:
            shutil.copy(CATALOG / f"{table}.csv", folder / "catalog")
    draw = random.Random(0)
    rows = [
        f"house-{n},district-{n // BUILDINGS_PER_DISTRICT},{draw.choice(['SFH', 'TH'])},"
        f"{draw.randint(1950, 2015)},{draw.uniform(90, 220):.2f}\n"
        for n in range(count)
    ]
    header = "building_id,district_id,building_type,year_built,floor_area_m2\n"
    (folder / "buildings.csv").write_text(header + "".join(rows))
    (folder / "study.toml").write_text(STUDY + 'catalog = "catalog"\n' * small_catalog)
    return folder


def measure(study: Path, workers: int) -> Measured:
    """The whole command, from the start of Python to its exit."""
    command = [sys.executable, "-m", "bes_platform.cli", "run", str(study), "--workers", str(workers)]
    log, peak_bytes = study / "run.log", 0
    with log.open("w") as output:
        start = time.perf_counter()
        process = psutil.Popen(command, stdout=output, stderr=subprocess.STDOUT)
        status = None
        while status is None:
            with suppress(psutil.NoSuchProcess):
                family = (process, *process.children(recursive=True))
                peak_bytes = max(peak_bytes, sum(member.memory_info().rss for member in family))
            with suppress(psutil.TimeoutExpired):
                status = process.wait(SAMPLE_SECONDS)
        wall_s = time.perf_counter() - start
    if status:
        sys.exit(f"bes run ended with status {status}:\n{log.read_text()}")
    with open_warehouse(study / "results") as warehouse:
        [(buildings, solved, model_s)] = warehouse.execute(
            """SELECT designs_solved + designs_reused, designs_solved, coalesce(sum(cpu_seconds), 0)
            FROM latest_runs LEFT JOIN run_tasks USING (run_id) GROUP BY ALL"""
        ).fetchall()
    return Measured(buildings, workers, solved, wall_s, model_s, peak_bytes / 1e9)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument(
        "--quick", action="store_true", help="3 and 30 buildings: too few to meet the targets"
    )
    parser.add_argument(
        "--small-catalog",
        action="store_true",
        help="without batteries and collectors: quicker designs, and so a larger share of overhead",
    )
    arguments = parser.parse_args()
    count = 30 if arguments.quick else 1000
    study = partial(write_study, small_catalog=arguments.small_catalog)
    with tempfile.TemporaryDirectory() as scratch:
        small = measure(study(Path(scratch, "small"), count // 10), 2)
        large = measure(study(Path(scratch, "large"), count), 2)
        repeat = measure(Path(scratch, "large"), 2)
        alone = measure(study(Path(scratch, "alone"), count), 1)
    runs = {"a tenth": small, "all": large, "unchanged repeat": repeat, "one worker": alone}
    print_table(
        "Runs",
        ("Run", "Buildings", "Workers", "Solved", "Wall s", "Model CPU s", "Peak GB, all processes"),
        (
            (name, r.buildings, r.workers, r.solved, r.wall_s, r.model_s, r.peak_gb)
            for name, r in runs.items()
        ),
    )
    figures = (
        ("Time for ten times the buildings", large.wall_s / small.wall_s, "at most", 11),
        ("Peak memory, GB", max(large.peak_gb, alone.peak_gb), "at most", 4),
        ("Speed of two workers over one", alone.wall_s / large.wall_s, "at least", 1.7),
        ("Start-up, orchestration, validation, audit and publishing, %", 100 * large.overhead, "at most", 15),
        ("Unchanged repeat, %", 100 * repeat.wall_s / large.wall_s, "at most", 5),
    )
    print_table(
        "Targets",
        ("Figure", "Measured", "Target", "Met"),
        (
            (name, value, f"{side} {limit}", "yes" if (value <= limit) == (side == "at most") else "no")
            for name, value, side, limit in figures
        ),
    )


if __name__ == "__main__":
    main()
