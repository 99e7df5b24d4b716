"""The same table, saved in the ways that people and spreadsheets save it."""

import csv
import unicodedata

import pytest

from bes_platform.inputs.building_row import BuildingRow
from bes_platform.inputs.catalog import load_catalog, read_catalog
from bes_platform.inputs.files import size_limits as limits
from bes_platform.inputs.files.sources import Sources
from bes_platform.inputs.tabular.rows import columns_of
from bes_platform.inputs.tabular.tables import read_table
from tests.inputs.samples import HEADER, HEATERS, HOUSE, as_csv, as_xlsx, read, refused, said, stock, write

ROWS = [
    ["building_id", "building_type", "year_built", "floor_area_m2", "gas_available"],
    ["007", "SFH", 1962, 125.5, True],
    ["Müllerstraße 3, Hof", "MFH", 1928, 1480.25, False],
]
CLEAN = as_csv(ROWS)
GERMAN = (
    "Gebäude-ID;Gebäudetyp;Baujahr;Wohnfläche [m²];Gasanschluss\n"
    "007;EFH;1962;125,5;ja\nMüllerstraße 3, Hof;Mehrfamilienhaus;1928;1.480,25;nein\n"
)


def id_as_formatted_number(book):
    book["a"]["A2"] = 7
    book["a"]["A2"].number_format = "000"


SAVED = {
    "clean": CLEAN,
    **{code: GERMAN.encode(code) for code in ("utf-8", "utf-8-sig", "utf-16", "utf-16-be", "cp1252")},
    "tabs": as_csv(ROWS, "\t"),
    "all quoted": as_csv(ROWS, quoting=csv.QUOTE_ALL),
    "Windows line ends": CLEAN.replace("\n", "\r\n"),
    "old Mac line ends": CLEAN.replace("\n", "\r"),
    "decomposed umlauts": unicodedata.normalize("NFD", GERMAN),
    "title and empty rows": "Bestand, Stand 2024;;;;\n;;;;\n\n" + GERMAN.replace("\n", "\n;;;;\n"),
    "separator hint": "sep=;\n" + GERMAN,
    "stray spaces": GERMAN.replace(";", " ;\u00a0"),
    "no-break space": GERMAN.replace("e 3", "e\u00a03"),
    "capitals": CLEAN.replace("SFH", "sfh").replace(HEADER, HEADER.upper()),
    "trailing separators": GERMAN.replace("\n", ";;\n"),
    "years as floats": CLEAN.replace("1962", "1962.0"),
    "thousands commas": CLEAN.replace("1480.25", '"1,480.25"'),
    "thousands spaces": GERMAN.replace("1.480", "1\u202f480"),
    "units in cells": GERMAN.replace("125,5", "125,5 m²"),
    "row of units": GERMAN.replace(" [m²]", "").replace("\n007", "\n;;;m²;\n007"),
    "row of dashes": GERMAN.replace("\n007", "\n;;;-;\n007"),
    "row of totals": GERMAN + "Summe;;;1.605,75;\n",
    "workbook": as_xlsx(a=ROWS),
    "workbook with a cover": as_xlsx(cover=[["Read me"]], a=[["Bestand"], [], *([None, *r] for r in ROWS)]),
    "zeros in the format": as_xlsx(id_as_formatted_number, a=ROWS),
}


@pytest.mark.parametrize("way", SAVED)
def test_buildings_read_the_same_however_saved(tmp_path, way):
    (buildings, rejected), findings = read(tmp_path, stock, SAVED[way])
    assert [[getattr(building, name) for name in ROWS[0]] for building in buildings] == ROWS[1:]
    assert not rejected and not said(findings)


def test_a_number_that_reads_two_ways_is_not_guessed(tmp_path):
    (_, (rejected,)), _ = read(
        tmp_path, stock, "id;Typ;Baujahr;Wohnfläche\na;MFH;1960;1.250\nb;EFH;1960;120\n"
    )
    assert "line 2, column Wohnfläche: '1.250' could mean 1.25 or 1250" in str(rejected.findings[0])


def test_other_numbers_of_the_column_settle_the_decimal_mark(tmp_path):
    (buildings, _), _ = read(
        tmp_path, stock, "id;Typ;Baujahr;Wohnfläche\na;MFH;1960;1.250\nb;EFH;1960;120,5\n"
    )
    assert [building.floor_area_m2 for building in buildings] == [1250, 120.5]


