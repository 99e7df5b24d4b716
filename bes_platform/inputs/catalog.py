"""The products on offer."""

import csv
from pathlib import Path

from .products import PRODUCT_TYPES, Catalog

SHIPPED = Path(__file__).parents[1] / "data" / "catalogs"


def load_catalog(spec: str, folder: Path) -> Catalog:
    path = SHIPPED / spec if spec in ("de-2024", "de-2016") else folder / spec
    return {
        name: tuple(
            kind.model_validate({key: value for key, value in row.items() if value})
            for row in csv.DictReader((path / f"{name}.csv").read_text("utf-8").splitlines())
        )
        for name, kind in PRODUCT_TYPES.items()
        if (path / f"{name}.csv").exists()
    }
