"""Noisy, fully loaded channels, as a lead-in and a stretch that a board can play in a loop."""

from collections.abc import Callable
from dataclasses import dataclass, field
from functools import partial
from typing import Any

import numpy as np
import soxr

from pagetra.channel.link import Link, Transmission, as_samples
from pagetra.channel.radio import add_noise, discriminate
from pagetra.modes.dmr import bursts as dmr
from pagetra.modes.dmr.signalling import text_packet
from pagetra.modes.pocsag import PIN_RATE_HZ
from pagetra.modes.pocsag import transmitter as pocsag
from pagetra.modes.teds import transmitter as teds
from pagetra.modes.tetra import bursts as tetra
from pagetra.modes.tetra.signalling import mac_blocks, null_block, text_message
from pagetra.receiving.streams import Source
from pagetra_firmware.teds.formats import BANDS, BURST_SYMBOLS, SYMBOL_RATE, Format

# 3 dB above where `sim teds` loses one frame in ten, in white noise.
_TEDS_EBN0_DB = {25: 6.4, 50: 5.6}
_TEDS_TEXT = "Hi"


@dataclass(frozen=True)
class BusyChannel:
    protocol: str
    source: Source
    rate_hz: int
    lead_in: bytes
    loop: bytes
    repeats: int
    text: str  # of every message
    texts_a_loop: int
    options: dict[str, Any] = field(default_factory=dict)


@dataclass(frozen=True)
class HardChannel:
    """I/Q that is sent once through, since a short loop would miss its rare and costly cases."""

    protocol: str
    rate_hz: int
    samples: bytes
    least_texts: int
    options: dict[str, Any]


def _cut(samples: bytes, lead_in_bytes: int, loop_bytes: int) -> tuple[bytes, bytes]:
    return samples[:lead_in_bytes], samples[lead_in_bytes : lead_in_bytes + loop_bytes]


def _pocsag(rng: np.random.Generator) -> BusyChannel:
    """Pages end to end at the fastest rate, while the other two are searched for."""
    text = "Forty-two characters fill a batch exactly."
    batch = pocsag.add_sync_words(pocsag.page_words(pocsag.Page(8000, text)))
    signal = pocsag.fsk(pocsag.transmission_bits(batch * 4, 128), 2400, 19200)
    audio = discriminate(add_noise(signal, 13, 8, rng), 15000, 19200)
    ticks = np.packbits(soxr.resample(audio, 19200, PIN_RATE_HZ) > 0).tobytes()
    return BusyChannel(
        "pocsag", "pin", PIN_RATE_HZ, *_cut(ticks, 4 * (128 + 100), 4 * 2 * 544), 2, text, 2
    )


def _tetra(rng: np.random.Generator) -> BusyChannel:
    """A whole text message in every slot."""
    text, cell = "Just twelve.", tetra.Cell(901, 9999, 1)
    (block,) = mac_blocks(1002, text_message(1001, text), 268)
    bursts = [
        cell.sync_burst(cell.sync_block(3), null_block(124)),
        *[cell.control_burst(block)] * 9,
    ]
    sent = Transmission([tetra.modulate(np.concatenate(bursts), 0.3)], 36000, 36000)
    samples = as_samples(Link(7).carry(sent, rng))
    lead_in = 2 * tetra.TAIL_SYMBOLS + 510 + 4
    return BusyChannel("tetra", "iq", 36000, *_cut(samples, 4 * lead_in, 4 * 4 * 510), 9, text, 4)


def _dmr(rng: np.random.Generator) -> BusyChannel:
    """Packets end to end on both slots."""
    text = "Twenty characters..."
    _, *contents = text_packet(1001, 1002, False, text, "3/4", False)
    bursts = [dmr.burst(*content, 1) for content in contents * 3]
    signal = dmr.modulate(dmr.base_station_bits(zip(bursts, bursts, strict=True)))
    audio = soxr.resample(discriminate(add_noise(signal, 14, 5, rng), 12500, 48000), 48000, 24000)
    samples = as_samples(audio)[2 * 40 :]
    return BusyChannel(
        "dmr", "audio", 24000, *_cut(samples, 0, 2 * 1440 * len(contents)), 2, text, 2
    )


def _teds_samples(
    bandwidth: int, ebn0_db: float, texts: int, rng: np.random.Generator
) -> tuple[bytes, int]:
    """Text messages end to end, and how many bursts each takes."""
    format = Format(bandwidth, 4, "1/2")
    blocks = mac_blocks(1002, text_message(1001, _TEDS_TEXT), format.mac_bits)
    payloads = [np.pad(block, (0, format.payload_bits - len(block))) for block in blocks] * texts
    sent = teds.transmit_bursts([teds.coded_payload(bits, format) for bits in payloads], format, 1)
    return as_samples(Link(ebn0_db).carry(sent, rng)), len(blocks)


def _hard_teds(
    bandwidth: int, below_db: float, least_share: float, rng: np.random.Generator
) -> HardChannel:
    texts = 64
    samples, _ = _teds_samples(bandwidth, _TEDS_EBN0_DB[bandwidth] - below_db, texts, rng)
    return HardChannel(
        "teds", BANDS[bandwidth][1], samples, int(least_share * texts), {"bandwidth": bandwidth}
    )


def _teds(bandwidth: int, rng: np.random.Generator) -> BusyChannel:
    samples, bursts = _teds_samples(bandwidth, _TEDS_EBN0_DB[bandwidth], 8, rng)
    rate_hz = BANDS[bandwidth][1]
    symbol_bytes = 4 * rate_hz // SYMBOL_RATE
    lead_in = symbol_bytes * (teds.TAIL_SYMBOLS + 2 * BURST_SYMBOLS - 7)
    parts = _cut(samples, lead_in, 4 * BURST_SYMBOLS * symbol_bytes)
    return BusyChannel(
        "teds", "iq", rate_hz, *parts, 9, _TEDS_TEXT, 4 // bursts, {"bandwidth": bandwidth}
    )


BUSY_CHANNELS: dict[str, Callable[[np.random.Generator], BusyChannel]] = {
    "load.pocsag": _pocsag,
    "load.tetra": _tetra,
    "load.dmr": _dmr,
    "load.teds": lambda rng: _teds(25, rng),
    "load.teds50": lambda rng: _teds(50, rng),
}
HARD_CHANNELS: dict[str, Callable[[np.random.Generator], HardChannel]] = {
    "load.teds-weak": partial(_hard_teds, 25, 3, 0.6),
    "load.teds-noise": partial(_hard_teds, 25, 60, 0),
    "load.teds50-weak": partial(_hard_teds, 50, 3, 0.6),
    "load.teds50-noise": partial(_hard_teds, 50, 60, 0),
}
