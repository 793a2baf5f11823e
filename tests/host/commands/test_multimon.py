"""`pagetra multimon` beside the real one, and `decode` on pipes."""

import os
import re
import subprocess
import sys
import threading
from pathlib import Path

import numpy as np
import pytest

from pagetra.channel.link import as_samples
from pagetra.modes.pocsag.transmitter import Page, add_sync_words, batch_words, page_words
from support.command_line import PAGETRA, decoded, pagetra
from support.pocsag_signals import audio_of, page_audio
from support.slow_pipe import pipe_in

PAGES = [
    Page(1234567, "Hello [x]"),
    Page(42, function=1),
    Page(77, "0123-456", 0, "numeric"),
    Page(1234560, "Text on function 0: S}d, two\nlines", 0),
]


@pytest.fixture
def audio(tmp_path):
    parts = [np.pad(page_audio(PAGES, baud), 9000) for baud in (512, 1200, 2400)]
    (tmp_path / "air.raw").write_bytes(as_samples(np.concatenate(parts)))
    return tmp_path / "air.raw"


def piped(command, audio):
    result = subprocess.run(command, input=audio.read_bytes(), capture_output=True, check=True)
    out = re.sub(r"\d{4}-\d\d-\d\d \d\d:\d\d:\d\d: ", "TIME: ", result.stdout.decode())
    return out.replace(" FLEX\n", "\n").splitlines(), result.stderr.decode()


@pytest.mark.parametrize(
    "arguments",
    [
        "-q -b1 -c -a POCSAG512 -f alpha -t raw /dev/stdin",
        "-a POCSAG512 -a POCSAG1200 -f alpha -t raw /dev/stdin -",
        "-a POCSAG1200 -C DE -f alpha -t raw -",
        "- -v0 -C US -c -a FLEX -a POCSAG512 -a POCSAG1200 -a POCSAG2400",
        "-q -a EAS -a POCSAG512 -a POCSAG1200 -",
        "-a POCSAG512 -apocsag2400 -s POCSAG512 -e -f numeric -",
        "-q -a POCSAG1200 -f skyper --label mast --timestamp -",
    ],
)
def test_the_lines_are_multimon_ngs(require_program, audio, tmp_path, arguments):
    (tmp_path / "multimon-ng").symlink_to(Path(sys.executable).with_name("pagetra-multimon"))
    lines, err = piped([tmp_path / "multimon-ng", *arguments.split()], audio)
    assert lines == piped([require_program("multimon-ng"), *arguments.split()], audio)[0]
    assert len(lines) >= 4
    assert err.count("\n") == err.count("EAS") == ("EAS" in arguments)
    assert not re.search("invalid|error", err, re.IGNORECASE)


def test_german_text_on_function_0(require_program, invented):
    arguments = ["-q", "-a", "POCSAG1200", "-f", "alpha", "-C", "DE", "-t", "raw"]
    path = invented("pocsag_function_0.s16")
    theirs = subprocess.run(
        [require_program("multimon-ng"), *arguments, path], capture_output=True
    )
    assert theirs.stdout.count(b"POCSAG1200") == 4
    assert pagetra("multimon", *arguments, path).out == theirs.stdout.decode()


def test_inverted_audio_is_read_with_or_without_i(tmp_path):
    (tmp_path / "air.raw").write_bytes(as_samples(-page_audio(PAGES)))
    results = [pagetra("multimon", "-q", *flag, tmp_path / "air.raw") for flag in ([], ["-i"])]
    assert [result.out.count("\n") for result in results] == [4, 4]


def test_u_hides_what_is_neither_text_nor_digits(audio):
    lines = pagetra("multimon", "-q", "-u", "-e", "-a", "POCSAG1200", audio).out.splitlines()
    assert [int(line.split()[2]) for line in lines] == [1234567, 77]


def test_a_damaged_page_needs_p_and_never_reaches_standard_error(tmp_path):
    words = batch_words([Page(8, "An error in an invalid page")])
    words[6] ^= 0x0110_1000
    (tmp_path / "air.raw").write_bytes(as_samples(audio_of(words)))
    hidden, shown = (pagetra("multimon", "-q", *p, tmp_path / "air.raw") for p in ([], ["-p"]))
    assert (hidden.out, hidden.err, shown.err) == ("", "", "")
    assert "Alpha:   An error" in shown.out


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [("-Z -", "-Z"), ("-C XX -", "charset"), ("-b 5 -", "-b"), ("-q", "sound card")],
)
def test_unusable_arguments_get_one_line(arguments, cause):
    assert pagetra("multimon", *arguments.split()).is_refusal(cause)


@pytest.mark.parametrize("flag", ["-h", "--help"])
def test_help(flag):
    assert "--timestamp" in pagetra("multimon", flag).out


def test_decode_takes_pipes_by_name(audio, tmp_path):
    assert len(piped([*PAGETRA, "decode", "/dev/stdin"], audio)[0]) == 12
    os.mkfifo(tmp_path / "pipe")
    threading.Thread(target=(tmp_path / "pipe").write_bytes, args=[audio.read_bytes()]).start()
    assert len(decoded(tmp_path / "pipe").events("page")) == 12


@pytest.mark.parametrize("command", [["decode", "-"], ["multimon", "-q", "-"]])
def test_a_page_that_fills_its_batch_comes_out_once_when_the_pipe_pauses(command):
    page = Page(8, "Exactly forty-two characters fill a batch!")
    samples = as_samples(audio_of(add_sync_words(page_words(page))))
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE}
    with subprocess.Popen([*PAGETRA, *command], **pipes) as process:
        for _ in range(2):
            process.stdin.write(samples)
            process.stdin.flush()
            assert page.text in process.stdout.readline().decode()
        assert process.communicate()[0] == b""


def test_a_pause_within_a_page_costs_nothing(monkeypatch):
    page = Page(8, "A page whose samples are held up on the way")
    samples = as_samples(page_audio([page]))
    pipe_in(monkeypatch, samples[:28_000], 1, samples[28_000:])
    pages = decoded("-").events("page")
    assert [(one["text"], one["damaged"]) for one in pages] == [(page.text, False)]
