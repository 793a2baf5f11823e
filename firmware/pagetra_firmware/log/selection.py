"""Which events are worth their room in flash."""

TYPE_CHECKING = False
if TYPE_CHECKING:
    from pagetra_firmware.protocols import Event

_ALWAYS_KEPT = ("page", "message", "call")
# For each routine report: the fields that make it news, the least time between two, and the time
# after which it is kept even if it is no news. Otherwise they would soon push every message out.
_REPORTS = {
    "cell": (("mcc", "mnc", "colour", "downlink_hz", "location_area", "encrypted"), 0, 3_600_000),
    "quality": (("locked",), 10_000, 300_000),
    "overrun": ((), 0, 10_000),
}


class Selection:
    def __init__(self) -> None:
        self._last_kept: dict[str, tuple[int, list[object]]] = {}

    def keeps(self, event: "Event", uptime_ms: int) -> bool:
        kind = event["type"]
        if kind not in _REPORTS:
            return kind in _ALWAYS_KEPT
        names, shortest_ms, longest_ms = _REPORTS[kind]
        facts: list[object] = [event.get(name) for name in names]
        if kind in self._last_kept:
            kept_ms, kept_facts = self._last_kept[kind]
            # A signal that has gone is reported only once, so that report cannot wait.
            is_urgent = event.get("locked") is False
            wait_ms = longest_ms if facts == kept_facts else 0 if is_urgent else shortest_ms
            if wait_ms and uptime_ms - kept_ms < wait_ms:
                return False
        self._last_kept[kind] = (uptime_ms, facts)
        return True
