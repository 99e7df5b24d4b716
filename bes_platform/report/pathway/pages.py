"""All that the templates show of a pathway."""

from itertools import islice
from typing import Any

from . import charts, listings, sentences, timeline
from .late_steps import late_steps
from .view import PathwayView

# The workbook has all buildings.
MOST_LANES = 100
# Fewer buildings are taken in at a glance.
OVERVIEW_FROM_BUILDINGS = 13

_PARTS = (
    *(sentences.headline, sentences.goal, sentences.kept_limits, sentences.missed_limits),
    *(sentences.stability, sentences.proof, sentences.notes),
    *(
        listings.next_projects,
        listings.by_year,
        listings.against_nothing,
        listings.by_scenario,
        listings.moved,
    ),
    *(charts.co2_chart, charts.spending_chart, charts.heating_chart),
)


def pathway_pages(view: PathwayView) -> dict[str, Any]:
    return {part.__name__: part(view) for part in _PARTS} | {
        "view": view,
        "cautions": list(sentences.cautions(view)),
        "worth_of_limits": list(sentences.worth_of_limits(view)),
        "late_steps": list(late_steps(view)),
        "has_overview": view.kpis.buildings >= OVERVIEW_FROM_BUILDINGS,
        "most_purchases": max((max(counts.values()) for counts in view.purchases.values()), default=0),
        "heatings": timeline.heating_looks(view),
        "letters": timeline.letter_key(view),
        "lanes": list(islice(timeline.lanes(view), MOST_LANES)),
    }