def test_an_unquoted_decimal_comma_rejects_its_row(tmp_path):
    (_, (rejected,)), _ = read(tmp_path, stock, HOUSE + "slipped,SFH,1962,125,5\n")
    assert "line 3: The row has 5 cells, but the header has 4" in str(rejected.findings[0])


def test_a_mapping_names_other_headers_and_unused_columns_are_reported(tmp_path):
    text = "Schlüssel,Typ,Errichtet,area,Eigentümer,PV,residnets\na,TH,1950,90,x,1,3\n"
    columns = {"building_id": "Schlüssel", "year_built": "errichtet", "dwellings": "Parteien"}
    ((building,), _), findings = read(tmp_path, stock, text, columns=columns)
    assert (building.building_id, building.year_built, building.pv_kwh_per_kwp) == ("a", 1950, None)
    assert "Columns not used: 'Eigentümer', 'PV'." in said(findings, "note")
    assert "If it means residents" in said(findings) and "'Parteien', which is not in" in said(findings)


def test_units_in_headers_are_converted(tmp_path):
    text = f"{HEADER},Heizlast [W],Heizwärmebedarf in MWh\na,SFH,1960,120,8500,21.5\n"
    ((building,), _), _ = read(tmp_path, stock, text)
    assert (building.design_heat_load_kw, building.space_heat_kwh) == (8.5, 21500)


@pytest.mark.parametrize(
    ("column", "value", "words"),
    [
        ("design_heat_load_kw", 8500, "If these are watts"),
        ("space_heat_kwh", 21.5, "If these are MWh"),
        ("electricity_kwh", 3500000, "If these are Wh"),
        ("roof_azimuth_deg", 0, "faces north"),
        ("dwellings", 40, "less than 12 m²"),
    ],
)
def test_a_likely_slip_gets_a_warning(tmp_path, column, value, words):
    ((building,), _), findings = read(tmp_path, stock, f"{HEADER},{column}\na,SFH,1960,120,{value}\n")
    assert getattr(building, column) == value
    assert f"line 2, column {column}" in said(findings) and words in said(findings)


@pytest.mark.parametrize(
    ("column", "value", "words"),
    [
        ("roof_azimuth_deg", -45, "180 south"),
        ("heating_bill_kwh", "2500 l", "A liter of oil"),
        ("heating_year", 18, "four digits"),
        ("wall_due_year", "sofort", "four digits"),
        ("existing_pv_kwp", "ja", "peak power in kWp"),
        ("rent_eur_m2", 5890, "per m² and month"),
        ("space_heat_kwh", -1, "at least 0"),
        ("residents", 2.5, "whole number"),
        ("residents", "1e300", "residents"),
        ("gas_available", "perhaps", "neither yes nor no"),
        ("latitude", 5800000, "Give degrees"),
        ("latitude", 52, "One coordinate is missing"),
        ("profile", "absent.csv", "does not exist"),
    ],
)
def test_an_impossible_value_rejects_only_its_building(tmp_path, column, value, words):
    text = f"{HEADER},{column}\ngood,SFH,1960,120,\nbad,SFH,1960,120,{value}\n"
    ((good,), (bad,)), _ = read(tmp_path, stock, text)
    assert (good.building_id, bad.building_id, bad.findings[0].line) == ("good", "bad", 3)
    assert words in said(bad.findings, "error")


def test_districts_that_differ_only_in_case_get_a_warning(tmp_path):
    _, findings = read(tmp_path, stock, f"{HEADER},district\na,SFH,1960,120,Nord\nb,SFH,1960,120,nord\n")
    assert "line 3, column district: 'nord' and 'Nord' count as two districts" in said(findings)


@pytest.mark.parametrize(
    ("content", "words"),
    [
        (HOUSE + "house,TH,1950,90\n", "line 3, column building_id: The duplicate 'house' is also in line 2"),
        (HOUSE + '"open,TH,1950,90\nnext,TH,1950,90\n', "line 3: A cell runs on"),
        (HOUSE.replace("year_built", "age"), "no column for year_built"),
        (HOUSE.replace("SFH", "Kirche"), "No building is usable"),
        (HEADER, "no buildings below the header"),
        ("", "empty"),
        (HOUSE.replace("house", "Ленина").encode("cp1251"), "Save the file as UTF-8"),
        (b"\xd0\xcf\x11\xe0" + bytes(600), "old .xls format"),
    ],
)
def test_a_file_that_cannot_be_used_is_refused(tmp_path, content, words):
    assert words in refused(read, tmp_path, stock, content)


