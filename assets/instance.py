"""Dagster's own records: SQLite in the results folder, or Postgres."""

import json
import os
import re
from pathlib import Path
from typing import Any

import dagster as dg
from sqlalchemy.exc import SQLAlchemyError

from bes_platform.execution.files import write_atomically
from bes_platform.warehouse.location import STORE_FOLDER, StoreError

POSTGRES_URL = "BES_POSTGRES_URL"
# The URL holds a password, so dagster.yaml only names a variable.
DRIVER_URL = "BES_POSTGRES_DRIVER_URL"
POSTGRES_SCHEME = re.compile(r"^postgres(ql)?(\+\w+)?://")
CONFIG: dict[str, Any] = {
    "telemetry": {"enabled": False},
    "nux": {"enabled": False},
    "concurrency": {"runs": {"max_concurrent_runs": 1}},
}


def dagster_home(results: Path) -> Path:
    return results / STORE_FOLDER / "dagster"


def open_instance(results: Path) -> dg.DagsterInstance:
    """Writes dagster.yaml first, because Dagster reads none but that in its home."""
    home, config = dagster_home(results), dict(CONFIG)
    if url := os.environ.get(POSTGRES_URL):
        os.environ[DRIVER_URL] = _reachable(url)
        config["storage"] = {"postgres": {"postgres_url": {"env": DRIVER_URL}}}
    # JSON is YAML.
    write_atomically(home / "dagster.yaml", json.dumps(config, indent=2).encode())
    return dg.DagsterInstance.from_config(str(home))


def _reachable(url: str) -> str:
    """Dagster would try again for a minute, and then print a traceback."""
    from sqlalchemy import NullPool, create_engine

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
