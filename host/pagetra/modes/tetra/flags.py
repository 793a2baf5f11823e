"""TETRA's flags for `decode` and `program`."""

import re

from pagetra.arguments.flags import OptionFlag, SideOutput, Undo
from pagetra.arguments.values import Parsed
from pagetra.boards.board import Options
from pagetra.errors import InputError
from pagetra.modes.flags import BLOCKS
from pagetra.outputs.taps import Tap


def _parse_cell(text: str) -> int:
    """Its scrambling code."""
    if match := re.fullmatch("([0-9]{1,4})-([0-9]{1,5})-([0-9]{1,2})", text):
        mcc, mnc, colour = map(int, match.groups())
        if mcc < 1 << 10 and mnc < 1 << 14 and colour < 1 << 6:
            return mcc << 20 | mnc << 6 | colour
    raise InputError(f"{text!r} is not a cell; give its MCC, MNC and colour code, like 262-1001-5")


def _describe_traffic(settings: Options) -> str:
    traffic = "slot {slot}, TCH/{tch}, interleaved over {interleave}".format_map(settings)
    return traffic if settings["slot"] else "none"


OPTION_FLAGS = (
    OptionFlag(
        "slot",
        "--slot",
        "give this slot's traffic",
        undo=Undo("--no-slot", "give no traffic", ("slot",)),
        label="traffic",
        describe=_describe_traffic,
    ),
    OptionFlag("tch", "--tch", "the traffic's rate in kbit/s", label=""),
    OptionFlag("interleave", "--interleave", "the traffic's depth of interleaving", label=""),
    OptionFlag(
        "cell",
        "--cell",
        "MCC-MNC-COLOUR, so that it need not wait for a sync burst",
        Parsed("mcc-mnc-colour", _parse_cell),
        label="",
    ),
    BLOCKS,
)


def _open_plot(path: str, options: Options) -> Tap:
    from pagetra.modes.tetra.constellation import ConstellationPlot

    return ConstellationPlot(path)


def _open_capture(path: str, options: Options) -> Tap:
    from pagetra.modes.tetra.gsmtap import GsmtapCapture

    return GsmtapCapture(path)


SIDE_OUTPUTS = (
    SideOutput("--plot", "draw the constellation", _open_plot),
    SideOutput(
        "--pcap", "write blocks as GSMTAP, for Wireshark", _open_capture, shows_one_recording=False
    ),
)
