"""`pagetra decode`."""

import sys
from collections.abc import Iterator
from contextlib import ExitStack, closing
from functools import partial
from typing import Any

import click

from pagetra.arguments.flags import Flag, SideOutput
from pagetra.arguments.values import (
    HERTZ,
    Parsed,
    board_option,
    mode_option,
    stacked,
)
from pagetra.boards import connect
from pagetra.boards.board import Options
from pagetra.commands.decode_job import DecodeJob
from pagetra.commands.mode_flags import ModeFlags
from pagetra.commands.receiver_flags import RECEIVER_FLAGS, options_for_decoding
from pagetra.commands.station_options import station_options
from pagetra.commands.style_options import style_options
from pagetra.errors import InputError
from pagetra.files.stopping import STOP
from pagetra.modes import intake_of, mode_module
from pagetra.outputs import OUTPUTS, Style, open_output
from pagetra.outputs.console import tell
from pagetra.outputs.taps import Tap
from pagetra.recordings import FORMATS, open_recording
from pagetra.station import StationOptions, open_station
from pagetra_firmware.protocols import PROTOCOLS, declared_events

_SIDE_OUTPUTS: dict[str, tuple[SideOutput, ...]] = {
    mode: getattr(mode_module(mode, "flags"), "SIDE_OUTPUTS", ()) for mode in PROTOCOLS
}
_SIDE_OUTPUT_FLAGS = ModeFlags(
    {
        mode: [Flag(output.name, output.help, Parsed("file", str)) for output in outputs]
        for mode, outputs in _SIDE_OUTPUTS.items()
    }
)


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
@style_options
@stacked(*RECEIVER_FLAGS.options(), *_SIDE_OUTPUT_FLAGS.options())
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
    style: Style,
    station: StationOptions,
    board: str | None,
    **flags: Any,
) -> int:
    """Decode recordings. - is standard input, decoded as it arrives."""
    options = options_for_decoding(mode, RECEIVER_FLAGS.take(flags))
    if output == "multimon":
        options.setdefault("kind", "function")
    rics = frozenset(options.get("rics", ()))
    if not options.get("pager"):
        options.pop("rics", None)  # The host filters, and a long list might not fit a request.
    intake = intake_of(mode, options)
    open_file = partial(
        open_recording,
        format=format,
        rate_hz=rate_hz,
        iq=iq,
        baud=options.get("bauds", [None])[0],
        takes_audio="audio" in intake,
    )
    write = open_output(output, sys.stdout, mode, options, style)
    status = 0
    with ExitStack() as stack:
        opening = _open_taps(mode, options, _SIDE_OUTPUT_FLAGS.take(flags), len(files))
        taps = [stack.enter_context(closing(tap)) for tap in opening]
        job = DecodeJob(
            board=stack.enter_context(connect(board)),
            mode=mode,
            intake=intake,
            options=options | {name: value for tap in taps for name, value in tap.options.items()},
            offset_hz=offset_hz,
            rics=rics,
            taps=taps,
            hidden=_types_not_asked_for(mode, options),
            station=stack.enter_context(open_station(station, write)),
            names_files=len(files) > 1,
        )
        stack.enter_context(STOP.on_signals())
        for file in files:
            if STOP.is_asked:
                break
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
    mode: str, options: Options, paths: dict[str, str], file_count: int
) -> Iterator[Tap]:
    for name in paths:
        if misplacement := _SIDE_OUTPUT_FLAGS.misplacement(name, mode):
            raise InputError(f"{misplacement}; leave it out")
    outputs = [output for output in _SIDE_OUTPUTS[mode] if paths.get(output.name)]
    for output in outputs:
        if output.shows_one_recording and file_count > 1:
            raise InputError(f"{output.name} shows one recording; decode the files one at a time")
    return (output.open(paths[output.name], options) for output in outputs)


def _types_not_asked_for(mode: str, options: Options) -> frozenset[str]:
    events = declared_events(mode).items()
    return frozenset(
        name for name, one in events if one.asked_by and not options.get(one.asked_by)
    )
