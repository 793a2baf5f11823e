"""Both commands against the application under MicroPython's Unix port."""

import pytest

from support.command_line import decoded, pagetra
from support.waiting import HANG_S


@pytest.fixture(autouse=True)
def flash(require_firmware, monkeypatch, tmp_path):
    require_firmware("unix/micropython")
    monkeypatch.setenv("PAGETRA_SETTINGS", str(tmp_path))


@pytest.fixture
def air(monkeypatch, tmp_path):
    path = tmp_path / "air.raw"
    texts = ["--text", "Grüße", "--text", "two", "--charset", "DE"]
    assert pagetra("encode", "--ric", 1234567, *texts, "--rate", 19200, path).status == 0
    monkeypatch.setenv("PAGETRA_REPLAY", str(path))
    return path


def program(*arguments):
    """Off the air, which would begin as soon as a slow host paused."""
    with pytest.MonkeyPatch.context() as patch:
        patch.delenv("PAGETRA_REPLAY", raising=False)
        return pagetra("program", "--board", "unix", *arguments)


def stored(*arguments):
    return program("--output", "json", *arguments).records[0]


def listen(*arguments):
    return pagetra("listen", "--board", "unix", *arguments)


def test_settings_add_up_and_survive_a_restart():
    rics = [argument for ric in range(32) for argument in ("--ric", 2_000_000 + ric)]
    program("--pager", "--baud", 512, *rics, "--frequency", "466.075M", "--trim", "-1.2k")
    program("--bsb-lead", 2.5, "--wake-bits", 300, "--type", "8=numeric")
    record = stored()
    assert record["rics"] == list(range(2_000_000, 2_000_032))
    assert (record["frequency_hz"], record["trim_hz"]) == (466_075_000, -1200)
    assert (record["bsb_lead_us"], record["wake_bits"]) == (2500, 300)
    assert (record["kinds"], record["status"]["state"]) == ({"8": "numeric"}, "WAIT")
    assert "frequency   466.075000 MHz\n" in program().out
    assert stored("--monitor", "--no-rics")["bauds"] == []
    assert stored("--reset")["trim_hz"] == 0


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        (["--pager"], "give --ric and one --baud"),
        (["--front-end", "cc1101"], "choose adc or iq or pin"),
        (["--mode", "tetra"], "give --front-end iq"),
        (["--mode", "tetra", "--front-end", "iq", "--tch", 7.2, "--interleave", 4], "not at all"),
        (["--frequency", "439"], "frequency_hz must be from"),
    ],
)
def test_unusable_settings_are_refused_and_not_stored(arguments, cause):
    assert program(*arguments).is_refusal(cause)
    assert not stored()["stored"]


def test_listen_prints_what_decode_prints(air):
    program("--monitor", "--charset", "de")
    pages = decoded(air, "--rate", 19200, "--charset", "de").events("page")
    assert listen("--count", 2, "--duration", HANG_S, "--output", "json").records == pages
    assert pages[0]["text"] == "Grüße"


@pytest.mark.parametrize(
    ("mode", "front_end", "name", "rate_hz"),
    [
        ("tetra", "iq", "air.cs16", 36000),
        ("dmr", "iq", "air.cs16", 24000),
        ("dmr", "adc", "air.raw", 24000),
    ],
)
def test_each_protocol_is_captured_at_its_rate(
    monkeypatch, tmp_path, mode, front_end, name, rate_hz
):
    path = tmp_path / name
    assert pagetra("encode", "--mode", mode, "--text", "Hi", "--rate", rate_hz, path).status == 0
    monkeypatch.setenv("PAGETRA_REPLAY", str(path))
    program("--mode", mode, "--front-end", front_end)
    assert (
        listen("--count", 1, "--duration", HANG_S, "--output", "json").records[-1]["text"] == "Hi"
    )


def test_a_traffic_channel_is_stored_and_forgotten():
    traffic = ["--slot", 3, "--tch", 2.4, "--interleave", 8]
    assert program("--mode", "tetra", "--front-end", "iq", *traffic).status == 0
    assert "traffic     slot 3, TCH/2.4, interleaved over 8\n" in program().out
    assert "traffic     none\n" in program("--no-slot").out


def test_listen_to_a_pager(air):
    program("--pager", "--ric", 1234567, "--baud", 1200)
    assert listen("--count", 2, "--duration", HANG_S).out.endswith("alpha   two\n")


def test_the_board_logs_and_a_pull_after_a_restart_adds_nothing_twice(air, tmp_path):
    program("--monitor", "--board-log", "metadata")
    assert "log         metadata\n" in program().out
    # Enough silence follows for the log to be written; a second page then ends the run.
    air.write_bytes(air.read_bytes() + bytes(8 * 2 * 19200) + air.read_bytes())
    heard = listen(
        "--count", 3, "--duration", HANG_S, "--log", tmp_path / "a.db", "--output", "json"
    )
    air.write_bytes(b"")
    for name in ("a.db", "b.db"):
        assert pagetra("log", "pull", tmp_path / name, "--board", "unix").status == 0
    pulled = pagetra("log", "export", tmp_path / "b.db").records
    sequences = {page["sequence"] for page in pulled}
    assert sequences >= {page["sequence"] for page in heard.records[:2]}
    assert all(page["withheld"] for page in pulled)
    both = sequences | {page["sequence"] for page in heard.records}
    assert len(pagetra("log", "export", tmp_path / "a.db").records) == len(both)


def test_listen_stops_after_its_duration():
    program("--monitor")
    result = listen("--duration", 0.1)
    assert (result.status, result.out) == (0, "")


def test_corrupt_settings_are_named_and_can_be_replaced(tmp_path):
    (tmp_path / "pagetra.settings").write_bytes(b"\xff" * 100)
    result = listen()
    assert (result.status, result.err.count("\n")) == (1, 1)
    assert "corrupt; store some with `pagetra program`" in result.err
    assert stored("--monitor")["status"]["state"] == "MONITOR"


def test_a_board_without_an_air_side_is_refused(require_firmware):
    require_firmware("rv32/firmware.elf")
    assert pagetra("listen", "--board", "rv32-emu").is_refusal("only decode recordings")
