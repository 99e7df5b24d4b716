"""The pathway's pages, workbook and summary, for a plan that was worked out by hand."""

import openpyxl
import pytest

from bes_platform.cli.pathway_summary import print_pathways
from bes_platform.report.page import render_building_pages, render_report, reported_pathway
from bes_platform.report.pathway.charts import heating_chart
from bes_platform.report.pathway.late_steps import late_steps
from bes_platform.report.pathway.pages import MOST_LANES
from bes_platform.report.pathway.workbook import write_workbook
from bes_platform.warehouse.commits import PartitionName
from tests.report.browsing import figures, opened
from tests.report.english import english_in
from tests.report.estate import FORMULA, MARKUP
from tests.warehouse.small_pathway import by_hand

pytestmark = pytest.mark.slow
# What the audit does not read.
REST = """
    UPDATE pathway_steps SET device = measure, units = 1, size = if(makes_heat, 30, 600),
        size_unit = if(makes_heat, 'kW', 'm2'), product = if(makes_heat, 'A30', '16 cm');
    UPDATE pathway_buildings SET floor_area_m2 = if(worn_out_year = 2029, 800, 200);
    UPDATE pathway_building_years SET tenant_heating_eur = 0, tenant_change_eur_m2 = 0;
    UPDATE pathway_building_years SET tenant_change_eur_m2 = 0.9 WHERE rent_increase_eur > 10000;
    UPDATE pathway_years SET idle_co2_kg_m2 = 35, idle_spending_eur = if(year = 2029, 20000, 0),
        co2_price_eur_t = if(year = 2030, 410, 0), budget_price_eur_eur = if(year = 2029, 0.25, 0);
    UPDATE pathway_kpis SET today_co2_kg_m2 = 36, idle_total_cost_eur = total_cost_eur + 5000,
        idle_owner_cost_eur = owner_cost_eur - 2000"""
MISSED = """
    UPDATE pathway_years SET budget_eur = 60000, over_budget_eur = 3000 WHERE year = 2029;
    UPDATE pathway_years SET co2_limit_kg_m2 = 8, over_co2_kg = 2000 WHERE year = 2030;
    UPDATE pathway_kpis SET status = 'target_missed', first_missed_year = 2029, is_miss_proven = true,
        sufficient_budget_eur = 310000"""
# The run before had the wall a year later, and a roof.
EARLIER_RUN = """
    INSERT INTO runs SELECT * REPLACE ('earlier' AS run_id, finished_utc - INTERVAL 1 DAY AS finished_utc)
        FROM runs WHERE scenario = 'base';
    DELETE FROM run_pathway_steps;
    INSERT INTO run_pathway_steps BY NAME
        SELECT scenario, run_id, building_id, measure, family, investment_eur,
        year + (run_id = 'earlier' AND measure = 'wall')::INTEGER AS year
        FROM pathway_steps JOIN runs USING (scenario);
    INSERT INTO run_pathway_steps BY NAME SELECT * REPLACE ('roof' AS measure, 2030 AS year)
        FROM run_pathway_steps WHERE run_id = 'earlier' AND measure = 'wall'"""
TABLES = ("pathway_buildings", "pathway_steps", "pathway_building_years")


@pytest.fixture
def planned(own_warehouse):
    for table, frame in by_hand().items():
        own_warehouse.register("frame", frame.replace({"block": FORMULA, "house": MARKUP}))
        own_warehouse.execute(f"INSERT INTO {table.name} BY NAME SELECT 'base' AS scenario, * FROM frame")
    return own_warehouse.execute(REST)


def written(warehouse, folder, language="en"):
    (folder / "report.html").write_text(render_report(warehouse, "plan", language=language), "utf-8")
    return folder / "report.html"


def text(page, selector):
    return " ".join(page.inner_text(selector).split())


def sheets(warehouse, folder, language="en"):
    write_workbook(reported_pathway(warehouse), folder / "pathway.xlsx", "plan", language=language)
    return openpyxl.load_workbook(folder / "pathway.xlsx")


