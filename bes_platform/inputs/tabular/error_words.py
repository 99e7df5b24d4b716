"""Pydantic's errors in plain words."""

from typing import Any

from ...study.findings import quoted
from ...study.records import DUE_YEAR_COLUMNS
from .words import YEAR_COLUMNS

_BOUNDS = {
    "greater_than": ("gt", "above"),
    "greater_than_equal": ("ge", "at least"),
    "less_than": ("lt", "below"),
    "less_than_equal": ("le", "at most"),
}
_EXPECTED = {
    "int_from_float": "a whole number",
    "int_parsing": "a whole number",
    "int_type": "a whole number",
    "float_parsing": "a number",
    "float_type": "a number",
    "finite_number": "a finite number",
    "bool_parsing": "true or false",
    "bool_type": "true or false",
    "string_type": "text in quotation marks",
    "tuple_type": "a list in square brackets",
    "model_type": "a table of keys",
    "dict_type": "a table of keys",
}
_AZIMUTH = "Count clockwise from north: 90 is east, 180 south and 270 west."
_DEGREES = "Give degrees (WGS 84), or use a GeoJSON or GeoPackage file that states its coordinate system."
_YEAR = "Write the year with four digits."
# For a value that is no number, is out of range or has a unit that does not fit.
COLUMN_REMEDIES = {
    **dict.fromkeys(("roof_azimuth_deg", "second_roof_azimuth_deg"), _AZIMUTH),
    **dict.fromkeys(("latitude", "longitude"), _DEGREES),
    **dict.fromkeys((*YEAR_COLUMNS, *DUE_YEAR_COLUMNS.values()), _YEAR),
    "heating_bill_kwh": "Give a year's kWh. A liter of oil or a m³ of gas has about 10 kWh.",
    "existing_pv_kwp": "Give the peak power in kWp, or 0 for none.",
    "rent_eur_m2": "Give the rent in euros per m² and month.",
}


def explain(error: Any) -> tuple[str, str]:
    """The message and remedy for one entry of `ValidationError.errors()`."""
    kind, value, context = error["type"], error["input"], error.get("ctx", {})
    shown = (
        f"{value:.12g}"
        if isinstance(value, float)
        else quoted(value)
        if isinstance(value, str)
        else str(value)[:60]
    )
    if kind == "missing":
        return "The value is missing.", "Fill it in."
    if kind in _BOUNDS:
        key, words = _BOUNDS[kind]
        remedy = COLUMN_REMEDIES.get(error["loc"][-1], "Check the value and its unit.")
        if (
            key in ("lt", "le")
            and 1 <= context[key] < 1.2
            and isinstance(value, int | float)
            and value <= 120
        ):
            remedy = f"Rates and shares are fractions: write {value:g} % as {value / 100:g}."
        return f"{shown} is impossible: it must be {words} {context[key]:g}.", remedy
    if kind in ("string_too_short", "too_short"):
        return "The value is empty.", "Fill it in."
    if kind == "literal_error":
        return f"{shown} is not a known value.", f"Use {context['expected']}."
    if kind in ("float_parsing", "int_parsing"):
        return f"{shown} is not {_EXPECTED[kind]}.", "Write it with a decimal point, no unit and no quotes."
    if kind in _EXPECTED:
        return f"{shown} is not {_EXPECTED[kind]}.", ""
    return error["msg"].removeprefix("Value error, ").rstrip(".") + ".", ""
