"""The report, read as a browser shows it."""

import pytest

from bes_platform.report.comparison import compared_supplies
from bes_platform.report.page import render_building_pages, render_report
from tests.report.browsing import figures, opened, report
from tests.report.english import english_in
from tests.report.estate import FORMULA, MARKUP, REJECTED, ZEROS, one
from tests.studies import bes

pytestmark = pytest.mark.slow


def sections(page):
    return [section.get_attribute("id") for section in page.locator("section").all()]


@pytest.mark.parametrize("language", ["en", "de"])
def test_its_totals_are_the_warehouse_s(browser, estate, estate_warehouse, language):
    def base(columns, table):
        return list(one(estate_warehouse, f"SELECT {columns} FROM {table} WHERE scenario = 'base'"))

    cost = "round(sum(annual_cost_eur))"
    with opened(browser, report(estate, "--language", language)) as page:
        gains = "round(sum(investment_eur)), abs(round(sum(savings_eur))), round(sum(co2_saved_kg) / 1000, 1)"
        assert figures(page, "#investment, #savings, #co2-saved") == base(gains, "portfolio_plan")
        totals = [base(cost, table)[0] for table in ("building_baselines", "portfolio_plan", "building_kpis")]
        assert figures(page, "#annual_cost_eur td.n") == totals[:2]
        assert figures(page, "#costs tfoot td.n") == totals
        assert figures(page, "#comparison tr.marked td.n") == [
            *base("count(annual_cost_eur), round(sum(investment_eur))", "building_kpis"),
            *base("round(sum(savings_eur))", "building_savings"),
            *base(f"{cost}, round(sum(co2_kg) / 1000, 1)", "building_kpis"),
        ]
        assert sum(figures(page, "#purchases td.n:last-child")) == pytest.approx(
            base("investment_eur", "portfolio_kpis")[0], abs=3
        )
        assert sections(page) == [
            *("answer", "districts", "comparison", "fronts", "abatement"),
            *("costs", "dispatch", "assumptions", "buildings"),
        ]


@pytest.mark.parametrize("scenario", ["base", "limited"])
def test_a_german_report_holds_no_english(estate_warehouse, scenario):
    def render(language):
        return render_report(estate_warehouse, "", scenario, language=language)

    assert english_in(render, estate_warehouse) == set()
    assert {"Investment", "building"} <= english_in(lambda _: render("en"), estate_warehouse)


def test_buildings_can_be_found_opened_and_printed(browser, estate):
    with opened(browser, report(estate)) as page:
        names = page.locator("#buildings summary b:visible")
        assert {name.strip() for name in names.all_inner_texts()} == {FORMULA, MARKUP, ZEROS, REJECTED}
        assert "year_built" in page.inner_text("#assumptions")
        page.fill("#search", "süd")
        assert [name.strip() for name in names.all_inner_texts()] == [MARKUP]
        page.click(f"#fronts a:text-is('{ZEROS}')")
        page.wait_for_selector("#buildings details[open]")
        assert ZEROS in page.inner_text("#buildings details[open] summary")
        page.fill("#search", "")
        page.evaluate("dispatchEvent(new Event('beforeprint'))")
        assert page.locator("#buildings details[open]").count() == 4


def test_it_says_when_the_target_is_out_of_reach(browser, estate):
    with opened(browser, report(estate, "--scenario", "limited")) as page:
        assert "out of reach" in page.inner_text("#answer")
        assert "limits.co2_kg" in page.inner_text("#assumptions")


@pytest.mark.parametrize("option", ["--scenario", "--efficiency-class"])
def test_what_was_not_run_is_refused(estate, option):
    result = bes("report", estate, option, "kfw40")
    assert (result.exit_code, "It has" in result.stderr) == (2, True)


