"""CO2, spending and the mix of heatings, year by year."""

from collections import defaultdict
from collections.abc import Iterable

from markupsafe import Markup

from ...language.catalog import _
from ...language.formats import eur, percent, tonnes
from ..plot import Plot, ticks
from .sentences import kg_m2
from .timeline import heating_looks
from .view import PathwayView, spending_eur

WIDTH, FULL_WIDTH, HEIGHT = 480, 1000, 250
HALF_BAR_YEARS = 0.38
YEAR_LABEL_WIDTH = 48


def _plot(view: PathwayView, values: Iterable[float | None], title: str, width: int = WIDTH) -> Plot:
    years = [row.year for row in view.years]
    y_ticks = ticks([0.0, *(value for value in values if value is not None)])
    plot = Plot(width, HEIGHT, (years[0] - 0.5, years[-1] + 0.5), y_ticks, title)
    for year in years[:: -(-len(years) // (width // YEAR_LABEL_WIDTH))]:
        plot.below(year, str(year))
    return plot


def _bar(plot: Plot, year: int, low: float, high: float, tip: str, **style: object) -> None:
    left, right, top = plot.x(year - HALF_BAR_YEARS), plot.x(year + HALF_BAR_YEARS), plot.y(high)
    if high > low:
        plot.add(
            "rect", tip=f"{year}: {tip}", x=left, y=top, width=right - left, height=plot.y(low) - top, **style
        )


def _stairs(plot: Plot, values: Iterable[tuple[int, float | None]], style: str) -> None:
    """A level for each year, so that a single year shows too."""
    points = [(year + side, value) for year, value in values if value is not None for side in (-0.5, 0.5)]
    if points:
        plot.line(points, class_=style)


def co2_chart(view: PathwayView) -> Markup:
    """Per floor area, or in tonnes if no building has one."""
    years = view.years
    if not view.kpis.floor_area_m2:
        plot = _plot(view, (row.co2_kg / 1000 for row in years), _("CO₂, t a year"))
        for row in years:
            _bar(plot, row.year, 0.0, row.co2_kg / 1000, tonnes(row.co2_kg), class_="gain")
        return plot.finished(_("CO₂ of heating and hot water"))
    values = (value for row in years for value in (row.co2_kg_m2, row.co2_limit_kg_m2, row.idle_co2_kg_m2))
    plot = _plot(view, values, _("kg per m² and year"))
    for row in years:
        kept_kg_m2 = row.co2_limit_kg_m2 if row.over_co2_kg else row.co2_kg_m2
        _bar(plot, row.year, 0.0, kept_kg_m2, kg_m2(row.co2_kg_m2), class_="gain")
        _bar(plot, row.year, kept_kg_m2, row.co2_kg_m2, kg_m2(row.co2_kg_m2), class_="loss")
    _stairs(plot, ((row.year, row.idle_co2_kg_m2) for row in years), "idle")
    _stairs(plot, ((row.year, row.co2_limit_kg_m2) for row in years), "limit")
    return plot.finished(_("CO₂ of heating and hot water"))


def spending_chart(view: PathwayView) -> Markup:
    years = view.years
    plot = _plot(view, (value for row in years for value in (row.investment_eur, row.budget_eur)), "€")
    for row in years:
        own_eur = spending_eur(row)
        kept_eur, tip = own_eur - row.over_budget_eur, _("%(money)s after grants", money=eur(own_eur))
        _bar(plot, row.year, 0.0, kept_eur, tip, class_="gain")
        _bar(plot, row.year, kept_eur, own_eur, tip, class_="loss")
        _bar(
            plot,
            row.year,
            own_eur,
            row.investment_eur,
            f"{_('Grants')} {eur(row.grant_eur)}",
            class_="granted",
        )
    _stairs(plot, ((row.year, row.budget_eur) for row in years), "limit")
    return plot.finished(_("Investment"))


def heating_shares(view: PathwayView) -> dict[str, dict[int, float]]:
    """By heating and year, its share of the floor area, or of the buildings if none has an area."""
    areas_m2 = {row.building_id: row.floor_area_m2 or 0.0 for row in view.buildings if row.is_planned}
    weights = areas_m2 if view.kpis.floor_area_m2 else dict.fromkeys(areas_m2, 1.0)
    whole = sum(weights.values())
    shares: dict[str, dict[int, float]] = {heating: defaultdict(float) for heating in heating_looks(view)}
    for building_id, states in view.states.items():
        for state in states:
            shares[state.heating][state.year] += weights[building_id] / whole
    return shares


def heating_chart(view: PathwayView) -> Markup:
    if view.kpis.floor_area_m2:
        title = _("Heating, in percent of the floor area")
    else:
        title = _("Heating, in percent of the buildings")
    plot, looks = _plot(view, [100.0], title, FULL_WIDTH), heating_looks(view)
    below: dict[int, float] = defaultdict(float)
    for heating, shares in heating_shares(view).items():
        for year, share in shares.items():
            tip = f"{_(looks[heating].label)} {percent(share)}"
            _bar(plot, year, below[year], below[year] + 100 * share, tip, fill=looks[heating].color)
            below[year] += 100 * share
    return plot.finished(_("How the buildings are heated"))
