"""How the time of `bes check` grows with the number of buildings.

python -m benchmarks.check [--quick]
"""

import argparse
import io
import random
import subprocess
import sys
import tempfile
from collections.abc import Callable, Iterator
from contextlib import redirect_stdout, suppress
from os import times
from pathlib import Path

import typer

from bes_platform.cli.check import check

from .common import print_table, timed

TARGET_RATIO = 11
REPEATS = 3


def write_study(folder: Path, count: int) -> Path:
    """Synthetic buildings as German Excel saves them. One in a hundred is rejected."""
    chance = random.Random(count)
    rows = ["Gebäude-ID;Quartier;Gebäudetyp;Baujahr;Wohnfläche [m²];Gasanschluss;Breitengrad;Längengrad"]
    for number in range(count):
        kind = "Garage" if number % 100 == 99 else chance.choice(("EFH", "RH", "MFH"))
        cells = (
            *(f"{number:07d}", f"Süd {number // 200}", kind, chance.randint(1880, 2024)),
            *(f"{chance.uniform(80, 900):.2f}", chance.choice(("ja", "nein"))),
            *(f"{chance.uniform(52.3, 52.5):.6f}", f"{chance.uniform(13.0, 13.2):.6f}"),
        )
        rows.append(";".join(map(str, cells)).replace(".", ","))
    folder.mkdir()
    (folder / "buildings.csv").write_bytes("\r\n".join(rows).encode("cp1252"))
    (folder / "study.toml").write_text('[inputs]\nweather = "try2010:4"\n', "utf-8")
    return folder


def command_s(study: Path, *options: str) -> float:
    """The whole command, in CPU seconds; on Windows, which does not count a child's, by the wall clock."""
    before = times()
    run = timed(
        lambda: subprocess.run(
            [sys.executable, "-m", "bes_platform.cli", "check", study, *options], capture_output=True
        )
    )
    if run.value.returncode != 3:
        raise RuntimeError(run.value.stderr.decode() or run.value.stdout.decode())
    return sum(times()[2:4]) - sum(before[2:4]) or run.wall_s


def reading_s(study: Path) -> float:
    """Without the start of Python and the imports."""

    def quietly() -> None:
        with redirect_stdout(io.StringIO()), suppress(typer.Exit):
            check(study, estimate=False)

    return timed(quietly).cpu_s


def measured(small: Path, large: Path) -> Iterator[tuple[str, float, float, float]]:
    measures: dict[str, Callable[[Path], float]] = {
        "bes check": command_s,
        "with --no-estimate": lambda study: command_s(study, "--no-estimate"),
        "and without start-up": reading_s,
    }
    for name, measure in measures.items():
        small_s, large_s = (min(measure(study) for _ in range(REPEATS)) for study in (small, large))
        yield name, small_s, large_s, large_s / small_s


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--quick", action="store_true", help="a tenth of the buildings")
    sizes = (1000, 10_000) if parser.parse_args().quick else (10_000, 100_000)
    with tempfile.TemporaryDirectory() as folder:
        small, large = (write_study(Path(folder) / str(count), count) for count in sizes)
        print_table(
            f"bes check, best of {REPEATS} (target for the command: a ratio of at most {TARGET_RATIO})",
            ["Measure", *(f"{count:,} buildings, CPU s" for count in sizes), "Ratio"],
            measured(small, large),
        )


if __name__ == "__main__":
    main()
