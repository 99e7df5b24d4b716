"""Numbers with either decimal mark. One that could be read two ways is never guessed."""

import math
import re
import unicodedata
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from typing import NamedTuple

from ...study.findings import quoted
from ..files.cells import Cell, Labeled, Percent
from ..files.sources import Sources
from ..files.toml_text import mending_line
from .error_words import COLUMN_REMEDIES
from .headers import column_unit
from .text_table import TextTable
from .units import Unit, converted, folded, unit_named
from .vocabulary import NOT_GIVEN, VALUES
from .words import YEAR_COLUMNS, estimated_year, exact_year


@dataclass(frozen=True)
class Unreadable:
    message: str
    remedy: str
    # How study.toml gets past it, where it stands in a file.
    way_round: str = ""

    @property
    def advice(self) -> str:
        return f"{self.remedy} {self.way_round}".rstrip()


def not_computed(formula: str) -> Unreadable:
    remedy = "Open the workbook in a spreadsheet program, let it recalculate, and save it."
    return Unreadable(f"The formula {quoted(formula)} has no stored result.", remedy)


def emptying_line(name: str, text: str) -> str:
    return f"If it stands for no value, {mending_line('values', name, text, to='')}"


Number = float | Unreadable | None


class _Readings(NamedTuple):
    """What a text means with a decimal point and with a decimal comma."""

    point: float | None
    comma: float | None
    unit: Unit | None = None


def _grammar(decimal: str, thousands: str) -> re.Pattern[str]:
    whole = rf"\d+|[1-9]\d{{0,2}}(?P<mark>[{thousands} '’])\d{{3}}(?:(?P=mark)\d{{3}})*"
    return re.compile(rf"[-+]?(?:(?:{whole})(?:[{decimal}]\d*)?|[{decimal}]\d+)(?:[eE][-+]?\d+)?", re.ASCII)


_WITH_POINT, _WITH_COMMA = _grammar(".", ","), _grammar(",", ".")
_POINT_TO_PYTHON, _COMMA_TO_PYTHON = str.maketrans("", "", ", '’"), str.maketrans(",", ".", ". '’")
_NUMBER_AND_UNIT = re.compile(
    r"(€|EUR)? ?([-+]?[\d.,'’ ]*\d(?:[eE][-+]?\d+)?)(?:[.,]-)? ?([^\d\s.,+-].*)?", re.ASCII
)
_LONGEST_NUMBER = 60
# Most numbers have no mark that could group thousands, and need no closer look.
_ONE_WAY = re.compile(r"-?\d{1,20}(?:([.,])(?:\d\d?|\d{4,20}))?", re.ASCII)
# Coordinates are pasted from maps, with points, into lists that otherwise use commas.
_OWN_HABITS = ("latitude", "longitude")
_WORDED = {*VALUES, *YEAR_COLUMNS}


def _bare_readings(text: str, unit: Unit | None = None) -> _Readings | None:
    point = float(text.translate(_POINT_TO_PYTHON)) if _WITH_POINT.fullmatch(text) else None
    comma = float(text.translate(_COMMA_TO_PYTHON)) if _WITH_COMMA.fullmatch(text) else None
    if point is not None and comma is not None and "e" in text.lower():
        # Nobody groups thousands before an exponent.
        point, comma = (None, comma) if "," in text else (point, None) if "." in text else (point, comma)
    return None if point is None and comma is None else _Readings(point, comma, unit)


def _readings(text: str) -> _Readings | None:
    if simple := _ONE_WAY.fullmatch(text):
        value = float(text.replace(",", "."))
        return _Readings(None if simple[1] == "," else value, None if simple[1] == "." else value)
    if len(text) > _LONGEST_NUMBER:
        return None
    if readings := _bare_readings(text):
        return readings
    # NFKC would turn 10² into 102.
    if re.search(r"\d[²³¹]", text):
        return None
    plain = unicodedata.normalize("NFKC", text).replace("−", "-").replace("–", "-").removeprefix("'")
    # SAP puts the sign last.
    plain = f"-{plain[:-1]}" if re.fullmatch(r"\d[\d.,]*\d-|\d-", plain) else plain
    if not (parts := _NUMBER_AND_UNIT.fullmatch(plain)):
        return None
    unit_text = (parts[1] or "") + (parts[3] or "")
    unit = unit_named(unit_text)
    return None if unit_text and not unit else _bare_readings(parts[2], unit)


def _marks(readings: Iterable[_Readings | None]) -> set[str]:
    """The decimal marks that these numbers prove."""
    return {"point" if r.comma is None else "comma" for r in readings if r and None in (r.point, r.comma)}


