import io
import sys
from types import SimpleNamespace

import numpy as np
import pytest

from pagetra.receiving.streams import Rates
from pagetra.recordings import open_recording

INTAKE = {
    "audio": Rates(22050, 16000, 48000),
    "iq": Rates.exactly(36000),
    "pin": Rates.exactly(76800),
}


class Pipe(io.BufferedIOBase):
    """Hands over its content in pieces of random length."""

    def __init__(self, content, longest_piece, stalls):
        self._content = io.BytesIO(content)
        self._longest_piece = longest_piece
        self._stalls = stalls
        self._random = np.random.default_rng(1)

    def read1(self, limit):
        piece = self._content.read(min(limit, self._random.integers(self._longest_piece) + 1))
        if self._stalls and not piece:
            raise TimeoutError
        return piece


@pytest.fixture
def pipe(monkeypatch):
    """Puts bytes on standard input and gives "-". A stalled pipe fails rather than blocks."""

    def fill(content, longest_piece=3000, stalls=False):
        standard_input = SimpleNamespace(buffer=Pipe(content, longest_piece, stalls))
        monkeypatch.setattr(sys, "stdin", standard_input)
        return "-"

    return fill


@pytest.fixture
def save(tmp_path):
    def write(name, content):
        (tmp_path / name).write_bytes(content)
        return tmp_path / name

    return write


@pytest.fixture
def read():
    """Reads a whole recording, giving real audio, complex I/Q, or an element a tick or bit."""

    def read_all(path, intake=INTAKE, offset_hz=0.0, **options):
        with open_recording(str(path), **options) as recording:
            stream = recording.stream(intake, offset_hz)
            content = b"".join(stream.blocks)
            samples = np.frombuffer(content, "<i2" if stream.source in ("audio", "iq") else "u1")
            if stream.source == "iq":
                samples = samples.astype(float).view(complex)
            return SimpleNamespace(
                samples=np.unpackbits(samples) if stream.source == "pin" else samples,
                source=stream.source,
                rate_hz=stream.rate_hz,
                file_rate_hz=recording.rate_hz,
                observed="; ".join(recording.observations()),
            )

    return read_all


@pytest.fixture
def tone():
    def make(frequency_hz, rate_hz, seconds=1.0):
        return np.exp(2j * np.pi * frequency_hz / rate_hz * np.arange(round(seconds * rate_hz)))

    return make


@pytest.fixture
def likeness():
    """1 for signals that differ only by a positive gain."""

    def correlate(first, second):
        first, second = np.asarray(first, complex), np.asarray(second, complex)
        return np.vdot(first, second).real / np.linalg.norm(first) / np.linalg.norm(second)

    return correlate
