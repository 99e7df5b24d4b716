"""What a scenario was given."""

from typing import get_args

from ...study.records import DistrictHeatAccess, HotWater, Tenure
from ...study.technologies.registry import Technology
from ..schema import BUILDING_ID, DISTRICT_ID, Column, Table, flag, integer, number, text
from .products import PRODUCT_COLUMNS

WEATHER = Table(
    "weather",
    "The weather year, hour by hour",
    (
        Column("time_utc", "TIMESTAMP", "Start of the hour"),
        number("temperature_c", "°C", "Outdoor air temperature", -90, 70),
        number("ghi_w_m2", "W/m²", "Global horizontal irradiance", 0, 2000),
        number("dhi_w_m2", "W/m²", "Diffuse horizontal irradiance", 0, 2000),
        number("wind_m_s", "m/s", "Wind speed", 0, 120),
    ),
    key=("time_utc",),
    per="scenario",
    may_be_empty=False,
)

CATALOG_PRODUCTS = Table(
    "catalog_products",
    "The products on offer; ratings are per unit, and NULL where a technology has none",
    (
        text("technology", "The catalog's table", get_args(Technology)),
        text("product", "The product's name"),
        number("price_eur", "EUR", "Installed price of one unit", 0),
        *PRODUCT_COLUMNS,
        text("reference", "Where the figures come from"),
    ),
    key=("technology", "product"),
    per="scenario",
    may_be_empty=False,
)

BUILDINGS = Table(
    "buildings",
    "The accepted rows of the buildings file; NULL means not given",
    (
        BUILDING_ID,
        DISTRICT_ID,
        text("building_type", "Type in the building typology", nullable=True),
        integer("year_built", "Year of construction", nullable=True),
        number("floor_area_m2", "m²", "Heated floor area", 0, nullable=True),
        text("retrofit", "Insulation added since construction"),
        integer("dwellings", "Number of dwellings", nullable=True),
        integer("residents", "Number of residents", nullable=True),
        flag("gas_available", "Whether gas devices may be bought"),
        text("existing_heating", "Today's heating", nullable=True),
        number("latitude", "°", "Degrees north, WGS 84", -90, 90, nullable=True),
        number("longitude", "°", "Degrees east, WGS 84", -180, 180, nullable=True),
        integer("heating_year", "When today's heating was fitted", nullable=True),
        number(
            "heating_bill_kwh", "kWh/a", "Fuel, district heat or heating power as billed", 0, nullable=True
        ),
        text("hot_water", "Where hot water is made", get_args(HotWater), nullable=True),
        flag("has_fuel_store", "Whether there is room to store wood", nullable=True),
        flag("air_source_possible", "Whether an air heat pump has a place", nullable=True),
        flag("ground_source_possible", "Whether boreholes may be drilled", nullable=True),
        text("district_heat", "Access to an existing network", get_args(DistrictHeatAccess), nullable=True),
        number("existing_pv_kwp", "kWp", "PV that is on the roof today", 0, nullable=True),
        number("second_roof_area_m2", "m²", "Usable area of a second roof plane", 0, nullable=True),
        number("second_roof_azimuth_deg", "°", "Of that plane; 180 is south", 0, 360, nullable=True),
        integer("electric_cars", "Cars that charge at the building", nullable=True),
        text("tenure", "Whether the owner lives in it or lets it", get_args(Tenure), nullable=True),
        number("rent_eur_m2", "EUR/(m² month)", "Rent per month, without heating", 0, nullable=True),
        flag("has_renovation_plan", "Whether it has a renovation plan (iSFP)", nullable=True),
        integer("wall_due_year", "When the walls need work anyway", nullable=True),
        integer("roof_due_year", "When the roof needs work anyway", nullable=True),
        integer("window_due_year", "When the windows need replacing anyway", nullable=True),
        flag("has_profile", "Whether measured series replace the modeled demand"),
        text("assumed", "Columns that the study's defaults filled in, separated by commas"),
    ),
    key=("building_id",),
    per="scenario",
)

INPUT_FINDINGS = Table(
    "input_findings",
    "Warnings and notes about the input, and the reasons for rejected buildings",
    (
        text("severity", "How much it matters", ("error", "warning", "note")),
        text("building_id", "The rejected building; NULL for other findings", nullable=True),
        text("file", "The file, as the study names it"),
        integer("line", "Line in that file", nullable=True),
        text("column_name", "Column in that file"),
        text("message", "What was found"),
        text("remedy", "What to do about it"),
    ),
    per="scenario",
)

STUDY_SETTINGS = Table(
    "study_settings",
    "Every key of study.toml as it applied, defaults included",
    (text("key", "Dotted name, such as tariffs.gas_eur_kwh"), text("value", "The value, as JSON")),
    key=("key",),
    per="scenario",
    may_be_empty=False,
)

TABLES = (WEATHER, CATALOG_PRODUCTS, BUILDINGS, INPUT_FINDINGS, STUDY_SETTINGS)
