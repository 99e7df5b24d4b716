"""A tiny study, and real processes to run it in."""

import multiprocessing
import os
import shutil
import signal
import socket
import subprocess
import sys
import tempfile
import time
from contextlib import contextmanager, suppress
from pathlib import Path

import psutil

from bes_platform.assets.session import Session
from bes_platform.execution import forks
from bes_platform.warehouse.location import open_warehouse
from bes_platform.warehouse.tables import ALL_TABLES, history
from tests.support import CASES

# Commands are forked from the same process as workers.
forks.PRELOAD += [
    *(f"bes_platform.{name}" for name in ("cli.commands", "assets.runner", "execution.cluster")),
    "dagster._core.storage.sqlite_storage",
]

LOOPBACK = "127.0.0.1"
# Only a hung test waits this long.
PATIENCE_SECONDS = 400
HEADER = "building_id,district_id,building_type,year_built,floor_area_m2\n"
BUILDINGS = "a,north,SFH,1965,110\nb,north,SFH,1985,150\nc,south,TH,1972,95\n"
STUDY = """
inputs = { weather = "try2010:4", catalog = "catalog" }
demand = { households = "vdi4655" }
model = { typical_days = 3, replay = false }
"""
DEARER_GAS = {"tariffs.gas_eur_kwh": 0.6}


def write_study(folder):
    (folder / "catalog").mkdir(parents=True)
    for table in ("boilers", "heat_pumps", "tanks"):
        shutil.copy(CASES / "microgrid" / "catalog" / f"{table}.csv", folder / "catalog")
    (folder / "study.toml").write_text(STUDY)
    write_buildings(folder, BUILDINGS)
    return folder


def write_buildings(study, rows):
    (study / "buildings.csv").write_text(HEADER + rows)


def query(study, sql):
    with open_warehouse(study / "results") as warehouse:
        return warehouse.execute(sql).fetchall()


def results(study):
    """Every row of every table, but for the history and the clock."""
    tables = [table.name for table in ALL_TABLES if table not in history.TABLES]
    columns = "COLUMNS(lambda name: name NOT LIKE '%seconds')"
    with open_warehouse(study / "results") as warehouse:
        return {t: warehouse.execute(f"SELECT {columns} FROM {t} ORDER BY ALL").fetchall() for t in tables}


def computed(study):
    """The tasks of the latest runs that were not found in the cache."""
    latest = "run_tasks SEMI JOIN latest_runs USING (run_id)"
    return dict(query(study, f"SELECT task, sum(computed) FROM {latest} WHERE computed > 0 GROUP BY task"))


class Command:
    """`bes` in its own process, forked from one that has done the imports. `prepare` runs in it first."""

    def __init__(self, *arguments, prepare=None):
        context = multiprocessing.get_context("forkserver")
        forks.start_fork_server()
        # Not a file, which would count against a limit on file size.
        self._log, sending = context.Pipe(duplex=False)
        self.process = context.Process(
            target=_main, args=(list(map(str, arguments)), prepare, Session.validated, sending)
        )
        self.process.start()
        sending.close()
        self.output = ""

    def wait(self):
        """Returns the exit status."""
        try:
            while self._log.poll(PATIENCE_SECONDS) and (chunk := os.read(self._log.fileno(), 65536)):
                self.output += chunk.decode(errors="replace")
            self.process.join(30)
        finally:
            self.process.kill()
            self._log.close()
        return self.process.exitcode


def _main(arguments, prepare, validated, log):
    from bes_platform.cli import app

    for stream in (sys.stdout, sys.stderr):
        os.dup2(log.fileno(), stream.fileno())
    Session.validated.update(validated)
    if prepare:
        prepare()
    app(arguments)


def die():
    os.kill(os.getpid(), signal.SIGKILL)


def free_port():
    with socket.socket() as probe:
        probe.bind((LOOPBACK, 0))
        return probe.getsockname()[1]


def eventually(find, what):
    deadline = time.monotonic() + PATIENCE_SECONDS
    while time.monotonic() < deadline:
        if found := find():
            return found
        time.sleep(1)
    raise AssertionError(f"Gave up waiting for {what}")


@contextmanager
def server(*arguments, log, environment=None):
    """`python ARGUMENTS` in an empty folder. It ends with the block, and so does all that it started."""
    with tempfile.TemporaryDirectory() as folder, Path(log).open("ab") as output:
        process = psutil.Popen(
            [sys.executable, *map(str, arguments)],
            cwd=folder,
            env={**os.environ, **(environment or {})},
            stdout=output,
            stderr=subprocess.STDOUT,
        )
        try:
            yield process
        finally:
            with suppress(psutil.NoSuchProcess):
                family = [process, *process.children(recursive=True)]
                process.terminate()
                with suppress(psutil.TimeoutExpired):
                    process.wait(30)
                for member in family:
                    with suppress(psutil.NoSuchProcess):
                        member.kill()
