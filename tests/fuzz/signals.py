"""A signal for every mode, source and bandwidth, and ways to spoil it."""

from dataclasses import dataclass, field
from functools import cache

import numpy as np
import soxr

from pagetra.channel.link import as_samples
from pagetra.channel.radio import discriminate
from pagetra.modes import mode_module
from pagetra_firmware.dmr.receiver import INPUTS
from pagetra_firmware.pocsag.pager import RATES_HZ
from pagetra_firmware.teds.formats import BANDS, MODES

TEXT = "Hello, and more than fits in one block"


@dataclass(frozen=True, eq=False)
class Signal:
    mode: str
    source: str
    rate_hz: int
    options: dict = field(default_factory=dict)

    def __str__(self):
        return f"{'pager' if 'pager' in self.options else self.mode}-{self.source}-" + str(
            self.options.get("bandwidth", self.rate_hz)
        )

    @property
    def sample_bytes(self):
        return {"iq": 4, "audio": 2}.get(self.source, 1)

    def clean(self, variant=0):
        return _clean(self, variant)

    def spoiled(self, rng):
        return _spoiled(self, rng)


_PAGER = {"pager": True, "rics": [8], "bauds": [1200], "trace": True}
_POCSAG_RATES_HZ = {"audio": (8000, 22050, 102400), "iq": (19200, 25600), "pin": (38400, 76800)}
_FLEX_RATES_HZ = {"audio": (16000, 50000), "iq": (19200, 50000), "pin": (76800, 400_000)}
_TRAFFIC = {"slot": 2, "tch": "4.8", "interleave": 4, "blocks": True, "symbols": True}
SIGNALS = [
    *(Signal("pocsag", name, rate) for name, rates in _POCSAG_RATES_HZ.items() for rate in rates),
    *(Signal("pocsag", *source, _PAGER) for source in RATES_HZ.items()),
    *(Signal("tetra", source, 36000, _TRAFFIC) for source in ("iq", "bits")),
    *(Signal("dmr", *source, {"blocks": True}) for source in INPUTS),
    *(Signal("flex", name, rate) for name, rates in _FLEX_RATES_HZ.items() for rate in rates),
    *(Signal("teds", "iq", band[1], {"bandwidth": khz}) for khz, band in BANDS.items()),
]


@cache
def _clean(signal, variant):
    qam, teds_rate = MODES[variant]
    wishes = {
        "texts": (TEXT,),
        "rics": (8,),
        "baud": 1200 if signal.options else (1200, 2400, 512)[variant % 3],
        "payload": bytes(range(60)),
        "interleave": 4,
        "is_confirmed": variant % 2 == 1,
        "code_rate": teds_rate if signal.mode == "teds" else ("3/4", "1/2", "1")[variant % 3],
        "bandwidth": signal.options.get("bandwidth", 50),
        "qam": qam,
        "antennas": 1 + variant % 2,
    }
    if signal.mode == "flex":
        baud, levels = ((1600, 2), (3200, 2), (3200, 4), (6400, 4))[(variant + 3) % 4]
        wishes |= {"baud": baud, "levels": levels, "payload": b""}
    request_type = mode_module(signal.mode, "request").Request
    request = request_type(**{n: v for n, v in wishes.items() if hasattr(request_type, n)})
    sent = mode_module(signal.mode, "encoding").transmit(request)
    if signal.source == "bits":
        return sent.bits.tobytes()
    wave = np.sum(sent.antennas, axis=0)
    if signal.source != "iq":
        wave = discriminate(wave, sent.fm_bandwidth_hz, sent.rate_hz)
    wave = soxr.resample(wave.view(float).reshape(len(wave), -1), sent.rate_hz, signal.rate_hz)
    return np.packbits(wave > 0).tobytes() if signal.source == "pin" else as_samples(wave)


def _spoiled(signal, rng):
    """Mostly a part is spoiled, so that the receiver meets it while locked."""
    is_bytes = signal.sample_bytes == 1
    values = np.frombuffer(signal.clean(rng.randrange(len(MODES))), "u1" if is_bytes else "<i2")
    values = values.reshape(-1, 2 if signal.source == "iq" else 1).astype(float)
    for _ in range(rng.randrange(1, 4)):
        start = rng.choice([0, rng.randrange(len(values)), rng.randrange(len(values))])
        end = start + rng.choice([len(values), rng.randrange(len(values)), rng.randrange(300)]) + 1
        part = _spoiled_part(rng, values[start:end], is_bytes)
        values = np.concatenate([values[:start], part, values[end:]])
    if is_bytes:
        return values.astype(int).astype("u1").tobytes()
    return values.clip(-32768, 32767).astype("<i2").tobytes()


def _spoiled_part(rng, part, is_bytes):
    noise = np.random.default_rng(rng.getrandbits(32))
    times = np.arange(len(part))[:, None] + np.zeros_like(part)
    match rng.randrange(9):
        case 0:
            return np.full_like(part, rng.choice([-32768, -1, 0, 1, 32767]))
        case 1:  # a square wave at full scale, or a tone in I/Q
            phases = times / rng.choice([2, 4, rng.uniform(2, 200)]) + np.arange(part.shape[1]) / 4
            return np.where(phases % 1 < 0.5, 32767, -32768)
        case 2:
            return noise.choice([-32768, 32767], part.shape)
        case 3:
            return part * rng.choice([-1, 1e-4, 1e-3, 0.02, 2, 4, 1e5])
        case 4:
            if is_bytes:
                return np.where(
                    noise.random(part.shape) < rng.random() ** 3, ~part.astype(int), part
                )
            return part + noise.normal(0, 10 ** rng.uniform(2, 4.5), part.shape)
        case 5:  # a clock that is off
            return part[np.arange(0, len(part), 1 + rng.uniform(-0.5, 0.5) ** 5).astype(int) - 1]
        case 6:  # off tune, and drifting
            if part.shape[1] == 1:
                return part + rng.randrange(-32768, 32768)
            turns = rng.uniform(-0.7, 0.7) ** 3 * times[:, :1] ** rng.choice([1, 1.1])
            return (np.ascontiguousarray(part).view(complex) * np.exp(2j * np.pi * turns)).view(
                float
            )
        case 7:
            return part[:1]
        case _:
            return part[::-1].copy()
