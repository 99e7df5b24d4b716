"""Where a study's results are, and how to read them."""

from pathlib import Path
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    import duckdb

WAREHOUSE_FILE = "warehouse.duckdb"
STORE_FOLDER = "bes-store"


class StoreError(Exception):
    """The results cannot be read or written. The message says why, in words for the user."""


def results_folder(study: Path, out: Path | None = None) -> Path:
    return (out or study / "results").resolve()


def open_warehouse(results: Path) -> "duckdb.DuckDBPyConnection":
    """A connection that can write nothing, and reach no other file or host."""
    import duckdb

    path = results / WAREHOUSE_FILE
    if not path.is_file():
        raise StoreError(f"There is no {path}. Run `bes run` first, or name the results folder with --out.")
    try:
        return duckdb.connect(path, read_only=True, config={"enable_external_access": False})
    except duckdb.Error as error:
        raise StoreError(
            f"Cannot open {path}: {error}\nClose any program that has it open for writing, or run again."
        ) from error
