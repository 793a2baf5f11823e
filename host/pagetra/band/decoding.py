"""Decodes several channels, or several modes, from one input."""

from collections.abc import Callable, Iterator, Mapping

from pagetra.band.channel import Channel
from pagetra.band.scanner import Scanner
from pagetra.band.spectrum import Spectrum
from pagetra.band.splitter import Stretch, stretches
from pagetra.band.tuning import Tuning
from pagetra.boards.board import Event, Options
from pagetra.boards.in_process import InProcessBoard
from pagetra.errors import InputError
from pagetra.files.stopping import STOP
from pagetra.modes import intake_of
from pagetra.receiving.decoding import timed
from pagetra.receiving.streams import Rates
from pagetra.recordings import Recording

Modes = Mapping[str, Options]


class _NamedChannels:
    def __init__(self, modes: Modes, places_hz: list[float], full_scale: float) -> None:
        self._channels = [
            Channel(mode, options, place_hz, full_scale)
            for place_hz in places_hz
            for mode, options in modes.items()
        ]

    def feed(self, stretch: Stretch, spectrum: Spectrum) -> list[Event]:
        for channel in self._channels:
            channel.measure(spectrum, stretch)
        return [event for channel in self._channels for event in channel.feed(stretch)]

    def flush(self) -> list[Event]:
        return [event for channel in self._channels for event in channel.flush()]


def decode_several(recording: Recording, modes: Modes, tuning: Tuning) -> Iterator[list[Event]]:
    """The events of each stretch in turn. Every mode is tried on every channel."""
    if recording.source != "iq" and not (tuning.scans or tuning.count):
        yield from _decode_modes(recording, modes)
        return
    band = recording.band()
    places_hz = [tuning.place_of(one, recording) for one in tuning.wanted_hz(recording)]
    for place_hz in places_hz:
        band.check_offset(place_hz)
    decoder = (
        Scanner(modes, band.full_scale)
        if tuning.scans
        else _NamedChannels(modes, places_hz, band.full_scale)
    )
    for events in follow(stretches(band.blocks, band.rate_hz), decoder):
        events.sort(key=lambda event: (event["type"] == "summary", event["t"]))
        yield [tuning.labelled(event, recording) for event in events]


def follow(
    band: Iterator[Stretch],
    decoder: Scanner | _NamedChannels,
    on_spectrum: Callable[[Stretch, Spectrum], None] = lambda *_: None,
) -> Iterator[list[Event]]:
    spectrum = Spectrum()
    for stretch in band:
        spectrum.take(stretch)
        on_spectrum(stretch, spectrum)
        yield decoder.feed(stretch, spectrum)
        if STOP.is_asked:
            break
    yield decoder.flush()


def _decode_modes(recording: Recording, modes: Modes) -> Iterator[list[Event]]:
    """Of audio, which all get at the first one's rate."""
    intakes = [intake_of(mode, options).get("audio") for mode, options in modes.items()]
    rate_hz = intakes[0].preferred_hz if intakes[0] else 0
    if recording.source != "audio" or not all(one and one.passes(rate_hz) for one in intakes):
        raise InputError(f"{' and '.join(modes)} together need I/Q; give one --mode at a time")
    board = InProcessBoard()
    receivers = [board.open_receiver(mode, "audio", rate_hz, modes[mode]) for mode in modes]
    for block in recording.stream({"audio": Rates.exactly(rate_hz)}).blocks:
        events = [timed(event) for receiver in receivers for event in receiver.feed(block)]
        yield sorted(events, key=lambda event: event["t"])
    yield [timed(event) for receiver in receivers for event in receiver.flush()]
