"""Writes a catalog as the folder of CSV files that the package ships."""

import csv
from collections.abc import Sequence
from pathlib import Path

from pydantic import BaseModel

from bes_platform.study.kinds import Catalog
from bes_platform.study.products import Product

CATALOGS = Path(__file__).resolve().parents[1] / "bes_platform" / "data" / "catalogs"


def write_catalog(catalog: Catalog, folder: Path) -> None:
    folder.mkdir(parents=True, exist_ok=True)
    for technology, products in catalog.items():
        rows = [product.model_dump() for product in products]
        technical = [column for column in rows[0] if column not in Product.model_fields]
        fields = type(products[0]).model_fields
        # An optional column that says nothing is left out.
        technical = [
            c
            for c in technical
            if fields[c].is_required() or any(row[c] != fields[c].default for row in rows)
        ]
        columns = ["name", *technical, "price_eur", "life_years", "upkeep_rate", "reference"]
        with (folder / f"{technology}.csv").open("w", encoding="utf-8", newline="") as file:
            writer = csv.writer(file, lineterminator="\n")
            writer.writerow(columns)
            writer.writerows([_cell(column, row[column]) for column in columns] for row in rows)


def write_rows(rows: Sequence[BaseModel], path: Path) -> None:
    columns = sorted(type(rows[0]).model_fields, key=lambda column: column == "reference")
    path.parent.mkdir(parents=True, exist_ok=True)
    with path.open("w", encoding="utf-8", newline="") as file:
        writer = csv.writer(file, lineterminator="\n")
        writer.writerow(columns)
        for row in rows:
            values = (getattr(row, column) for column in columns)
            writer.writerow(v if v is None or isinstance(v, str) else f"{round(v, 5):.10g}" for v in values)


def _cell(column: str, value: float | str | bool) -> str:
    if isinstance(value, bool):
        return str(value).lower()
    if isinstance(value, str):
        return value
    return f"{value:.0f}" if column in ("price_eur", "connection_eur", "changeover_eur") else f"{value:.4g}"