def read_numbers(sources: Sources, table: TextTable, units: Mapping[str, Unit]) -> dict[str, list[Number]]:
    """The cells of each named column, in the unit given for it. None is an empty cell.

    `1.234` follows the other numbers of its column or, if they prove nothing, of its table.
    """
    cells = {name: table.cells(table.found[name].index) for name in units}
    readings = {
        name: {
            cell: _readings(_meaning(cell, name) if name in _WORDED else cell)
            for cell in dict.fromkeys(column)
            if isinstance(cell, str)
        }
        for name, column in cells.items()
    }
    marks = {name: _marks(column.values()) for name, column in readings.items()}
    table_marks = set().union(*(proved for name, proved in marks.items() if name not in _OWN_HABITS))
    numbers = {}
    for name, wanted in units.items():
        told = {sources.keys.decimal_mark} if sources.keys.decimal_mark and len(marks[name]) != 1 else None
        proved = told or marks[name] or table_marks
        doubtful = next((text for text, r in readings[name].items() if r and _is_two_way(r)), None)
        if doubtful and not proved and table.separator == "," and "." in doubtful:
            proved = {"point"} if not any("," in text for text in readings[name]) else proved
        mark = next(iter(proved)) if len(proved) == 1 else None
        stated = unit if (unit := table.found[name].unit) and unit != wanted else wanted
        values = {text: _value(text, name, r, mark, stated, wanted) for text, r in readings[name].items()}
        if doubtful and mark and not marks[name] and not told:
            line = table.rows[cells[name].index(doubtful)][0]
            reason = "the table's other numbers have" if table_marks else "a comma-separated file has"
            value = getattr(readings[name][doubtful], mark)
            message = f"{quoted(doubtful)} was read as {value:g}, since {reason} a decimal {mark}."
            other = "comma" if mark == "point" else "point"
            remedy = f"If that is wrong, {mending_line('decimal_mark', to=other)}"
            sources.report([table.finding(message, remedy, line, name, "note" if table_marks else "warning")])
        numbers[name] = [values[c] if isinstance(c, str) else _stored(c, stated, wanted) for c in cells[name]]
    return numbers


def read_number(cell: Cell, name: str) -> Number:
    """A number that stands alone, with nothing to prove its decimal mark."""
    if not isinstance(cell, str):
        return cell
    return _value(cell, name, _readings(_meaning(cell, name)), None, column_unit(name), column_unit(name))


def is_number(cell: Cell) -> bool:
    return not isinstance(cell, str) or _readings(cell) is not None


def unit_beside(cell: Cell) -> Unit | None:
    """The unit that a cell shows with its number."""
    if isinstance(cell, Labeled):
        return unit_named(cell.label)
    return readings.unit if isinstance(cell, str) and (readings := _readings(cell)) else None


def _meaning(text: str, name: str) -> str:
    if name in YEAR_COLUMNS and not text.isdigit():
        return str(exact_year(text) or estimated_year(text) or text)
    return VALUES[name].get(folded(text), text) if name in VALUES else text


def _is_two_way(readings: _Readings) -> bool:
    return readings.point is not None and readings.comma is not None and readings.point != readings.comma


def _stored(value: float, stated: Unit, wanted: Unit) -> Number:
    if not math.isfinite(value):
        return None if math.isnan(value) else Unreadable("The number is infinite.", "Write a finite number.")
    if stated is wanted and type(value) is float:
        return value
    if isinstance(value, Labeled) and (shown := unit_beside(value)) and shown.quantity == wanted.quantity:
        stated = shown
    return float(value) if isinstance(value, Percent) else converted(float(value), stated, wanted)


def _value(
    text: str, name: str, readings: _Readings | None, mark: str | None, stated: Unit, wanted: Unit
) -> Number:
    if readings is None:
        if text.casefold() in NOT_GIVEN:
            return None
        if text.startswith("="):
            return not_computed(text)
        remedy = COLUMN_REMEDIES.get(name, "Write one number, such as 12.5 or 12,5.")
        return Unreadable(f"{quoted(text)} is not a number.", remedy, emptying_line(name, text))
    point, comma, unit = readings
    if _is_two_way(readings) and mark is None:
        return Unreadable(
            f"{quoted(text)} could mean {point:g} or {comma:g}.",
            "Write it without a thousands separator, or with one decimal more or less.",
            f"If it means {comma:g}, {mending_line('decimal_mark', to='comma')}",
        )
    if unit and unit.quantity not in (wanted.quantity, stated.quantity) and not _is_bare_degree(unit, wanted):
        remedy = COLUMN_REMEDIES.get(name, "Convert the value.")
        return Unreadable(f"The unit of {quoted(text)} does not fit this column.", remedy)
    value = comma if point is None or (comma is not None and mark == "comma") else point
    return None if value is None else _stored(value, unit or stated, wanted)


def _is_bare_degree(unit: Unit, wanted: Unit) -> bool:
    return unit.quantity == "angle" and wanted.quantity in ("plain number", "temperature")
