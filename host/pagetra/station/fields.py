"""What the fields of an event mean to a station, whatever the protocol."""

from pagetra.boards.board import Event

# What somebody sent to somebody, as against news of the channel or the receiver.
ADDRESSED_TYPES = ("page", "message", "call")
EVENT_TYPES = (
    *ADDRESSED_TYPES,
    "cell",
    "quality",
    "traffic",
    "block",
    "overrun",
    "notice",
    "summary",
)
NAME_FIELDS = {"ric": "name", "src": "src_name", "dst": "dst_name"}

# Any other string counts as content, so a field that a protocol gains is withheld by default.
_LABELS = frozenset(
    {"type", "protocol", "time", "file", "board", "kind", "dst_kind", "channel", "sender"}
    | set(NAME_FIELDS.values())
)
_NUMERIC_CONTENT = frozenset({"status"})


def addresses_of(event: Event) -> list[int]:
    return [event[field] for field in NAME_FIELDS if field in event]


def position_of(event: Event) -> tuple[str, int] | None:
    """The board and the sequence number, if the event is from a board's log."""
    if "board" in event and "sequence" in event:
        return str(event["board"]), event["sequence"]
    return None


def without_content(event: Event) -> Event:
    """Who, when and how well, but not what. `withheld` says that something was taken out."""
    metadata = {
        field: value
        for field, value in event.items()
        if field in _LABELS or (isinstance(value, int | float) and field not in _NUMERIC_CONTENT)
    }
    return metadata if len(metadata) == len(event) else {**metadata, "withheld": True}
