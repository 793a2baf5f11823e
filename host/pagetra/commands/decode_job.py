"""Decoding one recording after another to the same outputs."""

from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field, replace

from pagetra.band.decoding import Modes, decode_several
from pagetra.band.splitter import STRETCH_S
from pagetra.band.tuning import Tuning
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
from pagetra.station.times import format_time
from pagetra_firmware.declarations.events import STATUS
from pagetra_firmware.protocols import type_of
from pagetra_firmware.streaming import SAMPLE_BITS

_PIPE_HINT_S = 10
_OFF_TUNE_HZ = 6000


@dataclass(frozen=True)
class DecodeJob:
    board: Board
    mode: str
    intake: Intake
    options: Options
    tuning: Tuning
    rics: frozenset[int]
    taps: Sequence[Tap]
    hidden: frozenset[str]  # types of event that only the taps see
    station: Station
    names_files: bool
    gives_hints: bool = True  # when nothing was decoded
    several: Modes | None = (
        None  # with these, `board`, `mode`, `intake` and `options` are not used
    )
    _pending: list[Event] = field(default_factory=list, init=False)

    def decode(self, recording: Recording) -> None:
        counts: Counter[str] = Counter()

        def take(event: Event) -> None:
            counts["good blocks"] += event.get("blocks_ok", 0)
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
                self._pending.append(self._with_origin(event, recording))

        def hint_if_unheard(when: str) -> None:
            if self.gives_hints and not (counts["heard"] or counts["notices"]):
                counts["notices"] += 1
                hints = self._hints(recording, excerpt, counts["good blocks"])
                tell(f"nothing decoded {when} {recording.name}: {'; '.join(hints)}")

        def after_block(elapsed_s: float) -> None:
            self.station.note_pauses(recording.paused_s())
            self._hand_over()
            show(recording.fraction_read())
            if elapsed_s >= _PIPE_HINT_S and recording.fraction_read() is None:
                hint_if_unheard("so far from")

        excerpt = None
        with progress_bar(recording.name) as show:
            if self.several:
                events = _several_events(recording, self.several, self.tuning, after_block)
            else:
                stream = recording.stream(self.intake, self._offset_hz(recording))
                excerpt = Excerpt(_watched(stream, recording, after_block))
                events = self._events_despite_pauses(recording, excerpt.stream, take)
            for event in events:
                take(event)
            self._hand_over()
        if not counts["heard"]:
            hint_if_unheard("in")
        elif self.gives_hints and not counts["kept"]:
            heard = counts["heard"]
            tell(f"no page in {recording.name} is for the --ric given, of {heard} received")

    def _offset_hz(self, recording: Recording) -> float:
        return self.tuning.place_of(self.tuning.wanted_hz(recording)[0], recording)

    def _with_origin(self, event: Event, recording: Recording) -> Event:
        if recording.start:
            start_ms = round(1000 * recording.start.timestamp())
            event = event | {"time": format_time(start_ms + round(1000 * event["t"]))}
        return event | {"file": recording.name} if self.names_files else event

    def _events_despite_pauses(
        self, recording: Recording, stream: Stream, take_early: Callable[[Event], None]
    ) -> Iterator[Event]:
        if self.mode != "pocsag" or self.options.get("pager"):
            return decode_stream(self.board, self.mode, stream, self.options)
        watch = PauseWatch(stream, self.options)

        def on_pause() -> None:
            self.station.note_pauses(recording.paused_s())
            for page in watch.held_pages():
                take_early(page)
            self._hand_over()

        recording.watch_for_pauses(on_pause)
        return filter(
            watch.is_new, decode_stream(self.board, self.mode, watch.stream, self.options)
        )

    def _hints(self, recording: Recording, excerpt: Excerpt | None, good_blocks: int) -> list[str]:
        if good_blocks:
            missing = "a page for --ric" if self.options.get("pager") else "a message or a call"
            return [f"{good_blocks} blocks were received well, but none held {missing}"]
        if misreading := recording.misreading():
            return [misreading]
        if not excerpt:
            return [*recording.observations(), "check --format and --rate, and try `pagetra scan`"]
        found_hz = recording.strongest_offset_hz()
        if found_hz is not None and abs(found_hz - self._offset_hz(recording)) > _OFF_TUNE_HZ:
            return [f"the strongest signal is at {found_hz:+} Hz (give that --offset, or --scan)"]
        if diagnosis := excerpt.diagnosis(self.mode, recording.rate_hz):
            return [diagnosis]
        flags = ["--mode", "--format"]
        flags += ["--offset"] * (recording.source == "iq")
        flags += ["--bandwidth"] * (self.mode == "teds")
        flags += ["--baud"] * bool(self.options.get("bauds"))
        return [*recording.observations(), f"check {', '.join(flags)} and --rate"]

    def _hand_over(self) -> None:
        """A block's events share one commit, and none of them waits for more input."""
        events = self._pending.copy()
        self._pending.clear()
        self.station.add_many(events)


def _watched(stream: Stream, recording: Recording, after_block: Callable[[float], None]) -> Stream:
    """`after_block` is given the seconds of signal so far."""

    def blocks() -> Iterator[bytes]:
        bit_count = 0
        for block in stream.blocks:
            yield block
            bit_count += 8 * len(block)
            after_block(bit_count / SAMPLE_BITS[stream.source] / stream.rate_hz)
            # A pipe ends by itself at a signal, and then gives what its filters still hold.
            if STOP.is_asked and recording.fraction_read() is not None:
                return

    return replace(stream, blocks=blocks())


def _several_events(
    recording: Recording, modes: Modes, tuning: Tuning, after_block: Callable[[float], None]
) -> Iterator[Event]:
    for number, events in enumerate(decode_several(recording, modes, tuning), 1):
        yield from events
        after_block(number * STRETCH_S * (recording.source == "iq"))
