import shlex
import stat

import pytest

from pagetra.listening.recorder import open_recorder
from support.command_line import decoded, pagetra


@pytest.fixture
def path(tmp_path):
    return tmp_path / "field fault"


def record(path, count):
    limits = ("--count", count, "--duration", 300)
    return pagetra("listen", "--board", "fake", "--output", "json", *limits, "--record", path)


def replay(err):
    """Runs the command that was suggested."""
    command = shlex.split(err.rsplit("`", 2)[1])
    assert command[:2] == ["pagetra", "decode"]
    return decoded(*command[2:]).events("page", "message")


def spacing_s(pages):
    return pages[1]["t"] - pages[0]["t"]


def test_decode_replays_what_was_heard(cable, path):
    def script():
        yield from cable.pause()
        yield from cable.send("one")
        yield from cable.send("two")

    cable.script = script()
    result = record(path, 2)
    heard, replayed = result.records, replay(result.err)
    assert [{**page, "t": 0} for page in replayed] == [{**page, "t": 0} for page in heard]
    assert spacing_s(replayed) == pytest.approx(spacing_s(heard), abs=0.002)
    assert "gaps: 0;" in result.err
    assert stat.S_IMODE(path.stat().st_mode) == 0o600
    assert cable.board.run_ms(1000) == []  # The board was told to stop.


@pytest.mark.parametrize("fault", ["overrun", "line"])
def test_lost_samples_are_told_and_time_runs_on(cable, path, fault):
    def script():
        yield from cable.pause()
        yield from cable.send("one")
        if fault == "overrun":
            cable.board.capture.overrun(76800)
        else:
            cable.board.run_ms(1000)  # and what it sends meanwhile goes nowhere
        yield from cable.send("two")

    cable.script = script()
    result = record(path, 2)
    assert "the board or its link was slow" in result.err
    lost_s = float(result.err.split("gaps: 1, lost: ")[1].split()[0])
    assert lost_s == pytest.approx(1, abs=0.13)
    heard_s = spacing_s(result.events("page"))
    assert spacing_s(replay(result.err)) == pytest.approx(heard_s, abs=0.002)


def test_a_recording_goes_on_after_a_reconnection(cable, path):
    def script():
        yield from cable.pause()
        yield from cable.send("one")
        cable.is_plugged_in = False
        cable.hear_alone("unrecorded")
        yield
        cable.is_plugged_in = True
        yield from cable.pause()
        yield from cable.send("three")

    cable.script = script()
    result = record(path, 3)
    assert "a gap of unknown length" in result.err
    assert [page["text"] for page in replay(result.err)] == ["one", "three"]


def test_a_pager_says_what_it_leaves_out(cable, path):
    def script():
        yield from cable.pause()
        yield from cable.send("ours")

    cable.board.program(pager=True, rics=[8], bauds=[2400])
    cable.script = script()
    result = record(path, 1)
    assert "a pager records only while its RF is on" in result.err
    assert "gaps: 0, RF off: " in result.err
    assert [page["text"] for page in replay(result.err)] == ["ours"]


@pytest.mark.parametrize(
    ("mode", "source", "name", "rate_hz"),
    [("pocsag", "audio", "air.raw", 19200), ("tetra", "iq", "air.cs16", 36000)],
)
def test_audio_and_iq_replay_even_if_the_writer_was_killed(
    tmp_path, path, capsys, mode, source, name, rate_hz
):
    air = tmp_path / name
    address = ["--ric", 8] * (mode == "pocsag")
    pagetra("encode", "--mode", mode, *address, "--text", "Hi", "--rate", rate_hz, air)
    run = {"source": source, "rate_hz": rate_hz, "spell": 0, "first": 0, "slept": 0}
    with open_recorder(str(path)) as recorder:
        recorder.begin({"mode": mode, "pager": False})
        recorder.add({**run, "payload": air.read_bytes()})
        unfinished = path.read_bytes()
    err = capsys.readouterr().err
    assert path.read_bytes().endswith(air.read_bytes())
    assert [event["text"] for event in replay(err)] == ["Hi"]
    path.write_bytes(unfinished)
    assert [event["text"] for event in replay(err)] == ["Hi"]


def test_an_earlier_recording_is_not_replaced_and_an_empty_one_is_not_left(cable, path):
    cable.is_plugged_in = False
    assert (record(path, 1).status, path.exists()) == (1, False)
    path.write_text("precious")
    assert record(path, 1).is_refusal("name a new file")
    assert path.read_text() == "precious"
