"""`pagetra multimon` beside the real one, and `decode` on pipes."""

import json
import os
import re
import subprocess
import sys
import threading
from pathlib import Path

import numpy as np
import pytest

from pagetra.channel.link import as_samples
from pagetra.modes.flex import words as flex_words
from pagetra.modes.pocsag.transmitter import Page, add_sync_words, batch_words, page_words
from pagetra.outputs.times import now_ms, parse_time_ms
from support import flex_signals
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


def piped(command, audio, has_pipe=True):
    with audio.open("rb") as file:
        source = {"input": file.read()} if has_pipe else {"stdin": file}
        result = subprocess.run(command, capture_output=True, check=True, **source)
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
    # What multimon-ng prints depends on how a pipe happens to cut its input.
    once = arguments.replace("/dev/stdin -", "-")  # A file it would read twice.
    theirs, _ = piped([require_program("multimon-ng"), *once.split()], audio, has_pipe=False)
    assert lines == theirs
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


def lines_for(path, arguments):
    result = pagetra("multimon", *arguments.split(), path)
    assert (result.status, result.err) == (0, "")
    return re.sub(r"\d{4}-\d\d-\d\d \d\d:\d\d:\d\d", "TIME", result.out).splitlines()


@pytest.fixture
def flex_audio(tmp_path):
    entries = [
        *flex_words.alpha(111, 'Say "hi"'),
        flex_words.numeric(222, "12 34"),
        flex_words.numeric(333, "   "),
        flex_words.tone(444),
    ]
    sound = flex_signals.audio(flex_signals.frame(5, entries))
    (tmp_path / "flex.raw").write_bytes(as_samples(sound))
    return tmp_path / "flex.raw"


def test_pocsag_as_the_json_of_version_1_5(audio):
    head = '{"demod_name":"POCSAG512","address":'
    assert lines_for(audio, "--json --label mast -a POCSAG512")[:3] == [
        head + '1234567,"function":3,"alpha":"Hello [x]<NUL><NUL>"}',
        head + '42,"function":1}',
        head + '77,"function":0,"numeric":"0123-456  "}',
    ]
    first = json.loads(lines_for(audio, "--json --timestamp -f skyper")[0])
    assert (list(first)[3:], first["timestamp"]) == (["skyper", "timestamp"], "TIME")


def test_flex_as_the_json_of_version_1_5(flex_audio):
    head = (
        '{"timestamp":"TIME","sync_baud":1600,"sync_level":2,"phase_number":"A",'
        '"cycle_number":0,"frame_number":5,"capcode":'
    )
    assert lines_for(flex_audio, "--json --timestamp --iso8601 -a FLEX") == [
        head + r'111,"demod_name":"flex_alphanumeric","message":"Say \"hi\""}',
        head + '222,"demod_name":"flex_numeric","message":"1234"}',
        head + '333,"demod_name":"flex_numeric","message":""}',
        head + '444,"demod_name":"flex_tone_only"}',
    ]


def test_flex_without_its_time(flex_audio):
    assert lines_for(flex_audio, "-q --flex-no-ts -a FLEX") == [
        'FLEX|1600/2/K/A|00.005|000000111|ALN|Say "hi"',
        "FLEX|1600/2/A|00.005|[000000222]|NUM 1234",
        "FLEX|1600/2/A|00.005|[000000333]|TON ",
        "FLEX|1600/2/A|00.005|[000000444]|TON ",
    ]


def test_blank_flex_digits_are_a_tone(invented):
    (line,) = lines_for(invented("flex_blank_digits.s16"), "-q -a FLEX -t raw")
    assert line == "FLEX: TIME 1600/2/A 00.000 [000111114] TON "


def test_iso_8601_times_are_in_utc(audio):
    before_ms = now_ms()
    line = lines_for(audio, "-q --timestamp --iso8601 --label mast")[0]
    record = json.loads(lines_for(audio, "--json --timestamp --iso8601")[0])
    for time in (line.split(": ")[1], record["timestamp"]):
        assert re.fullmatch(r"[\d-]{10}T[\d:]{8}\.\d{6}", time)
        assert before_ms <= parse_time_ms(time) <= now_ms()
    assert lines_for(audio, "-q --iso8601")[0].startswith("POCSAG")


@pytest.mark.parametrize(
    ("option", "rics"),
    [("--pocsag-polarity auto", [8, 9]), ("--pocsag-polarity=normal", [8]), ("-P 2", [9])],
)
def test_a_polarity_shuts_out_the_other(tmp_path, option, rics):
    normal, other = (np.pad(page_audio([Page(ric, "Hi")]), 9000) for ric in (8, 9))
    (tmp_path / "air.raw").write_bytes(as_samples(np.concatenate([normal, -other])))
    lines = lines_for(tmp_path / "air.raw", f"-q {option}")
    assert [int(line.split()[2]) for line in lines] == rics


def test_the_environment_adds_options_and_has_the_last_word(audio, monkeypatch):
    monkeypatch.setenv("PAGETRA_MULTIMON_ARGS", "-e --label 'the mast' -s POCSAG512")
    lines = lines_for(audio, "-q --label other -a POCSAG512 -a POCSAG1200 --")
    assert [line[:20] for line in lines] == ["the mast: POCSAG1200"] * 3


@pytest.mark.parametrize("value", ["-Z", "--label 'open", "-p other.raw"])
def test_a_mistake_in_the_environment_is_named(audio, monkeypatch, value):
    monkeypatch.setenv("PAGETRA_MULTIMON_ARGS", value)
    assert pagetra("multimon", audio).is_refusal("PAGETRA_MULTIMON_ARGS")


def test_inverted_audio_is_read_with_or_without_i(tmp_path):
    (tmp_path / "air.raw").write_bytes(as_samples(-page_audio(PAGES)))
    results = [pagetra("multimon", "-q", *flag, tmp_path / "air.raw") for flag in ([], ["-i"])]
    assert [result.out.count("\n") for result in results] == [4, 4]


def test_u_hides_what_is_neither_text_nor_digits(audio):
    lines = pagetra("multimon", "-q", "-u", "-e", "-a", "POCSAG1200", audio).out.splitlines()
    assert [int(line.split()[2]) for line in lines] == [1234567, 77]


def test_a_damaged_page_needs_p_and_never_reaches_standard_error(tmp_path, monkeypatch):
    words = batch_words([Page(8, "An error in an invalid page")])
    words[6] ^= 0x0110_1000
    (tmp_path / "air.raw").write_bytes(as_samples(audio_of(words)))
    hidden, shown = (pagetra("multimon", "-q", *p, tmp_path / "air.raw") for p in ([], ["-p"]))
    assert (hidden.out, hidden.err, shown.err) == ("", "", "")
    assert "Alpha:   An error" in shown.out
    monkeypatch.setenv("PAGETRA_MULTIMON_ARGS", "-p")
    assert pagetra("multimon", "-q", tmp_path / "air.raw") == shown


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ("-Z -", "-Z"),
        ("-C XX -", "charset"),
        ("-b 5 -", "-b"),
        ("-q", "sound card"),
        ("-P up -", "polarity"),
    ],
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
