"""Decodes several channels, or several modes, from one input of I/Q."""

from collections.abc import Callable, Iterator

from pagetra.band.channel import Channel
from pagetra.band.scanner import Scanner
from pagetra.band.spectrum import Spectrum
from pagetra.band.splitter import Stretch, stretches
from pagetra.band.tuning import Tuning
from pagetra.events import Event
from pagetra.files.stopping import STOP
from pagetra.receiving.decoding import Modes
from pagetra.recordings import Recording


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


def decode_band(recording: Recording, modes: Modes, tuning: Tuning) -> Iterator[list[Event]]:
    """The events of each stretch in turn. Every mode is tried on every channel."""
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
