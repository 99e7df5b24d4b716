"""[inputs]: which files a study reads."""

from pydantic import Field

from .section import Section


class Inputs(Section):
    buildings: str = Field(default="buildings.csv", description="The list of buildings")
    weather: str | None = Field(default=None, description="`try2010:1` to `try2010:15`, or a file")
    catalog: str = Field(default="de-2024", description="`de-2024`, `de-2016`, a folder or a workbook")
    streets: str | None = Field(default=None, description="Streets along which heat pipes may run")
    electricity_prices: str | None = Field(default=None, description="Hourly import prices")
    feed_in_prices: str | None = Field(default=None, description="Hourly prices for PV and CHP exports")
