"""Flags for `decode` that several modes share."""

from pagetra.arguments.flags import OptionFlag

BLOCKS = OptionFlag(
    "blocks", "--blocks", "also give each decoded block as an event", is_tolerated=True
)
