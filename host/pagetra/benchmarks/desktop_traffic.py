"""Noisy recordings of busy channels. Each is a stretch that is repeated to the length wanted."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import cycle, repeat

import numpy as np
import soxr

from pagetra.channel.link import as_samples
from pagetra.channel.radio import Complex, add_noise, detune, discriminate
from pagetra.modes import dmr
from pagetra.modes.dmr import encoding as dmr_encoding
from pagetra.modes.dmr.bursts import base_station_bits, burst, modulate
from pagetra.modes.dmr.signalling import call, text_packet
from pagetra.modes.dmr.superframe import superframe
from pagetra.modes.pocsag import encoding as pocsag
from pagetra.modes.pocsag.transmitter import Page, batch_words, fsk, transmission_bits
from pagetra_firmware.pocsag.options import BAUDS

TEXT = "Engine 12 to the harbour, gate four"
CALLER, GROUP = 2345678, 91234
RTL_SDR_RATE_HZ, RTL_SDR_OFFSET_HZ = 2_400_000, 250_000

_GAP_S = 1
_COLOUR = 1


@dataclass(frozen=True)
class Traffic:
    samples: bytes
    seconds: float
    texts: int  # how often TEXT is sent

    def repeats_in(self, seconds: float) -> int:
        return max(1, round(seconds / self.seconds))

    def stretches(self, seconds: float) -> Iterator[bytes]:
        return repeat(self.samples, self.repeats_in(seconds))


def _paging(baud: int, count: int, rng: np.random.Generator) -> Complex:
    pages = [Page(ric, TEXT) for ric in rng.integers(10_000, 2_000_000, count).tolist()]
    signal = fsk(transmission_bits(batch_words(pages)), baud, pocsag.RATE_HZ)
    return np.pad(signal, _GAP_S * pocsag.RATE_HZ // 2)


def _as_audio(transmissions: list[Complex], pages: int, rng: np.random.Generator) -> Traffic:
    signal = add_noise(np.concatenate(transmissions), 20, pocsag.RATE_HZ / max(BAUDS), rng)
    audio = discriminate(signal, pocsag.FM_BANDWIDTH_HZ, pocsag.RATE_HZ)
    return Traffic(as_samples(audio), len(audio) / pocsag.RATE_HZ, pages)


def pocsag_audio(rng: np.random.Generator, is_half_idle: bool = False) -> Traffic:
    """Five pages a transmission, at each rate in turn, with open squelch between."""
    transmissions = [_paging(baud, 5, rng) for baud in BAUDS * 4]
    if is_half_idle:
        transmissions = [np.pad(one, (0, len(one))) for one in transmissions]
    return _as_audio(transmissions, 5 * len(transmissions), rng)


def one_page(rng: np.random.Generator) -> Traffic:
    return _as_audio([_paging(1200, 1, rng)], 1, rng)


def pocsag_from_rtl_sdr(
    rng: np.random.Generator, offsets_hz: Sequence[int] = (RTL_SDR_OFFSET_HZ,)
) -> Traffic:
    pairs = _paging(2400, 3, rng).view(float).reshape(-1, 2)
    wide = soxr.resample(pairs, pocsag.RATE_HZ, RTL_SDR_RATE_HZ).view(complex).ravel()
    signal = np.zeros_like(wide)
    for offset_hz in offsets_hz:
        signal += detune(wide, offset_hz, RTL_SDR_RATE_HZ) * np.exp(2j * np.pi * rng.random())
    values = add_noise(signal, 20, RTL_SDR_RATE_HZ / 2400, rng).view(float)
    counts = np.clip(128 + 10 * values, 0, 255).astype(np.uint8)
    return Traffic(counts.tobytes(), len(signal) / RTL_SDR_RATE_HZ, 3 * len(offsets_hz))


def dmr_audio(rng: np.random.Generator) -> Traffic:
    """Texts at rate 3/4 fill slot 1, and voice calls slot 2."""
    packets = [text_packet(1001, 1002, False, TEXT, sequence=number) for number in range(8)]
    data = [burst(*content, _COLOUR) for packet in packets * 3 for content in packet]
    headers, terminators = call(CALLER, GROUP, True)
    one_call = [
        *(burst(*content, _COLOUR) for content in headers),
        *superframe(headers[0][1][:9], _COLOUR) * 8,
        *(burst(*content, _COLOUR) for content in terminators),
    ]
    bits = base_station_bits(zip(data, cycle(one_call)))
    signal = add_noise(modulate(bits), 18, dmr.RATE_HZ / 9600, rng)
    audio = discriminate(signal, dmr_encoding.FM_BANDWIDTH_HZ, dmr.RATE_HZ)
    return Traffic(as_samples(audio), len(audio) / dmr.RATE_HZ, 3 * len(packets))
