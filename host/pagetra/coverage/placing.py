"""Gives each event of a log its cell and its position, and then builds the route."""

from typing import TYPE_CHECKING

from pagetra.coverage.sources import Source, Sources
from pagetra.coverage.track import Point, Track
from pagetra.events import Event

if TYPE_CHECKING:
    from pagetra.coverage.route import Route

_MEASURES = frozenset(
    (
        *("level_db", "rssi_dbm", "snr_db", "offset_hz"),
        *("locked", "ber", "bler", "corrected", "damaged"),
    )
)


class Coverage:
    """Give it events oldest first. NumPy is imported only for a track."""

    def __init__(self, track: Track | None = None) -> None:
        self.track, self.sources = track, Sources()
        self._measured: dict[Source, None] = {}
        if track:
            from pagetra.coverage.route import Readings

            self._readings = Readings()

    @property
    def measured(self) -> list[Source]:
        """The sources that gave at least one measurement, in the order of their colours."""
        return list(self._measured)

    def take(self, time_ms: int, event: Event) -> tuple[Source | None, Point | None]:
        point, source = self.track.place(time_ms, event) if self.track else None, None
        is_measure = not _MEASURES.isdisjoint(event)
        if is_measure or event["type"] == "cell":
            source = self.sources.of(event)
        if source and is_measure and event.get("locked") is not False:
            self._measured[source] = None
        if source and self.track:
            self._readings.take(time_ms, event, source, bool(point))
        return source, point

    def amended(self, time_ms: int, event: Event) -> Event:
        """With its cell and where it was heard. A sender's own position stays in `lat`, `lon`."""
        source, point = self.take(time_ms, event)
        added = dict(source.cell) if source and event["type"] == "quality" else {}
        if point:
            added |= {"lat": point.lat, "lon": point.lon}
            added |= {"heard_lat": point.lat, "heard_lon": point.lon}
        return event | {name: value for name, value in added.items() if name not in event}

    def route(self) -> "Route | None":
        if not self.track:
            return None
        from pagetra.coverage.route import route_of

        return route_of(self.track, self._readings, self.measured)
