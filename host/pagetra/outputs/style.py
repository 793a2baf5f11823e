"""How much a line of output shows."""

from dataclasses import dataclass
from datetime import UTC, datetime

from pagetra.boards.board import Event


@dataclass(frozen=True)
class Style:
    is_dated: bool = False
    all_quality: bool = False

    def apply(self, event: Event) -> Event:
        if not self.is_dated or "time" in event:
            return event
        now = datetime.now(UTC).isoformat(timespec="milliseconds")
        return event | {"time": now.replace("+00:00", "Z")}


USUAL_STYLE = Style()
