"""What the fields of an event mean to a station, whatever the protocol."""

from pagetra.boards.board import Event
from pagetra_firmware.log.records import metadata_of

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

# The strings that a host adds and that are not content.
_LABELS = ("time", "file", "board", *NAME_FIELDS.values())


def addresses_of(event: Event) -> list[int]:
    return [event[field] for field in NAME_FIELDS if field in event]


def position_of(event: Event) -> tuple[str, int] | None:
    """The board and the sequence number, if the event is from a board's log."""
    if "board" in event and "sequence" in event:
        return str(event["board"]), event["sequence"]
    return None


def without_content(event: Event) -> Event:
    """Who, when and how well, but not what. `withheld` says that something was taken out."""
    return metadata_of(event, _LABELS)
