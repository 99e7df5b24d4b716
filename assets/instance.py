"""Dagster's own records: SQLite in the results folder, or Postgres."""

import json
import os
import re
import shutil
import sqlite3
import time
from collections.abc import Iterator
from contextlib import contextmanager
from datetime import datetime
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

import dagster as dg
from filelock import FileLock
from sqlalchemy import Connection, Engine, NullPool, create_engine, event
from sqlalchemy.exc import SQLAlchemyError

from bes_platform.execution.files import write_atomically
from bes_platform.warehouse.location import STORE_FOLDER, StoreError

from .event_log import flush_seldom

POSTGRES_URL = "BES_POSTGRES_URL"
# The URL holds a password, so dagster.yaml only names a variable.
DRIVER_URL = "BES_POSTGRES_DRIVER_URL"
POSTGRES_SCHEME = re.compile(r"^postgres(ql)?(\+\w+)?://")
CONFIG: dict[str, Any] = {
    "telemetry": {"enabled": False},
    "nux": {"enabled": False},
    # Every event still reaches the UI, but not the console.
    "python_logs": {"python_log_level": "INFO"},
    "concurrency": {"runs": {"max_concurrent_runs": 1}},
}
# Capturing a run's output takes two more processes, and our notes reach the UI as events anyway.
NO_CAPTURE = {"module": "dagster._core.storage.noop_compute_log_manager", "class": "NoOpComputeLogManager"}
UNDER_WAY = [dg.DagsterRunStatus.STARTING, dg.DagsterRunStatus.STARTED, dg.DagsterRunStatus.CANCELING]
# Longer than a run's process takes to start.
SILENT_SECONDS = 120.0
# A stage may be silent for hours, in which the server or a firewall drops an idle connection.
RECONNECT_SECONDS = 10


def dagster_home(results: Path) -> Path:
    return results / STORE_FOLDER / "dagster"


def write_config(results: Path, folder: Path) -> None:
    """A dagster.yaml that keeps the records in the results folder, wherever it lies itself.

    Dagster takes that file's path as a pattern, and would miss it in a folder such as `Study [2024]`.
    """
    home = dagster_home(results)
    places = {"local_artifact_storage": ("dagster._core.storage.root", "LocalArtifactStorage", "")}
    config = {**CONFIG, "compute_logs": NO_CAPTURE}
    if os.environ.get(POSTGRES_URL):
        config["storage"] = {"postgres": {"postgres_url": {"env": DRIVER_URL}}}
    else:
        places |= {
            "run_storage": ("dagster._core.storage.runs", "SqliteRunStorage", "history"),
            "event_log_storage": (f"{__package__}.event_log", "OpenSqliteEventLog", "history/runs"),
            "schedule_storage": ("dagster._core.storage.schedules", "SqliteScheduleStorage", "schedules"),
        }
    for key, (module, name, place) in places.items():
        config[key] = {"module": module, "class": name, "config": {"base_dir": str(home / place)}}
    # JSON is YAML, as long as it spells no character as a pair of surrogates.
    write_atomically(folder / "dagster.yaml", json.dumps(config, indent=2, ensure_ascii=False).encode())


def _load_instance(results: Path) -> dg.DagsterInstance:
    with TemporaryDirectory() as folder:
        write_config(results, Path(folder))
        return dg.DagsterInstance.from_config(folder)


@contextmanager
def open_instance(results: Path) -> Iterator[dg.DagsterInstance]:
    home = dagster_home(results)
    if url := os.environ.get(POSTGRES_URL):
        os.environ[DRIVER_URL] = _reachable(url)
    # For those who point Dagster's own commands at this folder.
    write_config(results, home)
    try:
        if not url:
            _create_sqlite(results)
        with _load_instance(results) as instance:
            keep_connections_open(instance)
            yield instance
    except (SQLAlchemyError, sqlite3.Error) as error:
        reason = str(getattr(error, "orig", error)).strip()
        if url:
            raise StoreError(f"Cannot keep Dagster's records in {POSTGRES_URL}: {reason}") from error
        raise StoreError(
            f"Cannot keep Dagster's records in {home}: {reason}. Check that the disk has room. "
            "If the records are damaged, delete that folder; it holds no results."
        ) from error


def keep_connections_open(instance: dg.DagsterInstance) -> None:
    """Pools connections. Dagster would log in to Postgres anew for each of a run's events and queries."""
    instance.optimize_for_webserver(statement_timeout=0, pool_recycle=RECONNECT_SECONDS, max_overflow=-1)


def _create_sqlite(results: Path) -> None:
    """Makes Dagster's SQLite files once, and again if a killed process left them half made."""
    home = dagster_home(results)

    def hasten(connection: Connection) -> None:
        # Another thread may be opening a database of its own.
        if Path(connection.engine.url.database or "").is_relative_to(home.absolute()):
            flush_seldom(connection.connection.dbapi_connection)

    with FileLock(home / "lock"):
        if not (home / "created").exists():
            for folder in ("history", "schedules"):
                shutil.rmtree(home / folder, ignore_errors=True)
            event.listen(Engine, "engine_connect", hasten)
            try:
                _load_instance(results).dispose()
            finally:
                event.remove(Engine, "engine_connect", hasten)
            (home / "created").touch()


def fail_dead_runs(instance: dg.DagsterInstance, silent_seconds: float = SILENT_SECONDS) -> None:
    """Marks killed runs as failed. They cannot report their end, and would hold up the queue forever.

    Call this only while the store is not busy: a living run is then about to start or to end.
    """
    for run in instance.get_runs(dg.RunsFilter(statuses=UNDER_WAY)):
        last = instance.get_records_for_run(run.run_id, limit=1, ascending=False).records
        if not last or time.time() - last[0].timestamp > silent_seconds:
            instance.report_run_failed(run, "Its process is gone. The next run resumes its work.")


def forget_runs(instance: dg.DagsterInstance, before: datetime) -> None:
    """Deletes older runs, but for each partition's last success, by which the UI shows it as materialized."""
    succeeded = set()
    for record in instance.get_run_records():
        run = record.dagster_run
        partition = run.tags.get("dagster/partition")
        if run.is_success and partition not in succeeded:
            succeeded.add(partition)
        elif run.is_finished and record.create_timestamp < before:
            instance.delete_run(run.run_id)


def _reachable(url: str) -> str:
    """The driver's URL, once it has connected. Dagster would try for a minute and then print a traceback."""
    form = "postgresql://USER:PASSWORD@HOST:PORT/DATABASE"
    if not POSTGRES_SCHEME.match(url):
        raise StoreError(f"{POSTGRES_URL} must have the form {form}.")
    driver_url = POSTGRES_SCHEME.sub("postgresql+psycopg2://", url)
    try:
        create_engine(driver_url, poolclass=NullPool, connect_args={"connect_timeout": 10}).connect().close()
    except (SQLAlchemyError, ValueError) as error:
        reason = str(getattr(error, "orig", f"It must have the form {form}.")).strip()
        raise StoreError(f"Cannot connect to the database in {POSTGRES_URL}. {reason}") from None
    return driver_url