@pytest.mark.parametrize("language", ["en", "de"])
def test_the_first_page_says_what_to_do_next_year_and_what_it_costs(browser, planned, tmp_path, language):
    headline = {
        "en": "In 2027, invest 300,000 € in 1 building. After grants, that costs 277,050 €.",
        "de": "2027: Investieren Sie 300.000 € in 1 Gebäude. Nach Förderung kostet das 277.050 €.",
    }
    with opened(browser, written(planned, tmp_path, language)) as page:
        assert text(page, "h1") == headline[language]
        assert figures(page, "header .tile b") == [277_050, 340_050, 10, 2_000]
        assert figures(page, "#due-anyway") == [100_000]
        assert text(page, "#pathway_next td") == FORMULA
        # 14,164 EUR a year on 800 m².
        assert figures(page, "#pathway_next td.n") == [300_000, 22_950, 277_050, 1.48, 0.9]
        assert figures(page, "#pathway_years tfoot td.n:not(:empty)") == [2, 390_000, 49_950, 340_050, 72]
        assert page.locator("#lanes td").all_text_contents() == [FORMULA, "W", "", "H", "", MARKUP, *[""] * 4]
        assert page.locator("#answer, #owners, #target-missed, #pathway_changes").count() == 0
        assert page.eval_on_selector("nav .page", "links => links.scrollWidth <= links.clientWidth")


def test_it_says_what_the_limits_cost_and_what_the_bound_covers(browser, planned, tmp_path):
    with opened(browser, written(planned, tmp_path)) as page:
        assert (
            "The owner pays more 2,000 € present value, against doing nothing; tenants save 7,000 €"
            in text(page, "header .tiles")
        )
        assert "dearest in 2030: the last tonne costs 410 €" in text(page, "#pathway_years .lede")
        assert "tightest in 2029" in text(page, "#pathway_years .lede")
        assert "a gap of 0.40 %. That is proven for all plans made of" in text(page, "#pathway-bound")


def test_late_boilers_and_late_insulation_are_explained(planned):
    assert list(late_steps(reported_pathway(planned))) == []
    planned.execute(
        """INSERT INTO pathway_steps
               SELECT * REPLACE ('boilers' AS measure, 'boilers' AS device, 'gas' AS family)
               FROM pathway_steps WHERE makes_heat;
           UPDATE pathway_steps SET year = 2030, reason = 'chosen' WHERE measure = 'wall'"""
    )
    told = " ".join(late_steps(reported_pathway(planned)))
    assert "From 2028 on, the plan buys 1 gas or oil boiler. 1 boiler takes the peaks beside a" in told
    assert "300,000 € goes into insulation" in " ".join(told.split())
    assert 'id="late-steps"' in render_report(planned, "plan")


def test_a_missed_target_is_explained(browser, planned, tmp_path):
    with opened(browser, written(planned.execute(MISSED), tmp_path)) as page:
        assert text(page, "#target-missed") == (
            "No plan meets all limits. The first year that fails is 2029. "
            "CO₂ is above its target in 2030 (+2.0 t). "
            "Worn-out heatings and given steps need more than the budget in 2029 (+3,000 €). "
            "A budget of 310,000 € a year would meet all limits."
        )
        assert "keeps to" not in text(page, "header")
        assert figures(page, "#pathway_years td.problem") == [63_000, 10]
        assert page.locator("#pathway_next rect.loss").count() == 2
    planned.execute("UPDATE pathway_kpis SET is_miss_proven = false, sufficient_budget_eur = NULL")
    page = render_report(planned, "")
    assert "though one may exist" in page and "No budget was found" in page


def test_it_shows_what_moved(browser, planned, tmp_path):
    with opened(browser, written(planned.execute(EARLIER_RUN), tmp_path)) as page:
        cells = page.locator("#pathway_changes td").all_text_contents()
        assert cells[1:5] == ["Wall insulation", "Earlier", "2028", "2027"]
        assert cells[8:12] == ["Roof insulation", "Dropped", "2030", "–"]


def test_other_scenarios_are_counted_where_they_take_the_same_project(planned):
    for name, shift in (("same", 0), ("other", 1)):
        planned.execute(
            f"""INSERT INTO pathway_kpis SELECT * REPLACE ('{name}' AS scenario)
                FROM pathway_kpis WHERE scenario = 'base';
            INSERT INTO pathway_steps SELECT * REPLACE ('{name}' AS scenario, year + {shift} AS year)
                FROM pathway_steps WHERE scenario = 'base'"""
        )
    agreed = {row.scenario: row.agreed for row in reported_pathway(planned).scenarios}
    assert agreed == {"base": [FORMULA], "same": [FORMULA], "other": []}
    assert ">2/3<" in render_report(planned, "")


