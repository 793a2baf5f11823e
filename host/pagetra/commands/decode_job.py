"""Decoding one recording after another to the same outputs."""

from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, field, replace
from itertools import takewhile

from pagetra.boards import Board
from pagetra.boards.board import Event, Options
from pagetra.commands.diagnosis import Excerpt
from pagetra.files.stopping import STOP
from pagetra.modes.pocsag.pauses import PauseWatch
from pagetra.outputs.console import progress_bar, tell
from pagetra.outputs.taps import Tap
from pagetra.receiving.decoding import decode_stream
from pagetra.receiving.streams import Intake, Stream
from pagetra.recordings import Recording
from pagetra.station import Station
from pagetra_firmware.declarations.events import STATUS
from pagetra_firmware.protocols import type_of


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
    station: Station
    names_files: bool
    gives_hints: bool = True  # when nothing was decoded
    _pending: list[Event] = field(default_factory=list, init=False)

    def decode(self, recording: Recording) -> None:
        excerpt = Excerpt(recording.stream(self.intake, self.offset_hz))
        counts: Counter[str] = Counter()

        def take(event: Event) -> None:
            counts["good blocks"] = event.get("blocks_ok", 0)
            for tap in self.taps:
                tap.take(event)
            if event["type"] == "notice":
                counts["notices"] += 1
                tell(f"{recording.name}: {event['text']}")
            if event["type"] in self.hidden or event["type"] == "notice":
                return
            is_news = type_of(event).role != STATUS
            counts["heard"] += is_news
            if "ric" not in event or not self.rics or event["ric"] in self.rics:
                counts["kept"] += is_news
                self._pending.append(
                    {**event, "file": recording.name} if self.names_files else event
                )

        for event in self._events_despite_pauses(recording, excerpt.stream, take):
            take(event)
        if not self.gives_hints or counts["notices"]:
            return
        if not counts["heard"]:
            hints = self._hints(recording, excerpt, counts["good blocks"])
            tell(f"nothing decoded in {recording.name}: {'; '.join(hints)}")
        elif not counts["kept"]:
            heard = counts["heard"]
            tell(f"no page in {recording.name} is for the --ric given, of {heard} received")

    def _events_despite_pauses(
        self, recording: Recording, stream: Stream, take_early: Callable[[Event], None]
    ) -> Iterator[Event]:
        if self.mode != "pocsag" or self.options.get("pager"):
            return self._events(recording, stream)
        watch = PauseWatch(stream, self.options)

        def on_pause() -> None:
            self.station.note_pauses(recording.paused_s())
            for page in watch.held_pages():
                take_early(page)
            self._hand_over()

        recording.watch_for_pauses(on_pause)
        return filter(watch.is_new, self._events(recording, watch.stream))

    def _hints(self, recording: Recording, excerpt: Excerpt, good_blocks: int) -> list[str]:
        if good_blocks:
            missing = "a page for --ric" if self.options.get("pager") else "a message or a call"
            return [f"{good_blocks} blocks were received well, but none held {missing}"]
        if diagnosis := excerpt.diagnosis(self.mode, recording.rate_hz):
            return [diagnosis]
        flags = ["--mode", "--format"]
        flags += ["--offset"] * (recording.source == "iq")
        flags += ["--bandwidth"] * (self.mode == "teds")
        flags += ["--baud"] * bool(self.options.get("bauds"))
        return [*recording.observations(), f"check {', '.join(flags)} and --rate"]

    def _events(self, recording: Recording, stream: Stream) -> Iterator[Event]:
        with progress_bar(recording.name) as show:

            def finish_block() -> None:
                self.station.note_pauses(recording.paused_s())
                self._hand_over()
                show(recording.fraction_read())

            # A pipe ends by itself at a signal, and then gives what its filters still hold.
            is_pipe = recording.fraction_read() is None
            wanted = takewhile(lambda _: is_pipe or not STOP.is_asked, stream.blocks)
            blocks = _after_each(wanted, finish_block)
            yield from decode_stream(
                self.board, self.mode, replace(stream, blocks=blocks), self.options
            )
            self._hand_over()

    def _hand_over(self) -> None:
        """A block's events share one commit, and none of them waits for more input."""
        events = self._pending.copy()
        self._pending.clear()
        self.station.add_many(events)


def _after_each(blocks: Iterable[bytes], action: Callable[[], None]) -> Iterator[bytes]:
    for block in blocks:
        yield block
        action()
