"""Opens a receiver wherever the band looks like its mode, and lets it prove that by decoding.

A new receiver first gets the last second, so the transmission that revealed it is not lost.
"""

from collections import deque
from collections.abc import Callable, Mapping

from pagetra.band.channel import Channel
from pagetra.band.spectrum import RIVAL_HZ, Spectrum
from pagetra.band.splitter import STRETCH_S, Stretch
from pagetra.boards.board import Options
from pagetra.events import Event
from pagetra.modes import footprint_of
from pagetra.outputs.console import tell
from pagetra_firmware.declarations.events import STATUS
from pagetra_firmware.protocols import type_of

MOST_RECEIVERS = 128
_PAST_STRETCHES = 6
_SAME_PLACE_HZ = 1500
_BUSY_S = 1.5
_PATIENCE_S, _PROVEN_PATIENCE_S = 2, 30  # without a signal
_CONVINCING_BLOCKS = 4


class Lead(Channel):
    """A channel that the scan has found, or only suspects."""

    is_proven = False
    seen_s = heard_s = seen_for_s = score = 0.0
    best_snr_db = -99.0
    is_new = True

    def is_near(self, offset_hz: float) -> bool:
        return abs(offset_hz - self.offset_hz) < RIVAL_HZ


class Scanner:
    """`on_close` gets each lead that is given up."""

    def __init__(
        self,
        modes: Mapping[str, Options],
        full_scale: float,
        on_close: Callable[[Lead], None] = lambda lead: None,
    ) -> None:
        self._modes, self._full_scale, self._on_close = modes, full_scale, on_close
        self._footprints = {mode: one for mode in modes if (one := footprint_of(mode))}
        self._past: deque[Stretch] = deque(maxlen=_PAST_STRETCHES)
        self._leads: list[Lead] = []
        self._has_told_of_limit = False

    def feed(self, stretch: Stretch, spectrum: Spectrum) -> list[Event]:
        self._past.append(stretch)
        places = [
            (score, offset_hz, mode)
            for mode, footprint in self._footprints.items()
            for score, offset_hz in spectrum.places_like(footprint)
        ]
        for score, offset_hz, mode in sorted(places, reverse=True):
            if lead := self._lead_at(offset_hz, mode, stretch.start_s):
                lead.seen_for_s += STRETCH_S * (lead.is_new or lead.seen_s < stretch.start_s)
                lead.seen_s, lead.score = stretch.start_s, score
        events = []
        for lead in self._best_first():
            if lead in self._leads:  # A rival may just have proved itself.
                events += self._follow(lead, stretch, spectrum)
        return events

    def flush(self) -> list[Event]:
        leads = self._best_first()
        return [event for lead in leads if lead in self._leads for event in self._close(lead)]

    def _best_first(self) -> list[Lead]:
        return sorted(self._leads, key=lambda lead: (not lead.is_proven, -lead.score))

    def _lead_at(self, offset_hz: float, mode: str, now_s: float) -> Lead | None:
        for lead in self._best_first():
            if lead.mode == mode and abs(lead.offset_hz - offset_hz) <= _SAME_PLACE_HZ:
                return lead
            busy_s = max(lead.heard_s, lead.seen_s if lead.mode == mode else 0)
            if lead.is_proven and lead.is_near(offset_hz) and now_s - busy_s < _BUSY_S:
                return None
        if len(self._leads) < MOST_RECEIVERS:
            self._leads.append(Lead(mode, self._modes[mode], offset_hz, self._full_scale))
            return self._leads[-1]
        if not self._has_told_of_limit:
            self._has_told_of_limit = True
            tell(
                "the band holds more signals than a scan can follow; name fewer modes with --mode"
            )
        return None

    def _follow(self, lead: Lead, stretch: Stretch, spectrum: Spectrum) -> list[Event]:
        lead.best_snr_db = max(lead.best_snr_db, lead.measure(spectrum, stretch))
        unread, lead.is_new = self._past if lead.is_new else [stretch], False
        events = self._judged(lead, [event for one in unread for event in lead.feed(one)])
        patience_s = _PROVEN_PATIENCE_S if lead.is_proven else _PATIENCE_S
        if stretch.start_s - max(lead.seen_s, lead.heard_s) > patience_s:
            events += self._close(lead)
        return events

    def _judged(self, lead: Lead, events: list[Event]) -> list[Event]:
        """Nothing comes from a lead until it has proved itself. Then its rivals go."""
        if not (any(map(_is_proof, events)) or (events and lead.is_proven)):
            return []
        if not lead.is_proven and self._has_likelier_rival(lead):
            return []
        lead.is_proven, lead.heard_s = True, self._past[-1].start_s
        self._leads = [
            other
            for other in self._leads
            if other is lead or other.mode != lead.mode or not lead.is_near(other.offset_hz)
        ]
        return events

    def _has_likelier_rival(self, lead: Lead) -> bool:
        """With one lobe, a lead on a neighbour's lobe would pass for that."""
        return len(self._footprints[lead.mode].lobes_hz) > 1 and any(
            other.mode == lead.mode
            and lead.is_near(other.offset_hz)
            and other.seen_for_s > 2 * lead.seen_for_s
            and other.seen_s > lead.seen_s
            for other in self._leads
        )

    def _close(self, lead: Lead) -> list[Event]:
        events = self._judged(lead, lead.flush())
        self._leads.remove(lead)
        self._on_close(lead)
        return events


def _is_proof(event: Event) -> bool:
    is_news = type_of(event).role != STATUS or event["type"] == "notice"
    return is_news or event.get("blocks_ok", 0) >= _CONVINCING_BLOCKS
