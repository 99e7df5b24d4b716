"""Each building's page, on its own and within the report."""

import re

import pytest

from bes_platform.report.building_pages import page_file_name
from bes_platform.report.page import render_building_pages
from tests.report.browsing import figures, opened, report
from tests.report.english import english_in
from tests.report.estate import FORMULA, MARKUP, REJECTED, ZEROS, one
from tests.studies import bes


def test_any_id_makes_a_safe_file_name_of_its_own():
    ids = [
        "a",
        "A",
        "a.",
        "a ",
        "../a",
        "..",
        "/a",
        "C:\\a",
        "a\0",
        "ä",
        "a\u0308",
        "con",
        "",
        "x" * 300,
        "x" * 301,
    ]
    names = [page_file_name(building_id) for building_id in ids]
    assert len({name.casefold() for name in names}) == len(ids)
    assert all(re.fullmatch(r"building-[\w-]{0,60}(\.\w{10})?\.html", name) for name in names)
    assert page_file_name("house-1962") == "building-house-1962.html"


@pytest.mark.slow
def test_each_page_has_its_building_s_figures(browser, estate, estate_warehouse):
    assert bes("report", estate, "--all-buildings", "--language", "de").exit_code == 0
    folder = estate / "results" / "building-pages"
    assert len(list(folder.iterdir())) == 4
    query = """
        SELECT if(action = 'invest', plan.investment_eur, kpis.investment_eur),
            if(action = 'invest', plan.investment_eur - plan.grant_eur, kpis.investment_eur - kpis.grant_eur),
            today.annual_cost_eur, if(action = 'invest', plan.annual_cost_eur, kpis.annual_cost_eur)
        FROM portfolio_plan AS plan
        JOIN building_kpis AS kpis USING (scenario, building_id)
        JOIN building_baselines AS today USING (scenario, building_id)
        WHERE scenario = 'base' AND building_id = ?"""
    for building_id in (FORMULA, MARKUP, ZEROS):
        with opened(browser, folder / page_file_name(building_id)) as page:
            assert page.text_content("h2 .id") == building_id
            expected = [round(value) for value in one(estate_warehouse, query, building_id)]
            assert figures(page, ".investment, .wide-left tfoot td.n") == expected
            assert sum(figures(page, ".devices > tbody td.n:last-child")) == pytest.approx(expected[1], abs=3)
    with opened(browser, folder / page_file_name(REJECTED)) as page:
        assert "Zeile 5, Spalte year_built: 19650 ist unmöglich" in page.inner_text(".notice")


@pytest.mark.slow
@pytest.mark.parametrize("scenario", ["base", "limited"])
def test_german_pages_hold_no_english(estate_warehouse, scenario):
    def render(language):
        pages = render_building_pages(estate_warehouse, None, "", scenario, language=language)
        return "".join(text for _, text in pages)

    assert english_in(render, estate_warehouse) == set()


@pytest.mark.slow
def test_a_page_lists_both_planes_of_the_roof(own_warehouse):
    def page():
        return dict(render_building_pages(own_warehouse, [ZEROS], ""))[page_file_name(ZEROS)]

    assert "Second roof plane" not in page()
    own_warehouse.execute("UPDATE building_sites SET second_roof_area_m2 = 25")
    assert '<td>Second roof plane</td><td class="n">25\xa0m²' in page()


@pytest.mark.slow
def test_an_unknown_building_is_refused(estate):
    result = bes("report", estate, "--building", "07")
    assert (result.exit_code, "Did you mean '007'?" in result.stderr) == (2, True)


@pytest.mark.slow
def test_a_page_s_button_prints_it_alone(browser, estate):
    with opened(browser, report(estate)) as page:
        page.evaluate("window.print = () => dispatchEvent(new Event('beforeprint')); null")
        page.click(f"#buildings summary:has-text('{ZEROS}')")
        page.click("#buildings details[open] button")
        page.emulate_media(media="print")
        assert page.locator(":is(h1, h2):visible").all_text_contents() == [f"Building {ZEROS}"]
        page.evaluate("dispatchEvent(new Event('afterprint'))")
        assert page.locator("h1").is_visible()
