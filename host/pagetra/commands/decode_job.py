"""Decoding one recording after another to the same outputs."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, replace

from pagetra.boards import Board
from pagetra.boards.board import Event, Options
from pagetra.console import progress_bar, tell
from pagetra.decoding import decode_stream
from pagetra.recordings import Recording
from pagetra.streams import Intake
from pagetra.taps import Tap


@dataclass(frozen=True)
class DecodeJob:
    board: Board
    mode: str
    intake: Intake
    options: Options
    offset_hz: int
    rics: frozenset[int]
    taps: Sequence[Tap]
    hidden: frozenset[str]  # types of event that only the taps see
    write: Callable[[Event], None]
    names_files: bool

    def decode(self, recording: Recording) -> None:
        heard = kept = 0
        for event in self._events(recording):
            for tap in self.taps:
                tap.take(event)
            if event["type"] in self.hidden:
                continue
            is_news = event["type"] not in ("summary", "quality")
            heard += is_news
            if event["type"] != "page" or not self.rics or event["ric"] in self.rics:
                kept += is_news
                self.write({**event, "file": recording.name} if self.names_files else event)
        if not heard:
            checks = (
                "--baud and --ric" if self.options.get("pager") else "--mode, --format and --rate"
            )
            hints = [*recording.observations(), f"check {checks}"]
            tell(f"nothing decoded in {recording.name}: {'; '.join(hints)}")
        elif not kept:
            tell(f"none of the {heard} pages in {recording.name} is for the --ric given")

    def _events(self, recording: Recording) -> Iterator[Event]:
        stream = recording.stream(self.intake, self.offset_hz)
        with progress_bar(recording.name) as show:
            blocks = _after_each(stream.blocks, lambda: show(recording.fraction_read()))
            yield from decode_stream(
                self.board, self.mode, replace(stream, blocks=blocks), self.options
            )


def _after_each(blocks: Iterable[bytes], action: Callable[[], None]) -> Iterator[bytes]:
    for block in blocks:
        yield block
        action()
