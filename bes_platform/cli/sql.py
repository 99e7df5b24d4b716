"""bes sql"""

import csv
import json
import math
import sys
from collections.abc import Iterator, Sequence
from decimal import Decimal
from itertools import count
from typing import Annotated, Any, Literal

import typer

from ..warehouse.location import open_warehouse, results_folder
from ..warehouse.queries import named_queries, query_text
from .terminal import Out, Status, Study, complain, print_table, stop

TABLE_ROWS = 1000
BATCH_ROWS = 10_000
QUERY_HELP = f"DuckDB SQL, - for the standard input, or a shipped query: {', '.join(named_queries())}."


def sql(
    study: Study,
    query: Annotated[str, typer.Argument(help=QUERY_HELP, metavar="QUERY")],
    out: Out = None,
    style: Annotated[
        Literal["table", "csv", "json"],
        typer.Option("--format", help="csv and json give every row and digit."),
    ] = "table",
) -> None:
    """Query the warehouse, read-only."""
    import duckdb

    query = sys.stdin.read() if query == "-" else query_text(query)
    with open_warehouse(results_folder(study, out)) as warehouse:
        try:
            if not warehouse.extract_statements(query):
                stop(Status.REFUSED, "The query is empty. Try: SELECT * FROM building_kpis")
            warehouse.execute(query)
            header = [column[0] for column in warehouse.description]
            # Results stream, so an error may surface only here.
            rows = (row for batch in iter(lambda: warehouse.fetchmany(BATCH_ROWS), []) for row in batch)
            {"table": _print_table, "csv": _print_csv, "json": _print_json}[style](header, rows)
        except duckdb.Error as error:
            if query.strip().isidentifier():
                stop(Status.REFUSED, f"No shipped query has that name. Choose {', '.join(named_queries())}.")
            unknown = isinstance(error, duckdb.CatalogException)
            stop(Status.REFUSED, f"{error}\n`SHOW TABLES` lists the tables and views." if unknown else error)


def _print_table(header: Sequence[str], rows: Iterator[Sequence[Any]]) -> None:
    shown = [row for _, row in zip(range(TABLE_ROWS), rows, strict=False)]
    numeric = [any(isinstance(row[i], int | float | Decimal) for row in shown) for i in range(len(header))]
    print_table(header, ([_cell(value) for value in row] for row in shown), numeric)
    if next(rows, None) is not None:
        complain(f"Only the first {TABLE_ROWS} rows are shown. Add --format csv for all.")


def _cell(value: object) -> object:
    if isinstance(value, float):
        return f"{value:.2f}" if abs(value) >= 100 else f"{value:.5g}"
    return "NULL" if value is None else value


def _print_csv(header: Sequence[str], rows: Iterator[Sequence[Any]]) -> None:
    writer = csv.writer(sys.stdout, lineterminator="\n")
    writer.writerow(header)
    writer.writerows(rows)


def _print_json(header: Sequence[str], rows: Iterator[Sequence[Any]]) -> None:
    keys: list[str] = []
    for name in header:
        # A repeated name is numbered, as in DuckDB's data frames.
        free = (key for number in count(1) if (key := f"{name}_{number}") not in (*header, *keys))
        keys.append(next(free) if name in keys else name)
    # JSON has no infinity.
    records = [
        {
            name: None if isinstance(value, float) and not math.isfinite(value) else value
            for name, value in zip(keys, row, strict=True)
        }
        for row in rows
    ]
    print(json.dumps(records, indent=1, default=lambda v: float(v) if isinstance(v, Decimal) else str(v)))
