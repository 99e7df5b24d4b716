"""Shows how a run gets on: a live line on a terminal, and a few plain lines in a log."""

import time

from rich.console import Console
from rich.progress import BarColumn, Progress, SpinnerColumn, TextColumn, TimeElapsedColumn

from ..assets.session import Listener
from ..warehouse.store import PartitionName
from .terminal import complain, printable

LOG_EVERY_SECONDS = 10.0


class ProgressDisplay(Listener):
    def __init__(self) -> None:
        console = Console(stderr=True)
        self.live = Progress(
            SpinnerColumn(),
            TextColumn("{task.description}", markup=False),
            BarColumn(),
            TextColumn("{task.fields[count]}"),
            TimeElapsedColumn(),
            console=console,
            transient=True,
            disable=not console.is_terminal,
        )
        self._line = self.live.add_task("Reading the study", total=None, count="")
        self._title = ""
        self._logged_at = time.monotonic()

    def step(self, name: PartitionName | None, text: str) -> None:
        self._title = printable(f"{name.scenario}, {name.efficiency_class}: {text}" if name else text)
        self.live.remove_task(self._line)
        self._line = self.live.add_task(self._title, total=None, count="")
        self._log(self._title)

    def progress(self, name: PartitionName, task: str, done: int, total: int) -> None:
        self.live.update(self._line, completed=done, total=total, count=f"{done} of {total}")
        if time.monotonic() - self._logged_at > LOG_EVERY_SECONDS:
            self._log(f"{self._title}: {done} of {total}")

    def note(self, text: str) -> None:
        complain(text)

    def _log(self, line: str) -> None:
        self._logged_at = time.monotonic()
        if self.live.disable:
            complain(line)
