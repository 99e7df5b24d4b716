"""A table that is declared once, for a page and for a sheet."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any

from ..language.formats import MISSING, number, signed


@dataclass(frozen=True)
class Field:
    """A column. Without `digits` it holds text or a year."""

    title: str
    value: Callable[[Any], Any]
    digits: int | None = None
    unit: str = ""
    is_signed: bool = False
    is_summed: bool = False
    # Whether a row's value breaks a limit.
    is_over: Callable[[Any], object] = lambda row: False

    def is_nothing(self, value: Any) -> bool:
        """Whether it is missing, or written as zero."""
        return not (value and (self.digits is None or round(value, self.digits)))

    def written(self, value: Any) -> str:
        if self.digits is None:
            return MISSING if value is None else str(value)
        return (signed if self.is_signed else number)(value, self.digits, self.unit)


@dataclass(frozen=True)
class Listing:
    title: str
    all_fields: Sequence[Field]
    rows: Sequence[Any]

    @property
    def fields(self) -> list[Field]:
        """Those that have a value in some row."""
        return [f for f in self.all_fields if not self.rows or any(f.value(r) is not None for r in self.rows)]

    def total(self, field: Field) -> float:
        return float(sum(field.value(row) or 0.0 for row in self.rows))
