"""`pagetra decode`."""

import sys
from collections.abc import Iterator
from contextlib import ExitStack, closing
from functools import partial
from typing import Any

import click

from pagetra.boards import connect
from pagetra.boards.board import Options
from pagetra.commands.decode_job import DecodeJob
from pagetra.commands.options import HERTZ, RIC, board_option, mode_option
from pagetra.commands.receiver_options import (
    bsb_lead_option,
    check_options_suit,
    gather_receiver_options,
    receiver_options,
)
from pagetra.commands.station_options import station_options
from pagetra.console import tell
from pagetra.errors import InputError
from pagetra.modes import intake_of
from pagetra.outputs import OUTPUTS, open_output
from pagetra.recordings import FORMATS, open_recording
from pagetra.station import StationOptions, open_station
from pagetra.taps import DIAGNOSTIC_EVENTS, Tap
from pagetra_firmware.pager.receiver import MAX_WAKE_BITS, MIN_WAKE_BITS


@click.command("decode")
@click.argument("files", metavar="FILE...", nargs=-1, required=True)
@mode_option
@click.option(
    "--format",
    type=click.Choice(FORMATS, case_sensitive=False),
    help="What headerless input holds; default by its name, or s16.",
)
@click.option("--rate", "rate_hz", type=HERTZ, help="Sample rate, in place of any header's.")
@click.option("--iq", is_flag=True, help="A stereo file is I/Q.")
@click.option("--offset", "offset_hz", type=HERTZ, default=0, help="Where the channel is in I/Q.")
@click.option("--output", type=click.Choice(OUTPUTS), default="text", show_default=True)
@click.option("--ric", "rics", type=RIC, multiple=True, help="Keep only this RIC; may repeat.")
@receiver_options
@click.option("--pager", is_flag=True, help="Run as a battery-saving pager for --ric, at --baud.")
@click.option(
    "--wake-bits",
    type=click.IntRange(MIN_WAKE_BITS, MAX_WAKE_BITS),
    help="Pager: bits between looks for a preamble; default 544.",
)
@bsb_lead_option
@click.option("--vcd", metavar="FILE", help="Pager: write mode and pins as a VCD trace.")
@click.option("--plot", metavar="FILE", help="Draw the pager's pins, or TETRA's constellation.")
@click.option("--pcap", metavar="FILE", help="TETRA: write blocks as GSMTAP, for Wireshark.")
@click.option("--blocks", is_flag=True, help="Also give each decoded block as an event.")
@station_options
@board_option
def command(
    files: tuple[str, ...],
    mode: str,
    format: str | None,
    rate_hz: int | None,
    iq: bool,
    offset_hz: int,
    output: str,
    rics: tuple[int, ...],
    vcd: str | None,
    plot: str | None,
    pcap: str | None,
    station: StationOptions,
    board: str | None,
    **for_receiver: Any,
) -> int:
    """Decode recordings. - is standard input, decoded as it arrives."""
    options = gather_receiver_options(for_receiver)
    check_options_suit(mode, options | {"rics": rics})
    if output == "multimon":
        options.setdefault("kind", "function")
    if options.get("pager"):
        if mode != "pocsag" or not rics or len(options.get("bauds", ())) != 1:
            raise InputError("a pager is for POCSAG, with one --baud and at least one --ric")
        options["rics"] = list(rics)
    if len(files) > 1 and (vcd or plot):
        raise InputError("--vcd and --plot show one recording; decode the files one at a time")
    intake = intake_of(mode, options)
    open_file = partial(
        open_recording,
        format=format,
        rate_hz=rate_hz,
        iq=iq,
        baud=options.get("bauds", [None])[0],
        takes_audio="audio" in intake,
    )
    write = open_output(output, sys.stdout, mode, options)
    status = 0
    with ExitStack() as stack:
        taps = [
            stack.enter_context(closing(tap)) for tap in _open_taps(mode, options, vcd, plot, pcap)
        ]
        job = DecodeJob(
            board=stack.enter_context(connect(board)),
            mode=mode,
            intake=intake,
            options=options | {name: value for tap in taps for name, value in tap.options.items()},
            offset_hz=offset_hz,
            rics=frozenset(rics),
            taps=taps,
            hidden=DIAGNOSTIC_EVENTS - ({"block"} if options.get("blocks") else set()),
            station=stack.enter_context(open_station(station, write)),
            names_files=len(files) > 1,
        )
        for file in files:
            try:
                with open_file(file) as recording:
                    job.decode(recording)
            except InputError as error:
                tell(str(error))  # and go on: one bad file should not cost the rest
                status = error.exit_status
        if job.board.losses:
            tell(str(job.board.losses))
    return status


def _open_taps(
    mode: str, options: Options, vcd: str | None, plot: str | None, pcap: str | None
) -> Iterator[Tap]:
    if pcap and mode != "tetra":
        raise InputError("--pcap is for TETRA; add --mode tetra")
    if (vcd or (plot and mode != "tetra")) and not options.get("pager"):
        raise InputError("that shows the pager's pins; add --pager")
    if options.get("pager") and (vcd or plot):
        from pagetra.modes.pocsag.pager_trace import open_pager_trace

        yield open_pager_trace(options["rics"], vcd, plot)
    elif plot:
        from pagetra.modes.tetra.constellation import ConstellationPlot

        yield ConstellationPlot(plot)
    if pcap:
        from pagetra.modes.tetra.gsmtap import GsmtapCapture

        yield GsmtapCapture(pcap)
