"""Positions as GeoJSON (RFC 7946), for maps."""

import json
from collections.abc import Iterable, Iterator

from pagetra.events import Event


def geojson_lines(events: Iterable[Event]) -> Iterator[str]:
    """One collection, with a point a line. Each has the rest of its event as properties."""
    yield '{"type": "FeatureCollection", "features": ['
    separator = " "
    for event in events:
        # Altitude stays a property, as radios differ in what they measure it from.
        properties = {name: value for name, value in event.items() if name not in ("lat", "lon")}
        point = {"type": "Point", "coordinates": [event["lon"], event["lat"]]}
        yield separator + json.dumps(
            {"type": "Feature", "geometry": point, "properties": properties}
        )
        separator = ","
    yield "]}"