@pytest.mark.parametrize(
    ("limit", "content", "words"),
    [
        ("MAX_FILE_BYTES", CLEAN, "larger than the limit"),
        ("MAX_ROWS", CLEAN, "limit of 1 rows"),
        ("MAX_ROWS", SAVED["workbook"], "limit of 1 rows"),
        ("MAX_COLUMNS", CLEAN, "limit of 1 columns"),
        ("MAX_CELLS", CLEAN, "limit of 1 cells"),
        ("MAX_READ_CELLS", CLEAN, "limit of 1 cells in the columns that are read"),
        ("MAX_UNPACKED_WORKBOOK_BYTES", SAVED["workbook"], "unpacks to more"),
    ],
    ids=lambda value: str(value)[:12],
)
def test_limits(tmp_path, monkeypatch, limit, content, words):
    monkeypatch.setattr(limits, limit, 1)
    assert words in refused(read, tmp_path, stock, content)


def test_columns_that_are_not_read_take_no_memory(tmp_path):
    spare = "".join(f",{n}.5" for n in range(900))
    rows = (f"b{n},SFH,1960,120{spare}" for n in range(1500))
    header = HEADER + "".join(f",x{n}" for n in range(900))
    name, sources = write(tmp_path, "wide.csv", "\n".join([header, *rows])), Sources(tmp_path)
    table = read_table(sources, name, columns_of(BuildingRow, sources))
    assert (len(table.rows), {len(cells) for _, cells in table.rows}, len(table.unread)) == (1500, {4}, 900)


def test_a_catalog_reads_the_same_from_a_folder_and_a_german_workbook(tmp_path):
    write(tmp_path, "own/heaters.csv", HEATERS)
    write(tmp_path, "own/~$heaters.xlsx", "a lock file")
    write(
        tmp_path,
        "own/Tanks.CSV",
        "name,volume_m3,loss_per_hour,price_eur,life_years,upkeep_rate\nt,0.3,0.005,900,20,0\n",
    )

    def as_percent(book):
        book["Heizstäbe"]["F2"].number_format = "0%"

    common = ["Bezeichnung", "Preis [€]", "Lebensdauer"]
    sheets = {
        "Heizstäbe": [
            [*common, "Leistung [W]", "Mindestlast", "Wartung [%]"],
            ["rod", 500, 20, 9000, 0, 0.01],
        ],
        "Pufferspeicher": [
            [*common, "Volumen [l]", "Verlust pro Stunde", "Wartung"],
            ["t", 900, 20, 300, "0,5 %", 0],
        ],
        "Notizen": [["Angebote vom Mai"]],
    }
    catalog, findings = read(tmp_path, read_catalog, as_xlsx(as_percent, **sheets), name="own.xlsx")
    assert catalog == load_catalog("own", tmp_path) and catalog["tanks"][0].volume_m3 == 0.3
    assert "Tables not used: 'Notizen'" in said(findings, "note")


def test_a_catalogs_problems_are_listed_together(tmp_path):
    write(tmp_path, "own/heaters.csv", HEATERS + "rod,9,30,500,20,0.01\n")
    write(
        tmp_path,
        "own/inverters.csv",
        "name,dc_kw,efficiency,price_eur,life_years,upkeep_rate\ni,5,96,,15,0\n",
    )
    message = refused(load_catalog, "own", tmp_path)
    for words in (
        "duplicate 'rod'",
        "write 30 % as 0.3",
        "write 96 % as 0.96",
        "price_eur: The value is missing",
    ):
        assert words in message


def test_a_catalogs_likely_slips_get_warnings(tmp_path):
    write(tmp_path, "own/heaters.csv", HEATERS.replace(",9,", ",9000,"))
    write(tmp_path, "own/batterys.csv", "")
    read_catalog(sources := Sources(tmp_path), "own")
    assert "If these are watts" in said(sources.findings) and "If it is batteries" in said(sources.findings)
