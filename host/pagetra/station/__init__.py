"""What happens to an event once it has reached the host: rules, log, alerts and broker."""

from pagetra.station.opening import StationOptions, open_station
from pagetra.station.station import Station

__all__ = ["Station", "StationOptions", "open_station"]
