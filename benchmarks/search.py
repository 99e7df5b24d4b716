"""The search beside that of the first release, in CPU seconds of one core.

python -m benchmarks.search [stock] [edition-2] [year] [envelopes] [hourly] [pool-196]

Times include building each problem and compiling its model. Exits with 1 if a bound exceeds a cost.
"""

import argparse
import json
import shutil
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cache
from pathlib import Path
from statistics import median

import numpy as np
import pandas as pd

from bes_platform.optimize.building.design import design_building
from bes_platform.optimize.search.fixed_design import operate
from bes_platform.optimize.solution import Design
from reference.release import RELEASED_COMMIT, Release, install_release
from reference.studies import study_tasks

from .common import EXAMPLES, ROUNDING_EUR, SHARED_CASES, TEN_HOMES, print_table, timed

STOCK_SIZE = 50
# By type: its share of the stock, the range of its floor area in m², and the m² of a dwelling.
STOCK_TYPES = {"SFH": (0.4, 90, 240, None), "TH": (0.25, 80, 150, None), "MFH": (0.25, 300, 1200, 75)}
STOCK_TYPES |= {"AB": (0.1, 1500, 4000, 68)}
YEAR_GAP = 0.005


@dataclass(frozen=True)
class Case:
    name: str
    study: Path
    model: str = "{}"
    efficiency_class: str = "as_built"
    # What the release runs, where that is not the same.
    released: "Case | None" = None


def write_stock(folder: Path) -> Path:
    """Synthetic homes and blocks of all ages, under the settings of the ten homes."""
    rng, rows = np.random.default_rng(0), []
    for number in range(STOCK_SIZE):
        kind = rng.choice(list(STOCK_TYPES), p=[each[0] for each in STOCK_TYPES.values()])
        _, least_m2, most_m2, dwelling_m2 = STOCK_TYPES[kind]
        area_m2, has_gas = int(rng.integers(least_m2, most_m2)), rng.random() < 0.7
        rows.append(
            {
                "building_id": f"{kind}-{number}",
                "building_type": kind,
                "year_built": rng.integers(1900, 2022),
                "floor_area_m2": area_m2,
                "dwellings": area_m2 // dwelling_m2 if dwelling_m2 else 1,
                "retrofit": rng.choice(["none", "usual"]),
                "roof_azimuth_deg": rng.integers(90, 270),
                "gas_available": has_gas,
                "existing_heating": "gas" if has_gas else "oil",
            }
        )
    folder.mkdir()
    shutil.copy(TEN_HOMES / "study.toml", folder)
    pd.DataFrame(rows).to_csv(folder / "buildings.csv", index=False)
    return folder


def cases(stock: Path) -> dict[str, list[Case]]:
    loose, homes = Case("Mixed stock, 1 %", stock, '{"gap": 0.01}'), Case("", TEN_HOMES, '{"gap": 0.01}')
    pool, hourly = SHARED_CASES / "pool-196", '{"part_load": "hourly"}'
    pools = [Case("pool-196", pool), Case("pool-196, hourly", pool, hourly)]
    return {
        "stock": [loose, Case("Mixed stock, 0.2 % against 1 %", stock, '{"gap": 0.002}', released=loose)],
        "edition-2": [
            Case("Quickstart, edition 2 at 0.2 % against 1", EXAMPLES / "quickstart", released=homes)
        ],
        "year": [],
        "envelopes": [replace(homes, name="Ten homes, class optimized", efficiency_class="optimized")],
        "hourly": [Case("three-buildings, hourly", EXAMPLES / "three-buildings", hourly)],
        "pool-196": pools if pool.is_dir() else [],
    }


@cache
def designs(case: Case, release: Release | None = None) -> pd.DataFrame:
    """From a process of their own, so that its memory and its compiled models are theirs alone."""
    arguments = (Path(__file__).with_name("timed_designs.py"), case.study, case.efficiency_class, case.model)
    environment = None if release is None else release.environment
    command = [sys.executable, "-P", *map(str, arguments)]
    lines = subprocess.run(command, stdout=subprocess.PIPE, check=True, env=environment).stdout.splitlines()
    return pd.DataFrame(map(json.loads, lines))


def compared(case: Case, release: Release, contradictions: list[str]) -> list[object]:
    other = case.released or case
    released, today = designs(other, release), designs(case)
    if other.study == case.study:
        for one, another in ((released, today), (today, released)):
            above = one[one.bound_eur > another.cost_eur + ROUNDING_EUR]
            contradictions += [f"{case.name}: {building}" for building in above.building_id]
    proven = f"{(today.status == 'optimal').sum()} of {len(today)}"
    released_s, today_s = released.cpu_s.sum(), today.cpu_s.sum()
    return [case.name, proven, released_s, today_s, released_s / today_s, today.peak_mb.max()]


def year_rows(release: Release) -> Iterator[list[object]]:
    """Each of the ten homes on all 365 days, and what its design of typical days costs more on them."""
    released, ratios = designs(Case("", TEN_HOMES, '{"gap": 0.01}'), release), []
    for (name, task), released_s in zip(study_tasks(TEN_HOMES).items(), released.cpu_s, strict=True):
        whole = task.with_model(typical_days=365, gap=YEAR_GAP, replay=False)
        run = timed(lambda: design_building(whole))  # noqa: B023
        plan, usual = run.value.solution.plan, design_building(task.with_model(gap=0.002)).solution.plan
        assert plan and usual
        operated = operate(run.value.problem, usual.design)
        ratios.append(run.cpu_s / released_s)
        more = operated and 100 * (operated.objective / plan.objective - 1)
        yield [
            name,
            run.value.solution.status,
            run.cpu_s,
            ratios[-1],
            _differing(plan.design, usual.design),
            more,
        ]
    yield ["Median", None, None, median(ratios), None, None]


def _differing(one: Design, other: Design) -> str:
    first, second = ({(x.technology, x.option.product.name, x.units) for x in own} for own in (one, other))
    return ", ".join(sorted({technology for technology, *_ in first ^ second})) or "none"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("parts", nargs="*", help="all, unless some are named")
    with tempfile.TemporaryDirectory() as scratch:
        known = cases(write_stock(Path(scratch) / "stock"))
        parts, contradictions = parser.parse_args().parts or list(known), list[str]()
        if unknown := set(parts) - set(known):
            parser.error(f"No part {', '.join(unknown)}. Choose from {', '.join(known)}.")
        release = install_release(Path(scratch) / "release")
        print_table(
            f"Beside {RELEASED_COMMIT}",
            ["Case", "Proven", "Released, s", "Today, s", "Times as fast", "Peak memory, MB"],
            (compared(case, release, contradictions) for part in parts for case in known[part]),
        )
        if "year" in parts:
            header = ["Building", "Status", "CPU s", "Times the release on 12 days", "Typical days differ in"]
            print_table(
                f"The whole year to {YEAR_GAP:.1%}", [*header, "They cost more, %"], year_rows(release)
            )
    if contradictions:
        raise SystemExit(f"One search's bound exceeds the other's cost for: {'; '.join(contradictions)}")


if __name__ == "__main__":
    main()
