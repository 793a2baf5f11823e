"""How much a line of output shows."""

from dataclasses import dataclass

from pagetra.events import Event
from pagetra.outputs.times import format_time, now_ms


@dataclass(frozen=True)
class Style:
    is_dated: bool = False
    all_quality: bool = False

    def apply(self, event: Event) -> Event:
        if not self.is_dated or "time" in event:
            return event
        return event | {"time": format_time(now_ms())}


USUAL_STYLE = Style()
