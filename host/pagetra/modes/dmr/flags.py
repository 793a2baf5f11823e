"""DMR's flags for `decode` and `program`."""

from pagetra.modes.flags import BLOCKS

OPTION_FLAGS = (BLOCKS,)