def test_a_year_without_projects_points_to_the_first_with_some(planned):
    planned.execute("DELETE FROM pathway_steps WHERE year = 2027")
    planned.execute("UPDATE pathway_years SET projects = 0 WHERE year = 2027")
    planned.execute("UPDATE pathway_building_years SET heating_option = 'air+kept_gas_boiler'")
    assert reported_pathway(planned).next_projects[0].measures.endswith("Today's heating stays beside it")
    assert "Nothing needs to be bought in 2027. <br>In 2029, invest 90,000" in render_report(planned, "")
    planned.execute("DELETE FROM pathway_steps; UPDATE pathway_years SET projects = 0")
    assert "Nothing needs to be bought until the end of 2030." in render_report(planned, "")


def test_without_floor_areas_co2_is_in_tonnes_and_buildings_are_counted(browser, planned, tmp_path):
    assert "in percent of the floor area" in heating_chart(reported_pathway(planned))
    planned.execute(
        """UPDATE pathway_buildings SET floor_area_m2 = NULL;
        UPDATE pathway_years SET co2_kg_m2 = NULL, idle_co2_kg_m2 = NULL, co2_limit_kg_m2 = NULL;
        UPDATE pathway_kpis SET floor_area_m2 = 0, today_co2_kg_m2 = NULL"""
    )
    with opened(browser, written(planned, tmp_path)) as page:
        assert text(page, "#last-co2") == "10.0 t"
    assert "in percent of the buildings" in heating_chart(reported_pathway(planned))
    assert "CO₂, kg/m²" not in next(sheets(planned, tmp_path)["Year by year"].values)


def test_a_building_s_page_has_its_steps(browser, planned, tmp_path):
    [(name, page)] = render_building_pages(planned, [FORMULA], "plan", language="de")
    (tmp_path / name).write_text(page, "utf-8")
    *totals, years = planned.execute(
        """SELECT round(sum(investment_eur)), round(sum(grant_eur)), list(DISTINCT year ORDER BY year)
        FROM pathway_steps WHERE building_id = ?""",
        [FORMULA],
    ).fetchone()
    with opened(browser, tmp_path / name) as page:
        assert figures(page, ".steps tfoot td.n:not(:empty)") == totals
        assert [int(year) for year in page.locator(".steps b:not(:empty)").all_text_contents()] == years


def test_the_german_pages_hold_no_english(planned):
    planned.execute(MISSED).execute(EARLIER_RUN)
    assert english_in(lambda language: render_report(planned, "", language=language), planned) == set()


def test_a_thousand_buildings_get_an_overview_and_all_are_in_the_workbook(browser, planned, tmp_path):
    for table in TABLES:
        planned.execute(
            f"""INSERT INTO {table} SELECT t.* REPLACE (building_id || n AS building_id)
            FROM {table} t, range(499) copies(n)"""
        )
    planned.execute("UPDATE pathway_kpis SET buildings = 1000")
    with opened(browser, written(planned, tmp_path)) as page:
        assert figures(page, ".counts td[style]") == [500, 500]
        assert page.locator("#lanes tbody tr").count() == MOST_LANES
        assert "492 more are in pathway.xlsx" in text(page, "#pathway_next")
        assert figures(page, "#pathway_next tfoot td.n:not(:empty)")[0] == 500 * 300_000
    workbook = sheets(planned, tmp_path)
    assert sum(row[1] == "W" for row in workbook["Timeline"].values if row[0] != "Wall insulation") == 500
    assert sum(row[0] == 2029 for row in workbook["All projects"].values) == 500


def test_the_workbook_holds_numbers_and_keeps_text_as_text(planned, tmp_path):
    workbook = sheets(planned, tmp_path)
    assert workbook["Summary"]["A2"].value.startswith("In 2027, invest 300,000")
    project = workbook["Projects in 2027"][2]
    assert (project[0].value, project[0].data_type) == (FORMULA, "s")
    assert [cell.value for cell in project[4:7]] == [300_000, 22_950, 277_050]
    assert [row[4] for row in workbook["Year by year"].values][1:5] == [277_050, 0, 63_000, 0]
    assert sheets(planned, tmp_path, "de").sheetnames[:4] == [
        "Überblick",
        "Vorhaben 2027",
        "Jahr für Jahr",
        "Zeitplan",
    ]


def test_a_run_ends_with_next_year_s_projects(planned, capsys):
    print_pathways(
        planned.execute(MISSED), [PartitionName("base", "as_built"), PartitionName("limited", "kfw55")]
    )
    printed = capsys.readouterr().out
    assert "Pathway for base: In 2027, invest 300,000 EUR in 1 building." in printed
    assert "Wall insulation" in printed and "A budget of 310,000 EUR a year" in printed
    assert "limited" not in printed
