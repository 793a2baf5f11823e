"""The host's end of a board's log and clock."""

from collections.abc import Iterator

from pagetra.boards.client import Client
from pagetra.errors import PagetraError
from pagetra.events import Event
from pagetra.outputs.console import tell
from pagetra.outputs.times import format_time, now_ms
from pagetra.receiving.decoding import timed
from pagetra_firmware.log.header import LOG_VERSION
from pagetra_firmware.log.records import NUMBERS_A_BOOT, event_of, sequence_of

# What an event gains on a board, beyond what `decode` gives.
LOG_FIELDS = ("board", "boot", "sequence", "time")


class BoardLog:
    """`board` names the log, and is None while there is none. `last` is its newest record."""

    def __init__(self, client: Client) -> None:
        self._client = client
        self.set_clock()
        self.refresh()

    def set_clock(self) -> None:
        self._client.request("clock", time_ms=now_ms())

    def refresh(self) -> None:
        reply = self._client.request("log")
        if reply["version"] != LOG_VERSION:
            raise PagetraError(
                f"the board's log has version {reply['version']}, not {LOG_VERSION}; "
                "use the pagetra that belongs to its firmware"
            )
        self.board: str | None = reply.get("board")
        self.last: int = reply.get("last", 0)
        self.problem: str | None = reply.get("problem")
        self._boot: int | None = reply.get("boot")
        self._boot_time_ms: int = now_ms() - reply["uptime_ms"]

    def fetch(self, after: int, last: int) -> Iterator[list[Event]]:
        """The records after one, up to another, in order and in batches. Losses are told."""
        missing = 0
        while after < last:
            reply = self._client.request("log", after=after)
            if (dropped := min(reply["dropped"], last)) > after:
                _tell_of_wrap(after, dropped)
                after = dropped
            records = [
                record for record in _records(reply.get("payload", b"")) if record[0] <= last
            ]
            if not records:
                break
            for sequence, _ in records:
                missing += _count_between(after, sequence)
                after = sequence
            yield [
                self.dated({**event, "board": self.board, "sequence": sequence})
                for sequence, event in records
            ]
        if missing := missing + _count_between(after, last + 1):
            tell(
                f"{_counted(missing)} missing from the board's log, damaged or never written; "
                "if this recurs, erase its flash"
            )

    def dated(self, event: Event) -> Event:
        """A board's event as users get it."""
        event = dict(event)
        if "sequence" in event:
            event["boot"] = event["sequence"] // NUMBERS_A_BOOT
        if "time_ms" in event:
            event["time"] = format_time(event.pop("time_ms"))
        elif "uptime_ms" in event and event.get("boot", self._boot) == self._boot:
            event["time"] = format_time(self._boot_time_ms + event.pop("uptime_ms"))
        return timed(event)


def _records(lines: bytes) -> Iterator[tuple[int, Event]]:
    for line in lines.split(b"\n"):
        if sequence := sequence_of(line):
            yield sequence, event_of(line)


def _count_between(earlier: int, later: int) -> int:
    """Across a restart, only those since it can be counted."""
    return max(0, min(later - earlier, later % NUMBERS_A_BOOT) - 1)


def _tell_of_wrap(after: int, dropped: int) -> None:
    boot = dropped // NUMBERS_A_BOOT
    is_exact = boot == max(1, after // NUMBERS_A_BOOT)
    count = _counted(_count_between(after, dropped + 1))
    tell(
        f"{'' if is_exact else 'at least '}{count} lost: the board's log was full and dropped "
        "its oldest; fetch it more often"
    )


def _counted(count: int) -> str:
    return "1 record is" if count == 1 else f"{count} records are"
