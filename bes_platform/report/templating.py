"""Jinja, with the report's filters and the catalog's gettext."""

import re
from functools import cache
from typing import Any

import jinja2

from ..language import formats
from ..language.catalog import Language, _, spoken, translations
from ..language.stored import place, translated
from . import charts, costs, looks, words
from .alternatives import compared_sources, why_none
from .owners import cash_chart
from .results import total

FILTERS = (
    *(formats.number, formats.eur, formats.signed_eur, formats.tonnes, formats.percent, formats.size),
    *(formats.years, formats.whole_years, formats.day, formats.with_local_citations, translated, place),
    *(
        words.named,
        words.building_count,
        looks.look_of,
        looks.design,
        looks.size_of,
        looks.is_kept,
        total,
        compared_sources,
        why_none,
    ),
    *(cash_chart, charts.abatement_chart, costs.breakdown_chart, costs.used_parts),
)
NAMES = ("CLASSES", "SUPPLIES", "HEATINGS", "BUILDING_TYPES", "PROGRAMS", "STATUSES")


def rendered(template: str, **content: Any) -> str:
    """A template's page, in the spoken language."""
    page = _environment(spoken()).get_template(template).render(**content)
    return re.sub(r"\n[ \n]+", "\n", page).lstrip()


@cache
def _environment(language: Language) -> jinja2.Environment:
    environment = jinja2.Environment(
        loader=jinja2.PackageLoader(__package__),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        extensions=["jinja2.ext.i18n"],
    )
    environment.install_gettext_translations(translations(language), newstyle=True)  # type: ignore[attr-defined]
    environment.policies["ext.i18n.trimmed"] = True
    # Jinja's own `_` trusts its text as markup, so a label that is no literal takes this filter.
    environment.filters.update({function.__name__: function for function in FILTERS}, label=_)
    environment.globals.update({name: getattr(words, name) for name in NAMES}, language=language)
    return environment
