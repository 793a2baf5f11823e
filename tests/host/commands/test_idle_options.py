"""An option that has no effect still runs, and says so."""

import warnings

import pytest

from pagetra.api import InputError, decode_file
from support.command_line import pagetra

pytestmark = pytest.mark.usefixtures("in_an_empty_folder")


@pytest.fixture
def inputs(tmp_path):
    (tmp_path / "values").write_text("1 " * 32 * 15)
    (tmp_path / "X_2.dat").write_text("1 0")
    pagetra("encode", "--ric", 8, "--text", "Grüße", "--charset", "DE", "page.wav")
    pagetra("encode", "--mode", "tetra", "--payload", "X_2.dat", "--tch", 2.4, "cell.wav")


@pytest.mark.parametrize(
    ("command", "idle"),
    [
        ("fec decode bch values", "--input sign-magnitude"),
        ("fec decode viterbi --k 4 values", "--error-bits"),
        ("fec decode bch values", "--crc"),
        ("fec decode turbo --k 2 values", "--traceback 32"),
        ("fec decode turbo --k 2 values", "--flips 3"),
        ("fec decode turbo --k 2 values --algorithm max-log-map", "--c 5"),
        ("fec encode viterbi --k 4 values", "--rate 1/2"),
        ("sim turbo --k 2 --read-x", "--genie"),
        ("sim turbo --k 8 --frames 2 --ebn0 1 --stop-mode 0", "--zth 5"),
        ("encode --mode tetra --text Hi out.wav", "--ric 5"),
        ("encode --mode tetra --text Hi out.wav", "--tch 2.4"),
        ("encode --mode dmr out.wav", "--confirmed"),
        ("encode --mode teds out.wav", "--colour 60"),
        ("encode --ric 8 out.wav", "--slot 4"),
        ("encode --ric 8 out.wav", "--seed 2"),
        ("encode --ric 8 out.wav", "--carrier 150M"),
        ("decode page.wav", "--wake-bits 320"),
        ("decode page.wav", "--blocks"),
        ("decode cell.wav --mode tetra", "--bsb-lead 2"),
        ("decode cell.wav --mode tetra", "--tch 2.4"),
    ],
)
def test_the_command_line(inputs, command, idle):
    plain, warned = pagetra(*command.split()), pagetra(*command.split(), *idle.split())
    assert "no effect" not in plain.err
    assert (warned.status, warned.out) == (0, plain.out)
    (warning,) = set(warned.err.splitlines()) - set(plain.err.splitlines())
    assert idle.split()[0] in warning
    assert "no effect" in warning


@pytest.mark.parametrize(
    "idle", ["--bandwidth 25", "--slot 2", "--wake-bits 320", "--frequency 150M"]
)
def test_program(require_firmware, monkeypatch, idle):
    require_firmware("unix/micropython")
    monkeypatch.setenv("PAGETRA_SETTINGS", ".")
    result = pagetra("program", "--board", "unix", "--monitor", *idle.split())
    assert (result.status, result.err.count("\n"), "no effect" in result.err) == (0, 1, True)


def texts(**arguments):
    return [event["text"] for event in decode_file("page.wav", **arguments) if "text" in event]


@pytest.mark.parametrize(
    ("options", "warning"),
    [({"baud": [512]}, "no option 'baud'.*use bauds$"), ({"rics": [9]}, "without 'pager'")],
)
def test_the_api_warns(inputs, options, warning):
    with pytest.warns(UserWarning, match=warning) as caught:
        assert texts(options=options) == ["Gr}~e"]
    assert caught[0].filename == __file__


def test_the_api_takes_what_the_command_line_takes(inputs):
    with warnings.catch_warnings(action="error"):
        assert texts(options={"bauds": 1200, "charset": "de"}) == ["Grüße"]
        assert texts(options={"bauds": 512}) == []
        assert texts(options={"pager": 1, "rics": 8, "bauds": (1200,), "kinds": {8: "ALPHA"}})
        traffic = decode_file("cell.wav", mode="tetra", options={"slot": 2, "tch": 2.4})
        assert "TCH/2.4" in {event.get("channel") for event in traffic}


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"bauds": 300}, "bauds must be one of 512, 1200, 2400"),
        ({"kinds": ["alpha"]}, "kinds must be of type dict"),
        ({"kinds": {"x": "alpha"}}, "x"),
        ({"pager": True}, "needs its RICs"),
    ],
)
def test_the_api_names_a_wrong_value(inputs, options, cause):
    with pytest.raises(InputError, match=cause):
        texts(options=options)
