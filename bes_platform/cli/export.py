"""bes export"""

from typing import Annotated, Literal

import typer

from ..warehouse.location import open_warehouse, results_folder
from .terminal import Out, Study, printable

EXPORT_FOLDER = "export"


def export(
    study: Study,
    style: Annotated[
        Literal["xlsx", "csv", "parquet", "geojson"],
        typer.Option("--format", help="One workbook, one file per table, or map layers for a GIS."),
    ] = "xlsx",
    out: Out = None,
) -> None:
    """Write the results for other tools, into the folder `export` beside the warehouse."""
    from ..report.exports import write_csv, write_geojson, write_parquet, write_xlsx

    write = {"xlsx": write_xlsx, "csv": write_csv, "parquet": write_parquet, "geojson": write_geojson}[style]
    results = results_folder(study, out)
    with open_warehouse(results) as warehouse:
        paths = write(warehouse, results / EXPORT_FOLDER)
    written = paths[0] if len(paths) == 1 else f"{len(paths)} files to {results / EXPORT_FOLDER}"
    print(printable(f"Wrote {written}"))
