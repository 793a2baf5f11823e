"""Past each limit in docs/inputs.md comes a refusal, with little memory and time."""

import json
import resource
import struct
import subprocess

import pytest

from support.command_line import PAGETRA, Result

MEMORY_BYTES = 768 << 20  # of address space, most of which NumPy's libraries map
CPU_S = 10
SUB = b"Filetype: Flipper SubGhz RAW File\nRAW_Data: "
SIM = "sim viterbi --workers 1"


def wav(channels=1, rate_hz=22050, chunks=b""):
    description = struct.pack("<4sIHHIIHH", b"fmt ", 16, 1, channels, rate_hz, 0, 2, 16)
    return b"RIFF\0\0\0\0WAVE" + description + chunks + b"data\0\1\0\0" + bytes(256)


def sigmf(**fields):
    given = {f"core:{name}": value for name, value in fields.items()}
    return json.dumps({"global": {"core:datatype": "ri16_le", **given}}).encode()


# The command, what the file starts with, and the cause. A gigabyte of zeros follows the start.
CASES = {
    "high rate": ("decode file", wav(rate_hz=64_000_001), "64000000"),
    "low rate": ("decode file --format cu8 --rate 3999", b"\1", "4000"),
    "channels": ("decode file", wav(channels=33), "1 to 32"),
    "WAV header": ("decode file", wav(chunks=b"JUNK\0\0\0\x20" + bytes(1 << 17)), "WAV header"),
    "WAV chunks": ("decode file", wav(chunks=b"JUNK\0\0\0\0" * 100), "WAV header"),
    "SigMF metadata": ("decode file", sigmf(sample_rate=22050), "16 MiB"),
    "line": ("decode file", SUB, "1000000 characters"),
    "duration": ("decode file", SUB + b"2147483648\n", "2147483647"),
    "capture": ("decode file", SUB + b"2147483647 " * 41 + b"\n", "24 hours"),
    "number": ("fec decode bch file", b"1" * 41, "40 digits"),
    "code.txt": ("sim turbo file", b"3 3 ", "1000000 characters"),
    "turbo block": ("fec decode turbo --k 6145 file", b"", "6144"),
    "Viterbi block": ("fec encode viterbi --k 8189 file", b"", "8188"),
    "iterations": ("fec decode turbo --k 40 --iterations 32.5 file", b"", "0.5 to 32"),
    "payload": ("encode --mode teds --payload file out.wav", b"", "262144"),
    "messages": ("encode out.wav" + " --ric 8" * 1001, b"", "1000 messages"),
    "characters": ("encode out.wav --ric 8 --text " + "x" * 50_001, b"", "50000 characters"),
    "copies": ("encode out.wav --text " + "x" * 4000 + " --ric 8" * 999, b"", "50000 characters"),
    "TETRA text": ("encode --mode tetra out.wav --text " + "x" * 252, b"", "251"),
    "DMR packet": ("encode --mode dmr out.wav --text " + "x" * 2000, b"", "too long"),
    "samples": ("encode --ric 8 --rate 64M out.cf32", b"", "50000000 samples"),
    "points": (f"{SIM} --ebn0 0:100:0.1", b"", "1000 points"),
    "frames": (f"{SIM} --frames {10**15 + 1}", b"", f"{10**15}"),
    "workers": ("sim viterbi --workers 257", b"", "256"),
}


def _cap():
    resource.setrlimit(resource.RLIMIT_AS, (MEMORY_BYTES, MEMORY_BYTES))
    resource.setrlimit(resource.RLIMIT_CPU, (CPU_S, CPU_S))


def capped(folder, command):
    done = subprocess.run(
        [*PAGETRA, *command.split()], cwd=folder, preexec_fn=_cap, capture_output=True, text=True
    )
    return Result(done.returncode, done.stdout, done.stderr)


@pytest.mark.parametrize("name", CASES)
def test_past_a_limit_comes_a_refusal(tmp_path, name):
    command, start, cause = CASES[name]
    with (tmp_path / "file").open("wb") as file:
        file.write(start)
        file.truncate(1 << 30)
    result = capped(tmp_path, command)
    assert result.is_refusal(cause), result


@pytest.mark.parametrize("header", [{"rate_hz": 64_000_000}, {"rate_hz": 4000}, {"channels": 32}])
def test_at_a_limit_the_file_is_read(tmp_path, header):
    (tmp_path / "file").write_bytes(wav(**header) + bytes(1 << 16))
    assert capped(tmp_path, "decode --output json file").events("summary")
