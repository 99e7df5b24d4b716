"""What the benchmark scripts share: finding studies, timing, and printing tables."""

import sys
import time
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Generic, TypeVar

ROOT = Path(__file__).resolve().parents[1]
EXAMPLES = ROOT / "bes_platform" / "examples"
# The quickstart's buildings in edition 1.
TEN_HOMES = ROOT / "benchmarks" / "ten-homes"
# Public files whose terms keep them out of the repository.
SHARED_CASES = ROOT.parent / "shared" / "cases"

ROUNDING_EUR = 0.01

T = TypeVar("T")


@dataclass(frozen=True)
class Timed(Generic[T]):
    value: T
    # Of this process alone: use the wall clock for work done by other processes.
    cpu_s: float
    wall_s: float


def timed(work: Callable[[], T]) -> Timed[T]:
    cpu_s, wall_s = time.process_time(), time.perf_counter()
    value = work()
    return Timed(value, time.process_time() - cpu_s, time.perf_counter() - wall_s)


def peak_memory_mb() -> float | None:
    """The most memory that this process has held so far; None on Windows."""
    if sys.platform == "win32":
        return None
    import resource

    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / (2**20 if sys.platform == "darwin" else 2**10)


def print_table(title: str, header: Sequence[str], rows: Iterable[Sequence[object]]) -> None:
    """A Markdown table, ready for the docs. Given a generator, it prints each row as it is measured."""
    print(f"\n## {title}\n")
    for row in (header, ["---"] * len(header)):
        print("|", " | ".join(row), "|")
    for cells in rows:
        print("|", " | ".join(_cell(cell) for cell in cells), "|", flush=True)


def _cell(value: object) -> str:
    if isinstance(value, float):
        return f"{value:,.0f}" if abs(value) >= 100 else f"{value:.2f}"
    return "-" if value is None else str(value)
