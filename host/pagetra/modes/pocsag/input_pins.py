"""What goes into a pager chip, for its trace: the sliced data, and the programming transfer."""

import binascii
from typing import Any

import numpy as np
from numpy.typing import NDArray

from pagetra.boards.board import Options
from pagetra.channel.bit_arrays import bits_of
from pagetra.receiving.streams import Stream
from pagetra_firmware.pocsag.options import BAUDS

_ID_COUNT, _FRAME_COUNT = 6, 2
_BSB_LEADS_US = (1000, 2000, 4000, 8000)
_MEAN_BITS = 64


class DataSlicer:
    """A plain slicer, as a radio has before its data pin. The receiver itself does not use it."""

    def __init__(self, stream: Stream, baud: int) -> None:
        self._source, self._rate_hz = stream.source, stream.rate_hz
        self._width, self._mean_width = (
            stream.rate_hz * bits // (2 * baud) for bits in (1, 2 * _MEAN_BITS)
        )
        self._recent: NDArray[Any] = np.zeros(self._mean_width)
        self._last_sample, self._level, self._count = 0j, -1, 0

    def changes(self, block: bytes) -> list[tuple[int, int]]:
        """Each new level after its time in microseconds."""
        values = np.concatenate([self._recent, self._frequencies(block)])
        sums, now = values.cumsum(), np.arange(self._mean_width, len(values))
        smooth = (sums[now] - sums[now - self._width]) / self._width
        mean = (sums[now] - sums[now - self._mean_width]) / self._mean_width
        levels = values[now] > 0 if self._source == "pin" else smooth > mean
        places = np.flatnonzero(np.diff(levels.astype(int), prepend=self._level))
        times_us = (self._count + places) * 1_000_000 // self._rate_hz
        self._recent, self._count = values[-self._mean_width :], self._count + len(now)
        self._level = int(levels[-1]) if len(levels) else self._level
        return list(zip(times_us.tolist(), levels[places].astype(int).tolist(), strict=True))

    def _frequencies(self, block: bytes) -> NDArray[Any]:
        if self._source == "pin":
            return np.unpackbits(np.frombuffer(block, np.uint8))
        values = np.frombuffer(block, "<i2").astype(float)
        if self._source == "audio":
            return values
        samples = np.concatenate([[self._last_sample], values.view(complex)])
        self._last_sample = samples[-1]
        return np.asarray(np.angle(samples[1:] * samples[:-1].conj()))


def transfer_bits(options: Options) -> list[int]:
    """As in docs/mcu-port.md. Empty if a transfer cannot hold these RICs."""
    rics = (options["rics"] * _ID_COUNT)[:_ID_COUNT]
    frames = sorted({ric % 8 for ric in rics})
    if len(options["rics"]) > _ID_COUNT or len(frames) > _FRAME_COUNT:
        return []
    width = sum(options.get("bsb_lead_us", 0) > lead_us for lead_us in _BSB_LEADS_US[:-1])
    fields = [f"{ric >> 3:018b}" for ric in rics]
    fields += [f"{options.get('polarity') == 'inverted':d}{width:02b}"]
    fields += [f"{BAUDS.index(options['bauds'][0]):02b}{frames[0]:03b}{frames[-1]:03b}"]
    body = "".join([*fields, *(str(frames.index(ric % 8)) for ric in rics), "000"])
    crc = binascii.crc_hqx(int(body, 2).to_bytes(len(body) // 8), 0xFFFF)
    return list(bits_of(f"{body}{crc:016b}").tolist())
