"""What a recording that gave nothing does hold, found by trying its start in other ways."""

import numpy as np

from pagetra.boards.in_process import InProcessBoard
from pagetra.modes import intake_of
from pagetra.receiving.decoding import decode_stream
from pagetra.receiving.streams import Stream
from pagetra.recordings.arrays import Signal, recording_of
from pagetra_firmware.pocsag.options import BAUDS
from pagetra_firmware.protocols import PROTOCOLS

_COMMON_RATES_HZ = (8000, 11025, 16000, 22050, 24000, 32000, 36000, 44100, 48000, 96000, 192000)
_SDR_RATES_HZ = (72_000, 240_000, 250_000, 1_024_000, 2_048_000, 2_400_000)
_FASTER_BAUDS = (4800, 9600)
_TRIED_RATES_HZ = range(5000, 400_000)
_SAME_RATE_TOLERANCE = 0.01
_CONVINCING_BLOCKS = 2
# A preamble is a tone at half the bit rate, which holds most of the power while it lasts.
_WINDOW_SAMPLES = 2048
_PREAMBLE_SHARE = 0.5


def diagnosis(
    stream: Stream, start: bytearray, mode: str, recorded_rate_hz: int | None
) -> str | None:
    """A clause that says how a stream that began with `start` would decode."""
    if stream.source not in ("audio", "iq") or not recorded_rate_hz:
        return None
    values = np.frombuffer(start, "<i2").astype(np.float32)
    if len(values) < _WINDOW_SAMPLES or not np.ptp(values):
        return None
    signal = values.view(np.complex64) if stream.source == "iq" else values
    trials = _Trials(signal, stream.rate_hz, recorded_rate_hz)
    if mode == "pocsag" and trials.decodes(mode, recorded_rate_hz):
        return "it holds POCSAG that the options shut out (check --baud, --polarity, --pager)"
    if mode == "pocsag" and (baud := trials.faster_baud()):
        known = ", ".join(map(str, BAUDS))
        return (
            f"it holds POCSAG at {baud} bit/s, and only {known} are decoded (or it was "
            f"recorded at {recorded_rate_hz * BAUDS[-1] // baud} samples/s)"
        )
    modes = [other for other in PROTOCOLS if stream.source in intake_of(other)]
    for other in sorted(modes, key=lambda name: name != mode):
        cure = "" if other == mode else f"--mode {other} "
        if cure and trials.decodes(other, recorded_rate_hz):
            return f"it holds {other.upper()} sync words (give {cure.strip()})"
        if rates_hz := trials.other_rates_hz(other):
            return (
                f"it holds a {other.upper()} signal if the sample rate is "
                f"{' or '.join(map(str, rates_hz))} (give {cure}--rate)"
            )
    return None


class _Trials:
    def __init__(self, signal: Signal, rate_hz: int, recorded_rate_hz: int) -> None:
        self._signal = signal
        self._recorded_rate_hz = recorded_rate_hz
        self._resampling = rate_hz / recorded_rate_hz

    def faster_baud(self) -> int | None:
        """Slowed down, such a signal decodes at our fastest rate."""
        for baud in _FASTER_BAUDS:
            if self.decodes("pocsag", self._recorded_rate_hz * BAUDS[-1] // baud, BAUDS[-1]):
                return baud
        return None

    def decodes(self, mode: str, true_rate_hz: int, baud: int | None = None) -> bool:
        rate_hz = round(true_rate_hz * self._resampling)
        if rate_hz not in _TRIED_RATES_HZ:
            return False
        options = {"bauds": [baud]} if baud else {}
        stream = recording_of([self._signal], rate_hz).stream(intake_of(mode, options), 0)
        *_, summary = decode_stream(InProcessBoard(), mode, stream, options)
        return bool(summary["blocks_ok"] >= _CONVINCING_BLOCKS)

    def other_rates_hz(self, mode: str) -> list[int]:
        if mode == "teds":
            return []  # its search is slow, and another mode's stream is too narrow for it
        is_iq = np.iscomplexobj(self._signal)
        rates_hz = list(_COMMON_RATES_HZ + _SDR_RATES_HZ * is_iq)
        if mode == "pocsag" and not is_iq:
            rates_hz += [
                measured_hz
                for measured_hz in self._rates_by_preamble_hz()
                if not np.isclose(rates_hz, measured_hz, rtol=_SAME_RATE_TOLERANCE).any()
            ]
        others_hz = [rate_hz for rate_hz in rates_hz if rate_hz != self._recorded_rate_hz]
        return [rate_hz for rate_hz in others_hz if self.decodes(mode, rate_hz)]

    def _rates_by_preamble_hz(self) -> list[int]:
        samples_a_bit = _preamble_samples_a_bit(self._signal)
        if not samples_a_bit:
            return []
        return [int(round(baud * samples_a_bit / self._resampling, -2)) for baud in BAUDS]


def _preamble_samples_a_bit(audio: Signal) -> float | None:
    windows = audio[: len(audio) // _WINDOW_SAMPLES * _WINDOW_SAMPLES].reshape(-1, _WINDOW_SAMPLES)
    windows = windows - windows.mean(axis=1, keepdims=True)
    padding = 16
    power = np.abs(np.fft.rfft(windows, padding * _WINDOW_SAMPLES)) ** 2
    shares = padding * power.max(axis=1) / (power.sum(axis=1) + 1)
    peak = int(power[shares.argmax()].argmax())
    if shares.max() < _PREAMBLE_SHARE or not peak:
        return None
    return padding * _WINDOW_SAMPLES / (2 * peak)
