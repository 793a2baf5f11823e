"""A type of event: its role, and what each of its fields means.

A protocol lists its own in its `events` module. The board's log, `--metadata-only`, rules, CSV,
text lines and the report all follow from that list.
"""

TYPE_CHECKING = False
if TYPE_CHECKING:
    Names = tuple[str, ...]

# Roles. The first three are what somebody sent to somebody, and a board always logs them.
MESSAGE = "message"  # also beeps, shows on the display, and counts for `listen --count`
ACTIVITY = "activity"  # such as a call
DETAIL = "detail"  # of a call that has its own event; it raises no alert unless asked for
NEWS = "news"  # about the network; logged, and thinned out if it is routine
STATUS = "status"  # about the reception; logged only if it is routine
DATA = "data"  # too much for a board's log
TRACE = "trace"  # only for a plot or a capture


class Routine:
    """How often a board logs a report that comes all the time, and would push messages out.

    One whose identity has changed is logged after `changed_ms`, and any other after `same_ms`.
    If the field `vital` has just become false, it is logged at once.
    """

    def __init__(self, *, changed_ms: int, same_ms: int, vital: str = "") -> None:
        self.changed_ms, self.same_ms, self.vital = changed_ms, same_ms, vital


class EventType:
    """`sender` and `recipient` name the addresses, and `text` the field that people read.

    `metadata` and the addresses may be stored without the content. Every other field counts as
    content, whether or not it is listed in `content`. Two events are duplicates if they agree in
    addresses, text and `identity`. `asked_by` is the option without which it does not come.
    """

    def __init__(
        self,
        role: str,
        *,
        sender: str = "",
        recipient: str = "",
        text: str = "",
        content: "Names" = (),
        metadata: "Names" = (),
        identity: "Names" = (),
        routine: "Routine | None" = None,
        asked_by: str = "",
    ) -> None:
        self.role, self.routine, self.asked_by = role, routine, asked_by
        self.sender, self.recipient, self.text = sender, recipient, text
        self.content, self.metadata, self.identity = content, metadata, identity

    def is_addressed(self) -> bool:
        return self.role in (MESSAGE, ACTIVITY, DETAIL)

    def is_metadata(self, field: str) -> bool:
        return (
            field in self.metadata
            or field in (self.sender, self.recipient)
            or field in _METADATA_OF_ALL
        )


def summary(*counts: str) -> EventType:
    """The last event of an input, with the counts that a protocol adds to the usual two."""
    return EventType(STATUS, metadata=("blocks_ok", "blocks_failed") + counts)


_STAMPS = ("t_ms", "time_ms", "uptime_ms", "frequency_hz")
_METADATA_OF_ALL = ("type", "protocol", "truncated", "withheld") + _STAMPS

# What a board says beside a protocol's own events.
BOARD_EVENTS = {
    "overrun": EventType(
        STATUS, metadata=("lost_ms", "by_log"), routine=Routine(changed_ms=0, same_ms=10_000)
    ),
    "notice": EventType(STATUS, text="text"),
}
UNDECLARED = EventType(DATA)
