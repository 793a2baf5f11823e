"""Real TETRA calls, from the file to lines, logs, maps and the report."""

import json

import numpy as np
import pytest

from pagetra.channel.radio import add_noise, detune
from pagetra.modes.tetra.bursts import modulate
from pagetra_firmware.tetra.calls import Calls
from support.command_line import decoded, pagetra
from support.events import of_type
from support.tetra_signals import RATE_HZ, decode, downlink, on_air

TETRA = ("--mode", "tetra")
GROUP_CALL = {"src": 101, "dst": 8388609, "group": True, "call_id": 6}
DIRECT_CALL = {"src": 7118581, "dst": 1001, "group": True, "direct": True}


@pytest.fixture
def group_call(shared_data):
    return shared_data / "tetra" / "group_call.bits"


@pytest.fixture
def direct_call(shared_data):
    return shared_data / "tetra" / "direct_call.ubits"


def test_the_group_call_comes_once(group_call):
    call, end = decoded(group_call, *TETRA).events("call", "call_end")
    assert call.items() >= (GROUP_CALL | {"slot": 2, "downlink_hz": 422_012_500}).items()
    assert end.items() >= (GROUP_CALL | {"cause": 14, "duration_s": 8.118}).items()


def test_a_group_that_is_named_two_seconds_after_the_connect(shared_data):
    calls = decoded(shared_data / "failing" / "tetra_late_group.ubits", *TETRA).events("call")
    assert [(call["src"], call.get("dst")) for call in calls] == [(101, None), (101, 300)]


def test_its_lines_leave_routine_quality_out_unless_asked(group_call):
    lines = [line[19:] for line in pagetra("decode", group_call, *TETRA).out.splitlines()]
    assert lines == [
        "cell     MCC 1  MNC 1  colour 1  area 1  422.0125 MHz",
        "quality  0.0% of bits wrong, 0.0% of blocks lost",
        "call     101 to group 8388609  slot 2  422.0125 MHz",
        "call     101 to group 8388609  ended after 8.1 s by the network",
    ]
    assert pagetra("decode", group_call, *TETRA, "--quality").out.count("quality") == 13


def test_the_direct_call_comes_once(direct_call):
    call, end, summary = decoded(direct_call, *TETRA).records
    assert call.items() >= (DIRECT_CALL | {"mcc": 452, "mnc": 100}).items()
    assert end.items() >= (DIRECT_CALL | {"type": "call_end"}).items()
    assert summary["encrypted_pdus"] == 0


@pytest.mark.parametrize(("first", "last"), [(0, 2), (0, 3), (1, 2), (1, 3)])
def test_each_direct_mode_vector_opens_or_ends_the_call(shared_data, tmp_path, first, last):
    vectors = json.loads((shared_data / "tetra" / "signalling_vectors.json").read_text())
    opening, ending = (vectors["dmo_bursts"][index] for index in (first, last))
    frames = "".join(one["burst"].ljust(4 * 510, "0") for one in (opening, opening, ending))
    (tmp_path / "call.ubits").write_bytes(bytes(map(int, "0" * 510 + frames)))
    call, end = decoded(tmp_path / "call.ubits", *TETRA).events("call", "call_end")
    for event, vector, names in ((call, opening, "src dst mcc mnc"), (end, ending, "src dst")):
        assert all(event[name] == vector["expected"][name] for name in names.split())


@pytest.mark.micropython
def test_micropython_gives_the_same(group_call, direct_call, require_firmware):
    require_firmware("unix/micropython")
    arguments = (group_call, direct_call, *TETRA)
    assert decoded(*arguments, "--board", "unix").records == decoded(*arguments).records


@pytest.mark.parametrize("offset_hz", [-1500, 0, 700])
@pytest.mark.parametrize("ebn0_db", [8, 14, 40])
@pytest.mark.parametrize("first_burst", [0, 30])
def test_direct_mode_with_the_carrier_off_between_bursts(
    direct_call, offset_hz, ebn0_db, first_burst
):
    """Each burst has its own phase, as after keying."""
    bits, rng = np.fromfile(direct_call, np.uint8), np.random.default_rng(1)
    pdus = json.loads(direct_call.with_suffix(".expected.json").read_text())["pdus"]
    signal = np.zeros(len(bits) + 2000, complex)
    for pdu in pdus[first_burst:]:
        sent = modulate(bits[pdu["bit"] :][:470], 0.3) * np.exp(2j * np.pi * rng.random())
        signal[pdu["bit"] :][: len(sent)] += sent
    events = decode(add_noise(detune(signal, offset_hz, RATE_HZ), ebn0_db, 1, rng))
    assert [event["type"] for event in events] == ["call", "call_end", "summary"]
    assert events[0].items() >= DIRECT_CALL.items()


@pytest.mark.parametrize("tch", ["7.2", "4.8", "2.4"])
@pytest.mark.parametrize("interleave", [1, 4])
def test_speech_is_never_good_data(group_call, tch, interleave, monkeypatch):
    bits = np.fromfile(group_call, np.uint8)
    options = {"slot": 2, "tch": tch, "interleave": 1 if tch == "7.2" else interleave}
    assert not of_type(decode(bits, **options), "traffic")
    if tch != "7.2":  # which has no code
        monkeypatch.setattr(Calls, "circuit_mode_of", lambda *_: None)  # The set-up was missed.
        blocks = of_type(decode(bits, **options), "traffic")
        assert [block["damaged"] for block in blocks] == [True] * max(len(blocks), 100)


def test_a_dropout_shows_in_quality():
    signal = on_air(downlink(texts=("text",) * 100))
    for cut_s, gap_s in ((2.1, 0.15), (2.5, 0.4), (2.9, 0.031)):
        for is_lost_in_time in (False, True):
            start, end = round(cut_s * RATE_HZ), round((cut_s + gap_s) * RATE_HZ)
            gap = np.zeros(0 if is_lost_in_time else end - start)
            reports = of_type(
                decode(np.concatenate([signal[:start], gap, signal[end:]])), "quality"
            )
            bad = [one["t_ms"] for one in reports if one.get("bler_ppm") or not one["locked"]]
            assert bad, (cut_s, is_lost_in_time)
            assert cut_s < bad[0] / 1000 < cut_s + gap_s + 1.6


@pytest.mark.parametrize("suffix", ["cs16", "cf32"])
def test_the_level_is_the_inputs(tmp_path, suffix):
    signal, levels_db = on_air(downlink(texts=("text",) * 50), 40), []
    for amplitude in (0.3, 0.003):
        path, values = tmp_path / f"cell_36k.{suffix}", amplitude * signal.view(float)
        (
            values.astype("<f4") if suffix == "cf32" else np.rint(32768 * values).astype("<i2")
        ).tofile(path)
        levels_db.append([one["level_db"] for one in decoded(path, *TETRA).events("quality")])
    assert np.allclose(levels_db, [[-10.5], [-50.5]], atol=1)
