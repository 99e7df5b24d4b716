"""Buildings, pipes and plants as GeoJSON (RFC 7946), for a GIS."""

import math
from collections.abc import Iterator
from typing import Any

import shapely
from duckdb import DuckDBPyConnection

Feature = dict[str, Any]

_DEVICES = "string_agg(product, '; ' ORDER BY device) AS devices"
# By the kind of feature. A query gives `geometry_wkt`, or `longitude` and `latitude`.
_QUERIES = {
    "building": f"""
        SELECT k.*, b.longitude, b.latitude, d.devices, c.network_id, c.reason AS stays_out_because
        FROM building_kpis AS k
        LEFT JOIN buildings AS b USING (scenario, building_id)
        LEFT JOIN (
            SELECT scenario, efficiency_class, building_id, {_DEVICES} FROM building_devices GROUP BY ALL
        ) AS d USING (scenario, efficiency_class, building_id)
        LEFT JOIN heat_network_connections AS c USING (scenario, efficiency_class, building_id)
        ORDER BY scenario, efficiency_class, building_id""",
    "pipe": "SELECT * EXCLUDE (kind), kind AS pipe_kind FROM heat_network_pipes ORDER BY ALL",
    "plant": f"""
        SELECT * FROM heat_networks
        LEFT JOIN (
            SELECT scenario, efficiency_class, district_id, network_id, {_DEVICES}
            FROM heat_plant_devices GROUP BY ALL
        ) USING (scenario, efficiency_class, district_id, network_id)
        ORDER BY ALL""",
}


def feature_collection(warehouse: DuckDBPyConnection) -> dict[str, Any]:
    """All scenarios and classes, in WGS 84. The property `kind` is building, pipe or plant."""
    features = [feature for kind in _QUERIES for feature in _features(warehouse, kind)]
    return {"type": "FeatureCollection", "features": features}


def _features(warehouse: DuckDBPyConnection, kind: str) -> Iterator[Feature]:
    """A building without coordinates has no place on a map, and is left out."""
    result = warehouse.execute(_QUERIES[kind])
    columns = [column[0] for column in result.description]
    for row in result.fetchall():
        # JSON has no NaN.
        values = (None if isinstance(value, float) and not math.isfinite(value) else value for value in row)
        properties = {"kind": kind, **dict(zip(columns, values, strict=True))}
        if geometry := _geometry(properties):
            yield {"type": "Feature", "geometry": geometry, "properties": properties}


def _geometry(properties: dict[str, Any]) -> dict[str, Any] | None:
    """Takes the geometry out of the properties."""
    if "geometry_wkt" in properties:
        line = shapely.from_wkt(properties.pop("geometry_wkt"))
        return {"type": "LineString", "coordinates": shapely.get_coordinates(line).tolist()}
    point = [properties.pop("longitude"), properties.pop("latitude")]
    return None if None in point else {"type": "Point", "coordinates": point}
