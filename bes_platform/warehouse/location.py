"""Where a study's results are, and how to read them."""

from importlib.metadata import version
from pathlib import Path
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    import duckdb

WAREHOUSE_FILE = "warehouse.duckdb"
REPORT_FILE = "report.html"
PATHWAY_FILE = "pathway.xlsx"
PAGES_FOLDER = "building-pages"
EXPORT_FOLDER = "export"
STORE_FOLDER = "bes-store"
FORMAT_VERSION = 2


class StoreError(Exception):
    """The results cannot be read or written. The message says why, in words for the user."""


def study_folder(path: Path) -> Path:
    """The folder that a user means by naming it or its study.toml."""
    return path.parent if path.name == "study.toml" and path.is_file() else path


def results_folder(study: Path, out: Path | None = None) -> Path:
    return (out or study / "results").resolve()


def open_warehouse(results: Path) -> "duckdb.DuckDBPyConnection":
    """A connection that can write nothing, and reach no other file or host."""
    import duckdb

    path = results / WAREHOUSE_FILE
    if not path.is_file():
        raise StoreError(f"There is no {path}. Run `bes run` first, or name the results folder with --out.")
    # Connecting by the path would join any instance of that path in this process, and so its older file.
    connection = duckdb.connect()
    try:
        quoted = str(path).replace("'", "''")
        connection.execute(
            f"""ATTACH '{quoted}' AS warehouse (READ_ONLY, TYPE duckdb); USE warehouse; DETACH memory;
            SET enable_external_access = false"""
        )
        if _is_of_earlier_release(connection):
            from .definitions import complete_earlier_warehouse

            complete_earlier_warehouse(connection)
        return connection
    except duckdb.Error as error:
        connection.close()
        raise StoreError(
            f"Cannot open {path}: {error}\nClose any program that has it open for writing, or run again."
        ) from error


def _is_of_earlier_release(connection: "duckdb.DuckDBPyConnection") -> bool:
    written_by = connection.execute("FROM warehouse_version").fetchall()
    return any(
        number < FORMAT_VERSION or (number == FORMAT_VERSION and release != version("bes-platform"))
        for number, release, *_ in written_by
    )
