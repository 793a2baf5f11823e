"""TEDS's flags for `decode`."""

from pagetra.arguments.flags import OptionFlag
from pagetra.modes.flags import BLOCKS

OPTION_FLAGS = (OptionFlag("bandwidth", "--bandwidth", "the channel's width in kHz"), BLOCKS)
