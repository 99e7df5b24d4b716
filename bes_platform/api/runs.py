"""A whole run, started from Python."""

import os
import subprocess
import sys
from collections import deque
from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING

from ..study.findings import refusal
from ..warehouse.location import open_warehouse, results_folder, study_folder

if TYPE_CHECKING:
    import pandas as pd

# The exit statuses of `bes run` with which it has published all that was asked, and that of a refusal.
PUBLISHED, REFUSED = (0, 3), 2
REASON_LINES = 12


class RunError(Exception):
    """A run stopped, or held results back. The message is the end of what it printed."""


def run(
    folder: str | PathLike[str],
    scenario: str | None = None,
    *,
    out: str | PathLike[str] | None = None,
    workers: int | None = None,
    cluster: str | None = None,
) -> "pd.DataFrame":
    """As `bes run`, with its progress on the standard error. Returns the view `building_summary`.

    It runs in a process of its own. From this one, Dask's workers would each import the caller's script
    again, and Dagster would take over the notebook's interrupts.
    """
    study = study_folder(Path(folder).expanduser()).absolute()
    results = results_folder(study, None if out is None else Path(out).expanduser())
    options = {"out": results, "scenario": scenario, "workers": workers, "cluster": cluster}
    flags = [f"--{name}={value}" for name, value in options.items() if value is not None]
    status, reason = _command("run", str(study), *flags)
    if status == REFUSED:
        from ..inputs.load import load_study

        # Raises the same error here, with its findings, unless it was an option that was refused.
        load_study(study, None if scenario is None else [scenario])
        raise refusal(reason)
    if status not in PUBLISHED:
        raise RunError(reason or f"The run ended with status {status}.")
    with open_warehouse(results) as warehouse:
        query = "FROM building_summary WHERE scenario = coalesce(?, scenario) ORDER BY ALL"
        return warehouse.execute(query, [scenario]).df()


def _command(*arguments: str) -> tuple[int, str]:
    """The exit status of `bes`, and the last lines of its standard error."""
    last: deque[str] = deque(maxlen=REASON_LINES)
    with subprocess.Popen(
        # With -P, no file in the working directory can stand in for a module.
        [sys.executable, "-P", "-m", "bes_platform.cli", *arguments],
        stdin=subprocess.DEVNULL,
        stdout=subprocess.DEVNULL,
        stderr=subprocess.PIPE,
        encoding="utf-8",
        errors="replace",
        env=os.environ | {"PYTHONIOENCODING": "utf-8"},
    ) as process:
        assert process.stderr is not None
        try:
            for line in process.stderr:
                last.append(line)
                print(line, end="", file=sys.stderr, flush=True)
        except BaseException:
            # A notebook's interrupt may reach only this process.
            process.terminate()
            process.wait()
            raise
    return process.returncode, "".join(last).strip()
