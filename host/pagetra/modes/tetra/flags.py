"""TETRA's flags for `decode` and `program`."""

from pagetra.arguments.flags import OptionFlag, SideOutput, Undo
from pagetra.boards.board import Options
from pagetra.modes.flags import BLOCKS
from pagetra.outputs.taps import Tap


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
