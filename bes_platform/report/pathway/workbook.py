"""The pathway's pages as a workbook, with every row. Users' text is never a formula."""

import textwrap
from pathlib import Path
from typing import Any

from openpyxl import Workbook
from openpyxl.chart import BarChart, LineChart, Reference
from openpyxl.styles import Alignment, Font, PatternFill

from ...execution.files import replacing
from ...language.catalog import Language, _, speaking
from ...language.formats import day
from ...language.stored import translated
from ..listing import Listing
from ..sheets import BOLD, WIDEST, new_sheet, sheet_cell, write_listing
from . import listings, sentences, timeline
from .late_steps import late_steps
from .view import PathwayView

HEADLINE = Font("Calibri", 14, bold=True)
CENTERED = Alignment(horizontal="center")
PROSE_WIDTH, KEY_WIDTH = 95, 16
BAR_COLOR, LINE_COLORS = "1F8A8A", ("1C2730", "AAB2B9")


def write_workbook(
    view: PathwayView, path: Path, title: str, stale_notice: str = "", language: Language = "en"
) -> None:
    with speaking(language), replacing(path) as file:
        _workbook(view, title, stale_notice).save(file)


def _workbook(view: PathwayView, title: str, stale_notice: str) -> Workbook:
    workbook = Workbook(write_only=True)
    _write_summary(new_sheet(workbook, _("Summary"), [PROSE_WIDTH]), view, title, stale_notice)
    write_listing(workbook, listings.next_projects(view))
    years = listings.by_year(view)
    _add_charts(write_listing(workbook, years), years)
    _write_timeline(workbook, view)
    rest = (listings.all_projects, listings.all_steps, listings.against_nothing, listings.by_scenario)
    for listing in (of(view) for of in (*rest, listings.moved)):
        if listing.rows:
            write_listing(workbook, listing)
    return workbook


def _write_summary(sheet: Any, view: PathwayView, title: str, stale_notice: str) -> None:
    [run] = view.results.rows("latest_runs")
    dateline = (
        title,
        _("scenario %(name)s", name=view.results.scenario),
        day(run.finished_utc),
        run.run_id[:8],
    )
    sheet.append([sheet_cell(sheet, " · ".join(dateline))])
    for sentence in sentences.headline(view):
        sheet.append([sheet_cell(sheet, sentence, font=HEADLINE)])
    for paragraph in (
        [translated(stale_notice)],
        [sentences.goal(view), sentences.kept_limits(view), sentences.outlook(view)],
        sentences.missed_limits(view),
        *([caution] for caution in sentences.cautions(view)),
        [sentences.stability(view)],
        list(sentences.worth_of_limits(view)),
        list(late_steps(view)),
        sentences.proof(view),
        *([note] for note in sentences.notes(view).values()),
    ):
        if text := " ".join(paragraph).strip():
            sheet.append([])
            # A row for each line, since not every spreadsheet makes a row as high as its wrapped text.
            for line in textwrap.wrap(text, PROSE_WIDTH):
                sheet.append([sheet_cell(sheet, line)])


def _add_charts(sheet: Any, years: Listing) -> None:
    titles, last_row = [field.title for field in years.fields], len(years.rows) + 1

    def draw(chart: Any, title: str) -> Any:
        column = titles.index(title) + 1
        chart.add_data(Reference(sheet, column, 1, column, last_row), titles_from_data=True)
        chart.set_categories(Reference(sheet, 1, 2, 1, last_row))
        return chart.series[-1]

    for anchor, bar_title, line_titles in (
        (
            "A",
            _("CO₂, kg/m²") if _("CO₂, kg/m²") in titles else _("CO₂, t"),
            (_("Target"), _("Doing nothing")),
        ),
        ("H", _("After grants"), (_("Budget"),)),
    ):
        bars, lines = BarChart(), LineChart()
        draw(bars, bar_title).graphicalProperties.solidFill = BAR_COLOR
        for title, color in zip(line_titles, LINE_COLORS, strict=False):
            if title in titles:
                line = draw(lines, title)
                line.graphicalProperties.line.solidFill, line.smooth = color, False
        if lines.series:
            bars += lines
        bars.x_axis.delete = bars.y_axis.delete = False
        bars.legend.position = "b"
        sheet.add_chart(bars, f"{anchor}{last_row + 4}")


def _write_timeline(workbook: Workbook, view: PathwayView) -> None:
    width = min(max(KEY_WIDTH, *map(len, view.states)) + 4, WIDEST)
    sheet = new_sheet(workbook, _("Timeline"), [width, *[7.5] * len(view.years)])
    sheet.freeze_panes = "B2"
    looks = timeline.heating_looks(view)
    fills = {heating: PatternFill("solid", fgColor=look.color[1:]) for heating, look in looks.items()}
    years = (sheet_cell(sheet, row.year, font=BOLD, alignment=CENTERED) for row in view.years)
    sheet.append([sheet_cell(sheet, _("Building"), font=BOLD), *years])
    for lane in timeline.lanes(view):
        spans = (
            sheet_cell(sheet, s.letters or None, fill=fills[s.heating], alignment=CENTERED)
            for s in lane.spans
        )
        sheet.append([sheet_cell(sheet, lane.building_id), *spans])
    sheet.append([])
    for heating, look in looks.items():
        sheet.append([sheet_cell(sheet, _(look.label), fill=fills[heating])])
    for letter, meaning in timeline.letter_key(view).items():
        sheet.append([meaning, sheet_cell(sheet, letter, alignment=CENTERED)])
