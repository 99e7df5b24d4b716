"""Numbers, amounts and dates as the spoken language writes them."""

import math
import re
from datetime import date
from functools import cache

from babel.dates import format_date, format_skeleton
from babel.numbers import get_decimal_symbol, get_group_symbol

from .catalog import Language, _, ngettext, spoken

MISSING = "–"
NO_BREAK = "\u00a0"
_LOCALES = {"en": "en_GB", "de": "de_DE"}


@cache
def _marks(language: Language) -> dict[int, str]:
    locale = _LOCALES[language]
    return {ord(","): get_group_symbol(locale), ord("."): get_decimal_symbol(locale), ord("-"): "−"}


def with_local_marks(figure: str) -> str:
    """Of a number that Python has formatted."""
    return figure.translate(_marks(spoken()))


def with_local_citations(text: str) -> str:
    """Of a text that cites laws in the English form, as "BGB §559(3a)"."""

    def cited(match: re.Match[str]) -> str:
        if match["paragraph"]:
            return _("§%(section)s(%(paragraph)s)", **match.groupdict())
        return _("§%(section)s", section=match["section"])

    return re.sub(r"§(?P<section>\d+[a-z]?)(?:\((?P<paragraph>\w+)\))?", cited, text)


def number(value: float | None, digits: int = 0, unit: str = "") -> str:
    if value is None:
        return MISSING
    # Adding zero turns -0.0 into 0.0.
    text = with_local_marks(f"{round(value, digits) + 0.0:,.{digits}f}")
    return f"{text}{NO_BREAK}{unit}" if unit else text


def signed(value: float | None, digits: int = 0, unit: str = "") -> str:
    return f"{'+' if round(value or 0.0, digits) > 0 else ''}{number(value, digits, unit)}"


def eur(value: float | None) -> str:
    return number(value, 0, "€")


def signed_eur(value: float | None, digits: int = 0) -> str:
    return signed(value, digits, "€")


def tonnes(kg: float | None) -> str:
    return number(None if kg is None else kg / 1000, 1, "t")


def percent(share: float | None, digits: int = 0) -> str:
    return number(None if share is None else 100 * share, digits, "%")


def size(value: float, unit: str) -> str:
    """Three figures at most, and no trailing zeros."""
    if unit == "m3" and value < 10:
        value, unit = 1000 * value, "l"
    digits = 0 if abs(value) >= 100 or math.isclose(round(value, 1), round(value)) else 1
    return number(value, digits, {"m2": "m²", "m3": "m³"}.get(unit, unit))


def years(value: float | None) -> str:
    """A payback time."""
    return _("never") if value is None else number(value, 1, _("years"))


def whole_years(count: int) -> str:
    """In German this is no dative: it fits "über", but not "nach"."""
    return ngettext("%(count)s year", "%(count)s years", count, count=count)


def day(value: date) -> str:
    return format_date(value, "long", _LOCALES[spoken()])


def day_and_month(value: date, *, short: bool = False) -> str:
    return format_skeleton("MMMd" if short else "MMMMd", value, locale=_LOCALES[spoken()])
