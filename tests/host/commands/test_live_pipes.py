"""A pipe that pauses, and a decoder that is told to stop."""

import json
import os
import signal
import subprocess
import time

import pytest

from pagetra.files import byte_input
from support.command_line import PAGETRA, pagetra
from support.logs import exported


@pytest.fixture
def audio(tmp_path):
    pagetra("encode", "--ric", 8, "--text", "Fire", tmp_path / "page.raw")
    return (tmp_path / "page.raw").read_bytes() + bytes(20_000)


def start(*options):
    command = [*PAGETRA, "decode", "-", "--output", "json", *map(str, options)]
    return subprocess.Popen(
        command,
        stdin=subprocess.PIPE,
        stdout=subprocess.PIPE,
        bufsize=0,
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
    )


@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGTERM])
def test_a_signal_ends_with_the_summary_and_a_closed_log(audio, tmp_path, number):
    log = tmp_path / "heard.db"
    with start("--log", log) as process:
        process.stdin.write(audio)
        assert b"Fire" in process.stdout.readline()
        process.send_signal(number)
        assert json.loads(process.stdout.readline())["type"] == "summary"
        assert process.wait() == 130
    assert not log.with_name("heard.db-wal").exists()
    assert [event["type"] for event in exported(log)] == ["page", "summary"]


def test_the_duplicate_window_runs_on_while_a_pipe_pauses(audio, tmp_path):
    rules = tmp_path / "rules.toml"
    rules.write_text(f"duplicate_window_s = {len(audio) / 44100 + 0.5}")
    assert pagetra("decode", write(tmp_path, 2 * audio), "--rules", rules).out.count("Fire") == 1
    with start("--rules", rules) as process:
        process.stdin.write(audio)
        assert b"Fire" in process.stdout.readline()
        time.sleep(3)
        assert b"Fire" in process.communicate(audio)[0]


def write(folder, samples):
    (folder / "twice.raw").write_bytes(samples)
    return folder / "twice.raw"


@pytest.mark.parametrize("modes", [[], ["--mode=pocsag", "--mode=dmr"]])
def test_a_pipe_gets_its_hint_while_it_runs_and_once(modes):
    command = [*PAGETRA, "decode", "-", *modes]
    with subprocess.Popen(
        command, stdin=subprocess.PIPE, stderr=subprocess.PIPE, bufsize=0
    ) as process:
        process.stdin.write(bytes(11 * 44100))
        assert b"so far" in process.stderr.readline()
        assert b"nothing decoded" not in process.communicate(bytes(11 * 44100))[1]


def test_a_stalled_pipe_is_told_once(monkeypatch):
    monkeypatch.setattr(byte_input, "STALL_S", 0.01)
    (reading, writing), told = os.pipe(), []
    with open(reading, "rb") as pipe, open(writing, "wb", 0) as source:
        file = byte_input.ByteInput("the pipe", pipe, None)
        file.on_stall = lambda text: (told.append(text), source.write(b"at last"))
        assert file.peek(7) == b"at last"
    assert (len(told), file.on_stall) == (1, None)
