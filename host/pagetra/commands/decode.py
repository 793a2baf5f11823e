"""`pagetra decode`."""

import sys
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, replace
from typing import Any

import click

from pagetra.boards import Board, connect
from pagetra.boards.board import Event, Options
from pagetra.commands.options import HERTZ, RIC, board_option, mode_option
from pagetra.commands.receiver_options import gather_receiver_options, receiver_options
from pagetra.console import progress_bar, tell
from pagetra.decoding import decode_stream
from pagetra.errors import InputError
from pagetra.modes import intake_of
from pagetra.outputs import OUTPUTS, open_output
from pagetra.recordings import FORMATS, Recording, open_recording


@click.command("decode")
@click.argument("files", metavar="FILE...", nargs=-1, required=True)
@mode_option
@click.option(
    "--format",
    type=click.Choice(FORMATS, case_sensitive=False),
    help="What headerless input holds; default by its name, or s16.",
)
@click.option("--rate", "rate_hz", type=HERTZ, help="Sample rate of headerless input.")
@click.option("--iq", is_flag=True, help="A stereo file is I/Q.")
@click.option("--offset", "offset_hz", type=HERTZ, default=0, help="Where the channel is in I/Q.")
@click.option("--output", type=click.Choice(OUTPUTS), default="text", show_default=True)
@click.option("--ric", "rics", type=RIC, multiple=True, help="Keep only this RIC; may repeat.")
@receiver_options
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
    board: str | None,
    **for_receiver: Any,
) -> int:
    """Decode recordings. - is standard input, decoded as it arrives."""
    options = gather_receiver_options(for_receiver)
    if output == "multimon":
        options.setdefault("kind", "function")
    write = open_output(output, sys.stdout, mode, options)
    baud = options.get("bauds", [None])[0]
    status = 0
    with connect(board) as connected:
        job = _Job(connected, mode, options, offset_hz, frozenset(rics), write, len(files) > 1)
        for file in files:
            try:
                with open_recording(
                    file, format=format, rate_hz=rate_hz, iq=iq, baud=baud
                ) as input:
                    job.decode(input)
            except InputError as error:
                tell(str(error))  # and go on: one bad file should not cost the rest
                status = error.exit_status
        if connected.losses:
            tell(str(connected.losses))
    return status


@dataclass(frozen=True)
class _Job:
    board: Board
    mode: str
    options: Options
    offset_hz: int
    rics: frozenset[int]
    write: Callable[[Event], None]
    names_files: bool

    def decode(self, recording: Recording) -> None:
        stream = recording.stream(intake_of(self.mode), self.offset_hz)
        heard = kept = 0
        with progress_bar(recording.name) as show:
            blocks = _after_each(stream.blocks, lambda: show(recording.fraction_read()))
            events = decode_stream(
                self.board, self.mode, replace(stream, blocks=blocks), self.options
            )
            for event in events:
                is_news = event["type"] not in ("summary", "quality")
                heard += is_news
                if event["type"] != "page" or not self.rics or event["ric"] in self.rics:
                    kept += is_news
                    self.write({**event, "file": recording.name} if self.names_files else event)
        if not heard:
            hints = [*recording.observations(), "check --mode, --format and --rate"]
            tell(f"nothing decoded in {recording.name}: {'; '.join(hints)}")
        elif not kept:
            tell(f"none of the {heard} pages in {recording.name} is for the --ric given")


def _after_each(blocks: Iterable[bytes], action: Callable[[], None]) -> Iterator[bytes]:
    for block in blocks:
        yield block
        action()
