"""One mode's receiver on one channel of a band."""

from collections import deque
from collections.abc import Iterable

from pagetra.band.spectrum import Spectrum
from pagetra.band.splitter import STRETCH_S, ChannelFilter, Stretch
from pagetra.boards.board import Options
from pagetra.boards.in_process import InProcessBoard
from pagetra.events import Event
from pagetra.modes import footprint_of, intake_of
from pagetra.receiving.decoding import for_users
from pagetra.recordings.gain import Leveller
from pagetra_firmware.declarations.events import MESSAGE
from pagetra_firmware.protocols import type_of

_REMEMBERED_STRETCHES = 400  # as long as the longest page


class Channel:
    def __init__(self, mode: str, options: Options, offset_hz: float, full_scale: float) -> None:
        self.mode, self.offset_hz = mode, offset_hz
        rate_hz, footprint = intake_of(mode, options)["iq"].preferred_hz, footprint_of(mode)
        self.width_hz = footprint.channel_width_hz if footprint else rate_hz // 2
        self._filter, self._leveller = (
            ChannelFilter(offset_hz, rate_hz),
            Leveller(rate_hz, full_scale),
        )
        self._receiver = InProcessBoard().open_receiver(mode, "iq", rate_hz, options)
        self._start_s: float | None = None
        self._snrs_db: deque[tuple[float, float]] = deque(maxlen=_REMEMBERED_STRETCHES)

    def measure(self, spectrum: Spectrum, stretch: Stretch) -> float:
        snr_db = spectrum.snr_db(self.offset_hz, self.width_hz)
        self._snrs_db.append((stretch.start_s + STRETCH_S / 2, snr_db))
        return snr_db

    def feed(self, stretch: Stretch) -> list[Event]:
        """Stretches must follow one another, but may begin anywhere."""
        if self._start_s is None:
            self._start_s = stretch.start_s
        blocks = self._leveller.levelled([self._filter.samples_in(stretch)])
        samples = b"".join(block.astype("<i2", copy=False).tobytes() for block in blocks)
        return self._placed(self._receiver.feed(samples))

    def flush(self) -> list[Event]:
        return self._placed(self._receiver.flush())

    def _placed(self, events: Iterable[Event]) -> list[Event]:
        placed = [for_users(event, self._leveller.gain_db_before) for event in events]
        for event in placed:
            event["t"] = round(event["t"] + (self._start_s or 0), 3)
            event["channel_hz"] = self.offset_hz
            if type_of(event).role == MESSAGE and self._snrs_db:
                nearest = sorted(self._snrs_db, key=lambda entry: abs(entry[0] - event["t"]))
                event["snr_db"] = round(max(snr_db for _, snr_db in nearest[:2]), 1)
        return placed
