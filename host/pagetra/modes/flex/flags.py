"""FLEX's flags for `decode` and `program`."""

from pagetra.arguments.flags import OptionFlag, Undo
from pagetra.arguments.values import ADDRESS, Parsed

OPTION_FLAGS = (
    OptionFlag(
        "rics",
        "--ric",
        "an own capcode, which `decode` keeps and a board beeps for, also in a group",
        ADDRESS,
        undo=Undo("--no-rics", "forget the own RICs", ("rics",)),
        label="RICs",
    ),
    OptionFlag(
        "utc_offset",
        "--utc-offset",
        "the zone of the network's clock, such as +01:00, if it does not name one",
        Parsed("+hh:mm", str),
        label="UTC offset",
        describe=lambda settings: settings["utc_offset"] or "as sent",
    ),
)
