"""The buildings of the fixture `estate`. Their ids would do harm if they were taken for anything but text."""

FORMULA = '=HYPERLINK("x";"y")'
MARKUP = "</script><img src=x onerror=alert(1)> Süd'"
ZEROS = "007"
REJECTED = "typo"
BUDGET_EUR = 30_000
CAP_KG = 700
ROWS = (
    (
        "building_id",
        "building_type",
        "year_built",
        "floor_area_m2",
        "existing_heating",
        "latitude",
        "longitude",
    ),
    (FORMULA, "SFH", 1965, 120, "oil", 52.4, 13.06),
    (MARKUP, "MFH", 1990, 300, "gas", 52.4002, 13.06),
    (ZEROS, "TH", 2005, 100, "electric", 52.4004, 13.06),
    (REJECTED, "SFH", 19650, 120, "gas", 52.4006, 13.06),
)


def one(warehouse, query, *parameters):
    [row] = warehouse.execute(query, parameters).fetchall()
    return row
