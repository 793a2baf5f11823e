"""The two ways to decode a recording: as one channel, or as a band of them.

What needs NumPy is imported late, since plain audio does without it.
"""

from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import replace

from pagetra.band.tuning import Tuning
from pagetra.boards import Board
from pagetra.events import Event
from pagetra.files.stopping import STOP
from pagetra.modes import footprint_of, shared_intake
from pagetra.modes.pocsag.pauses import PauseWatch
from pagetra.outputs.taps import Tap
from pagetra.receiving.decoding import Modes, decode_modes
from pagetra.receiving.streams import Stream
from pagetra.recordings import Recording
from pagetra_firmware.streaming import SAMPLE_BITS

Take = Callable[[Event], None]
AfterBlock = Callable[[float], None]  # is given the seconds of signal so far

_OFF_TUNE_HZ = 6000
_EXCERPT_BYTES = 1 << 20


class BandDecoder:
    is_pager = False

    def __init__(self, modes: Modes, tuning: Tuning) -> None:
        self._modes, self._tuning = modes, tuning

    def decode(self, recording: Recording, take: Take, after_block: AfterBlock) -> None:
        from pagetra.band.decoding import decode_band
        from pagetra.band.splitter import STRETCH_S

        for number, events in enumerate(decode_band(recording, self._modes, self._tuning), 1):
            for event in events:
                take(event)
            after_block(number * STRETCH_S)

    def likely_mistakes(self, recording: Recording) -> list[str]:
        return [*recording.observations(), "check --format and --rate, and try `pagetra scan`"]


class ChannelDecoder:
    """Several modes can share a channel's audio. Their I/Q is left to `BandDecoder`."""

    def __init__(
        self, board: Board, modes: Modes, tuning: Tuning, taps: Sequence[Tap] = ()
    ) -> None:
        self._board, self._modes, self._tuning = board, modes, tuning
        self._watchers = [tap.watched for tap in taps if hasattr(tap, "watched")]
        self.is_pager = any(options.get("pager") for options in modes.values())
        self._excerpt: _Excerpt | None = None

    def decode(self, recording: Recording, take: Take, after_block: AfterBlock) -> None:
        self._excerpt = None
        if recording.source == "iq" and len(self._modes) > 1:
            BandDecoder(self._modes, self._tuning).decode(recording, take, after_block)
            return
        intake = shared_intake(self._modes, recording.source)
        progress = _Progress(recording.stream(intake, self._offset_hz(recording)), after_block)
        self._excerpt = _Excerpt(progress.stream(recording))
        stream, take = self._measured(self._excerpt.stream, take)
        for watched in self._watchers:
            stream = watched(stream)
        if "pocsag" in self._modes and not self.is_pager and recording.fraction_read() is None:
            watch = PauseWatch(stream, self._modes["pocsag"])
            recording.watch_for_pauses(lambda: progress.pause(watch.held_pages(), take))
            events: Iterator[Event] = filter(watch.is_new, self._events(watch.stream))
        else:
            events = self._events(stream)
        for event in events:
            take(event)

    def likely_mistakes(self, recording: Recording) -> list[str]:
        from pagetra.pipeline.diagnosis import diagnosis

        if not self._excerpt:
            return BandDecoder(self._modes, self._tuning).likely_mistakes(recording)
        found_hz = recording.strongest_offset_hz()
        if found_hz is not None and abs(found_hz - self._offset_hz(recording)) > _OFF_TUNE_HZ:
            return [f"the strongest signal is at {found_hz:+} Hz (give that --offset, or --scan)"]
        mode = next(iter(self._modes))
        if found := diagnosis(self._excerpt.stream, self._excerpt.start, mode, recording.rate_hz):
            return [found]
        flags = ["--mode", "--format"]
        flags += ["--offset"] * (recording.source == "iq")
        flags += ["--bandwidth"] * ("teds" in self._modes)
        flags += ["--baud"] * any(options.get("bauds") for options in self._modes.values())
        return [*recording.observations(), f"check {', '.join(flags)} and --rate"]

    def _events(self, stream: Stream) -> Iterator[Event]:
        return decode_modes(self._board, self._modes, stream)

    def _offset_hz(self, recording: Recording) -> float:
        return self._tuning.place_of(self._tuning.wanted_hz(recording)[0], recording)

    def _measured(self, stream: Stream, take: Take) -> tuple[Stream, Take]:
        """Messages get their signal-to-noise ratio, where the samples can give it."""
        footprint = footprint_of(next(iter(self._modes)))
        if stream.source != "iq" or not (footprint and footprint.has_constant_envelope):
            return stream, take
        from pagetra.receiving.envelope import EnvelopeMeter

        meter = EnvelopeMeter(stream, footprint.channel_width_hz)
        return meter.stream, lambda event: take(meter.with_snr(event))


Decoder = BandDecoder | ChannelDecoder


class _Excerpt:
    """Keeps the start of a stream as it passes."""

    def __init__(self, stream: Stream) -> None:
        self.stream = replace(stream, blocks=self._copied(stream.blocks))
        self.start = bytearray()

    def _copied(self, blocks: Iterable[bytes]) -> Iterator[bytes]:
        for block in blocks:
            self.start += block[: _EXCERPT_BYTES - len(self.start)]
            yield block


class _Progress:
    """Reports after each block of a stream, and when a pipe pauses."""

    def __init__(self, stream: Stream, after_block: AfterBlock) -> None:
        self._stream, self._after_block = stream, after_block
        self._elapsed_s = 0.0

    def stream(self, recording: Recording) -> Stream:
        return replace(self._stream, blocks=self._blocks(recording))

    def pause(self, held: list[Event], take: Take) -> None:
        for event in held:
            take(event)
        self._after_block(self._elapsed_s)

    def _blocks(self, recording: Recording) -> Iterator[bytes]:
        bits_a_second = SAMPLE_BITS[self._stream.source] * self._stream.rate_hz
        for block in self._stream.blocks:
            yield block
            self._elapsed_s += 8 * len(block) / bits_a_second
            self._after_block(self._elapsed_s)
            # A pipe ends by itself at a signal, and then gives what its filters still hold.
            if STOP.is_asked and recording.fraction_read() is not None:
                return
