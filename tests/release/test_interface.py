"""Programs that were written for an earlier release still find all that they use."""

import shutil
from pathlib import Path

import pytest

import pagetra_kernels
from pagetra import api, cli
from pagetra.boards import open_transport
from pagetra_firmware.link import frames
from release.record import flags_of, kernel_argument_counts, parameters_of
from support.command_line import decoded, pagetra

# These differ from run to run, or are words for people.
_FREE_FIELDS = {"firmware_version", "board", "elapsed_us", "uptime_ms", "t_ms", "message"}
_MAX_READS = 10_000


def test_flags(recorded):
    today = flags_of(cli.pagetra)
    for command, flags in recorded("interface")["flags"].items():
        for flag, (takes, *choices) in flags.items():
            takes_today, *choices_today = today[command][flag]
            assert takes_today == takes or (takes, takes_today) == (1, "many"), (command, flag)
            assert set(choices) <= set(choices_today), (command, flag)


def test_python_names_and_their_parameters(recorded):
    names = recorded("interface")["names"]
    assert set(names["pagetra.api"]) <= set(api.__all__)
    for module, functions in names.items():
        for name, parameters in functions.items():
            today = parameters_of(module, name)
            by_place = [one for one in parameters if one[1] != "KEYWORD_ONLY"]
            assert today[: len(by_place)] == by_place, name
            assert all(one in today for one in parameters), name
            assert all(one[2] for one in today if one not in parameters), name


def test_kernels(recorded):
    released = recorded("interface")["kernels"]
    assert released.items() <= kernel_argument_counts().items()
    assert all(callable(getattr(pagetra_kernels, name)) for name in released)


def test_events_keep_their_fields(recorded):
    Path("payload").write_bytes(bytes(range(20)))
    for name, signal in recorded("signals").items():
        pagetra("encode", *signal["encode"].split(), name)
        today = [shape_of(event) for event in decoded(name, *signal["decode"].split()).records]
        for event in signal["events"]:
            assert any(shape_of(event) <= shape for shape in today), (name, event)


def shape_of(event):
    return {event["type"], *((name, type(value)) for name, value in event.items())}


def test_requests_get_the_same_answers(recorded, require_firmware, monkeypatch, tmp_path):
    require_firmware("unix/micropython")
    monkeypatch.setenv("PAGETRA_SETTINGS", str(tmp_path))
    with open_transport("unix") as board:
        for line, kind, reply in recorded("link"):
            board.write(f"\n{line}\r\n".encode())
            answer = next_answer(board)
            request = frames.Frame(line.encode())
            assert (answer.version, answer.sequence) == (request.version, request.sequence)
            assert answer.kind == kind, (request.message(), answer.message())
            check_holds(answer.message(), reply)


def test_a_main_py_for_an_esp32_still_gives_a_page(require_firmware, monkeypatch, tmp_path):
    monkeypatch.chdir(tmp_path)
    flash = shutil.copytree(require_firmware("bundles/lilygo_t3"), "esp32-emu")
    shutil.copy(Path(__file__).parent / "0.2.0/esp32_main.txt", f"{flash}/main.py")
    monkeypatch.setenv("PAGETRA_SETTINGS", ".")
    monkeypatch.setenv("PAGETRA_REPLAY", "air.ticks")
    pagetra("encode", "--ric", 8, "--text", "Hello", "air.ticks")
    assert pagetra("program", "--board", "esp32-emu", "--front-end", "sx127x").status == 0
    assert "Hello" in pagetra("listen", "--board", "esp32-emu", "--count", 1).out


def next_answer(board):
    heard = b""
    for _ in range(_MAX_READS):
        heard += board.read()
        for line in heard.split(b"\r\n")[:-1]:
            if frames.MARKER in line and frames.Frame(line).kind != frames.EVENT:
                return frames.Frame(line)
    pytest.fail("the board does not answer")


def check_holds(today, released):
    """Fields and commands may have been added."""
    for name, value in released.items():
        if name in _FREE_FIELDS:
            assert type(today[name]) is type(value)
        elif name == "events":
            for pair in zip(today[name], value, strict=True):
                check_holds(*pair)
        elif isinstance(value, dict):
            check_holds(today[name], value)
        elif name in ("commands", "front_ends"):
            assert set(value) <= set(today[name])
        else:
            assert today[name] == value, name
