"""Stored English text comes out in German, and users' text as it was typed."""

from datetime import date
from pathlib import Path

import pytest

from bes_platform.inputs.load import load_study
from bes_platform.language import formats
from bes_platform.language.catalog import speaking
from bes_platform.language.stored import sentences, translated
from bes_platform.study.findings import InputError

FAULTS = sorted((Path(__file__).parents[1] / "inputs" / "faults").iterdir())


@pytest.fixture(autouse=True)
def german():
    with speaking("de"):
        yield


def test_numbers_and_dates_follow_the_language():
    def written():
        return formats.number(-1234567.891, 2), formats.day(date(2026, 3, 1)), formats.whole_years(1)

    assert written() == ("−1.234.567,89", "1. März 2026", "1 Jahr")
    with speaking("en"):
        assert written() == ("−1,234,567.89", "1 March 2026", "1 year")


def test_laws_are_cited_as_the_language_does():
    english = "BGB §559(3a), §559e(3) · EnWG §42a · EEG §§48, 49"
    german = "BGB § 559 Abs. 3a, § 559e Abs. 3 · EnWG § 42a · EEG §§ 48, 49"
    assert [formats.with_local_citations(text) for text in (english, german)] == [german, german]
    with speaking("en"):
        assert formats.with_local_citations(english) == english


@pytest.mark.parametrize(
    ("stored", "expected"),
    [
        (
            "Needs 1,250 kW at -12 °C; the catalog's largest combination gives 40.5 kW, 1,210 kW too little.",
            "Nötig sind 1.250 kW bei −12 °C; die größte Kombination des Katalogs liefert 40,5 kW, "
            "also 1.210 kW zu wenig.",
        ),
        (
            "Over the whole year, 1,204 kWh of heat go unmet, most on 3 January. It needs no heat.",
            "In der Jahressimulation: 1.204 kWh Wärme bleiben ungedeckt, am meisten am 3. Januar. "
            "Es hat keinen Wärmebedarf.",
        ),
        (
            "my houses.csv, line 5, column Bj.: 19650 is impossible: it must be at most 2200. Fill it in.; "
            "my houses.csv, line 5: One coordinate is missing.",
            "my houses.csv, Zeile 5, Spalte Bj.: 19650 ist unmöglich: Der Wert muss höchstens 2200 sein. "
            "Tragen Sie den Wert ein. my houses.csv, Zeile 5: Eine Koordinate fehlt.",
        ),
        # What is to be typed into study.toml keeps its decimal point.
        (
            "tariffs.gas_eur_kwh: 11.5 EUR/kWh is very high. If these are cents, write 0.115.",
            "tariffs.gas_eur_kwh: 11,5 EUR/kWh ist sehr hoch. Wenn das Cent sind, schreiben Sie 0.115.",
        ),
        (
            "This stands in the way: The building has no gas (lifted by gas_available = true and x = 0.5).",
            "Dem steht entgegen: Das Gebäude hat keinen Gasanschluss "
            "(entfällt mit gas_available = true und x = 0.5).",
        ),
        ("2 x Tank 1000 l", "2 × Pufferspeicher 1000 l"),
        # Users' text that looks like a message, a number or a placeholder.
        ("'Fill it in. 1.5 {text}' is not a number.", "'Fill it in. 1.5 {text}' ist keine Zahl."),
        (
            "Without the rejected 1.5, Hauptstr. 5, above and 3 more. It needs no heat.",
            "Ohne die zurückgewiesenen Gebäude 1.5, Hauptstr. 5, above und 3 weitere. "
            "Es hat keinen Wärmebedarf.",
        ),
        # No sentence is translated in part.
        ("Cats and all other pets. Split it.", "Cats and all other pets. Teilen Sie sie auf."),
    ],
)
def test_a_stored_message(stored, expected):
    assert translated(stored) == expected
    with speaking("en"):
        assert translated(stored) == stored


@pytest.mark.parametrize("study", FAULTS, ids=lambda path: path.name)
def test_all_that_the_readers_say_of_a_faulty_study_is_known(study):
    try:
        scenario = load_study(study)["base"]
        findings = [*scenario.findings, *(each for row in scenario.rejected for each in row.findings)]
    except InputError as error:
        findings = error.findings
    said = [pair for finding in findings for pair in sentences(str(finding))]
    assert [english for english, known in said if known is None] == []
