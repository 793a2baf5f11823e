"""A spoiled file is read, or refused in one line."""

import re

import pytest

from fuzz.mutation import spoiled_bytes, spoiled_text
from support.command_line import pagetra

CODE_TXT = b"""{m nt g0 g1} 3 3 13 15
1.0 1.5 0.5 0.45 4 1e-9 1e-9
3 1 96 29 1 23  40 6 1 1  0 12345 67890
n n output input y 12
"""
PAGE = ("--ric", 8, "--text", "Hi", "--baud", 2400, "--preamble", 64)


def assert_read_or_refused(rounds, count, path, is_text, *arguments):
    original = path.read_bytes()
    assert pagetra(*arguments).status == 0
    for rng in rounds(count):
        spoil = spoiled_text if is_text and rng.random() < 0.7 else spoiled_bytes
        path.write_bytes(spoil(rng, original))
        result = pagetra(*arguments)
        # `fec` streams, so it may remark on whole blocks before it meets the fault.
        result.err = re.sub(r"pagetra: block \d+ is a guess: .*\n", "", result.err)
        assert result.status == 0 or result.is_refusal(""), result


@pytest.mark.parametrize(
    ("name", "options"),
    [
        *((f"a.{end}", ()) for end in ("wav", "flac", "ogg", "aiff", "mp3", "sub", "bits")),
        *((f"a_24k.{end}", ("--rate", 24000)) for end in ("cf32", "cu8", "s16")),
        *((f"a.{end}", ("--iq",)) for end in ("wav", "sigmf", "sigmf-meta")),
        ("a.ubits", ()),
    ],
    ids=str,
)
def test_recordings(rounds, tmp_path, name, options):
    path = tmp_path / name
    assert pagetra("encode", *PAGE, *options, path).status == 0
    is_text = path.suffix in (".sub", ".bits", ".sigmf-meta")
    reading = ("--iq",) if name == "a.wav" and options else ()
    assert_read_or_refused(rounds, 15, path, is_text, "decode", *reading, path)


@pytest.mark.parametrize("code", ["bch", "trellis", "viterbi --k 20", "turbo --k 20"])
@pytest.mark.parametrize("verb", ["encode", "decode"])
def test_values(rounds, tmp_path, code, verb):
    path = tmp_path / "values.txt"
    path.write_text("1 0\n" * {"bch": 21, "trellis": 72}.get(code, 10))
    if verb == "decode":
        path.write_text(pagetra("fec", "encode", *code.split(), path).out)
    assert_read_or_refused(rounds, 10, path, True, "fec", verb, *code.split(), path)


def test_code_txt(rounds, tmp_path):
    path = tmp_path / "code.txt"
    path.write_bytes(CODE_TXT)
    brief = ("--workers", 1, "--frames", 1, "--ebn0", 1, "--out-dir", tmp_path / "output")
    assert_read_or_refused(rounds, 40, path, True, "sim", "turbo", path, *brief)