def test_without_a_goal_the_cheapest_supply_leads(browser, own_warehouse, tmp_path):
    own_warehouse.execute(
        """UPDATE study_settings SET value = 'null' WHERE key = 'portfolio.budget_eur';
        UPDATE study_settings SET value = '"cost"' WHERE key = 'portfolio.minimize';
        UPDATE building_baselines SET heating_assumed = true"""
    )
    supplies = own_warehouse.execute("FROM district_kpis WHERE scenario = 'base'").df().set_index("supply")
    costs_eur = supplies["annual_cost_eur"].round()[["separate", "microgrid", "heat_network"]]
    assert costs_eur.idxmin() == "heat_network"
    with opened(browser, rendered(own_warehouse, tmp_path)) as page:
        assert "a heat network" in page.inner_text("h1")
        assert (
            english_in(lambda language: render_report(own_warehouse, "", language=language), own_warehouse)
            == set()
        )
        assert figures(page, "#annual_cost_eur tr.marked td.n") == [costs_eur.min()]
        assert figures(page, "#supplies td.n:nth-child(3)") == costs_eur.tolist()
        [pipework_eur] = one(own_warehouse, "SELECT sum(annual_cost_eur - plant_eur) FROM heat_networks")
        assert figures(page, "#costs tr:has-text('Pipes') td.n") == [0, round(pipework_eur), 0]
        [pipes] = one(own_warehouse, "SELECT count(*) FROM heat_network_pipes")
        assert page.locator("path.pipe").count() == pipes > 0
        assert page.locator("#districts .bills td.name").count() == 3
        hosts = page.locator("article", has_text="The network's plant stands here.").locator(".id")
        assert hosts.all_text_contents() == [*one(own_warehouse, "SELECT plant_node FROM heat_networks")]
        assert "No heat network pays" not in page.inner_text("#comparison")

    own_warehouse.execute("UPDATE study_settings SET value = '1e6' WHERE key = 'district.co2_kg'")
    assert "and a microgrid" in render_report(own_warehouse, "")
    own_warehouse.execute("DELETE FROM district_kpis WHERE supply <> 'separate'")
    assert "Every building gets the design" in render_report(own_warehouse, "")


def test_the_comparison_says_where_no_network_is_built(own_warehouse):
    own_warehouse.execute("DELETE FROM heat_networks")
    unbuilt = {case.supply: case.is_unbuilt for case in compared_supplies(own_warehouse)}
    assert unbuilt == {"heat_network": True, "microgrid": False}


def test_a_sweep_gets_its_chart(browser, own_warehouse, tmp_path):
    own_warehouse.execute(
        """INSERT INTO sweep_points VALUES ('more', 'tariffs.gas_eur_kwh', 0.3, 0.065);
        INSERT INTO district_kpis
        SELECT * REPLACE ('more' AS scenario, 1.125 * annual_cost_eur AS annual_cost_eur)
        FROM district_kpis WHERE scenario = 'base' AND supply = 'separate'"""
    )
    with opened(browser, rendered(own_warehouse, tmp_path)) as page:
        texts = page.locator("#sensitivity text").all_text_contents()
        assert texts == ["Gas price", "+12.5\xa0%", "at +30\xa0%"]


def rendered(warehouse, folder):
    (folder / "report.html").write_text(render_report(warehouse, "changed"), "utf-8")
    return folder / "report.html"


def building_tables(warehouse):
    query = "SELECT table_name FROM duckdb_columns() SEMI JOIN duckdb_tables() USING (table_name)"
    return [name for (name,) in warehouse.execute(f"{query} WHERE column_name = 'building_id'").fetchall()]


def test_thousands_of_buildings_stay_small_and_searchable(browser, own_warehouse, tmp_path):
    for table in building_tables(own_warehouse):
        own_warehouse.execute(
            f"""INSERT INTO {table} SELECT t.* REPLACE (building_id || ' copy ' || n || '.' AS building_id)
            FROM {table} t, range(999) copies(n) WHERE scenario = 'base' AND building_id <> '{REJECTED}'"""
        )
    path = rendered(own_warehouse, tmp_path)
    assert path.stat().st_size < 8e6
    with opened(browser, path) as page:
        assert page.locator("#buildings details").count() in range(300, 326)
        assert "more are in the table building_summary" in page.inner_text("#buildings")
        links = page.eval_on_selector_all("a[href^='#building-']", "all => all.map((a) => a.hash)")
        assert links and all(page.locator(link).count() == 1 for link in links)
        page.fill("#search", page.locator("#buildings summary b").nth(290).inner_text())
        assert page.locator("#buildings details:not([hidden])").count() == 1
        unlisted = f"{ZEROS} copy 998."
        assert unlisted not in page.text_content("#buildings")
    [(_, text)] = render_building_pages(own_warehouse, [unlisted], "")
    assert f">{unlisted}</span></h2>" in text


def test_a_study_without_any_design_still_gets_its_reasons(browser, own_warehouse, tmp_path):
    for table in building_tables(own_warehouse):
        own_warehouse.execute(f"DELETE FROM {table} WHERE building_id <> '{REJECTED}'")
    with opened(browser, rendered(own_warehouse, tmp_path)) as page:
        assert page.inner_text("h1") == "No building has a design."
        assert "year_built" in page.inner_text("#assumptions")
