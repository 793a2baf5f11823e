"""Link control within speech, aliases and positions, from other people's vectors."""

import itertools
import json

import numpy as np
import pytest

from pagetra.modes.dmr.bursts import DATA_SYNCS, IDLE, base_station_bits, burst
from pagetra.receiving.decoding import timed
from pagetra_firmware.dmr.locations import take_lrrp
from support.dmr_signals import decode, from_hex, in_slot_1, on_air, through_fm_receiver
from support.events import of_type

VOICE_SYNC = f"{DATA_SYNCS['base'] ^ 0xAAAA_AAAA_AAAA:012x}"


@pytest.fixture(scope="module")
def vectors(shared_data):
    return json.loads((shared_data / "dmr" / "metadata.json").read_text())


def superframe(middles, seed=1):
    """Random bits stand in for the speech."""
    bursts = np.random.default_rng(seed).integers(0, 2, (6, 264), np.uint8)
    for bits, middle in zip(bursts, [VOICE_SYNC, *middles], strict=False):
        bits[108:156] = from_hex(middle)
    return list(bursts)


def hear(bits, ebn0_db=None, polarity=1):
    signal = (
        bits if ebn0_db is None else polarity * through_fm_receiver(on_air(bits, ebn0_db, 400))
    )
    return [timed(event) for event in decode(signal)]


def in_a_call(vectors, superframes):
    middles = [vectors["embedded"][1]["middle48"], *superframes]
    return in_slot_1([one for four in middles for one in superframe(four)])


@pytest.mark.parametrize(("ebn0_db", "polarity"), [(None, 1), (13, 1), (13, -1)])
@pytest.mark.parametrize("number", range(4))
def test_late_entry(vectors, number, ebn0_db, polarity):
    vector = vectors["embedded"][number]
    (call,) = of_type(
        hear(in_slot_1(superframe(vector["middle48"]) * 3), ebn0_db, polarity), "call"
    )
    expected = {name: vector["expect"][name] for name in ("src", "dst", "group")}
    assert call.items() >= (expected | {"colour": vector["colour"], "slot": 1}).items()


def test_speech_on_both_slots_shows_its_own_polarity(vectors):
    one, two = (superframe(vectors["embedded"][at]["middle48"], at) * 2 for at in (0, 1))
    events = hear(base_station_bits(zip(one, two, strict=True)), 16, -1)
    assert [(e["slot"], e["src"]) for e in of_type(events, "call")] == [(1, 3191868), (2, 2161005)]


def test_weak_speech_names_no_wrong_call(vectors):
    bursts = [
        one for seed in range(300) for one in superframe(vectors["embedded"][1]["middle48"], seed)
    ]
    events = hear(in_slot_1(bursts), 6.5)[:-1]
    assert {(e["type"], e["src"], e["dst"]) for e in events} == {("call", 2161005, 9)}


@pytest.mark.parametrize("number", [4, 5])
def test_a_position_within_a_call(vectors, number):
    vector = vectors["embedded"][number]
    (position,) = of_type(hear(in_a_call(vectors, [vector["middle48"]])), "position")
    assert position["src"] == 2161005
    for name in ("lat", "lon"):
        assert position[name] == pytest.approx(vector["expect"][name], abs=2e-6)


@pytest.mark.parametrize("number", range(4))
def test_an_alias_comes_once_in_any_order(vectors, number):
    vector = vectors["aliases"][number]
    for pieces in list(itertools.permutations(vector["middle48"]))[::5]:
        (alias,) = of_type(hear(in_a_call(vectors, pieces * 2)), "alias")
        assert (alias["src"], alias["alias"]) == (2161005, vector["expect"]["alias"])


def test_a_capacity_plus_header(vectors):
    (vector,) = vectors["headers"]
    (call,) = of_type(hear(in_slot_1([from_hex(vector["burst"])])), "call")
    assert call.items() >= vector["expect"].items()


def assert_holds(message, expected):
    for name in ("src", "dst", "group", "service", "dst_port", "text"):
        assert message.get(name) == expected.get(name, message.get(name)), name
    measures = {name: expected.get(name) for name in ("lat", "lon", "heading_deg")}
    measures["altitude_m"] = expected.get("altitude_m", expected.get("altitude"))
    measures["speed_kmh"] = 3.6 * expected.get("speed_m_s", 0) + 1.852 * expected.get(
        "speed_knots", 0
    )
    for name, value in measures.items():
        tolerance = 5e-6 if name in ("lat", "lon") else 0.01
        assert message.get(name, 0) == pytest.approx(value or 0, abs=tolerance), name


@pytest.mark.parametrize("number", range(8))
def test_packets(vectors, number):
    vector = vectors["packets"][number]
    (message,) = of_type(hear(in_slot_1(map(from_hex, vector["bursts"]))), "message")
    assert_holds(message, vector["expect"])
    assert ("data" in message) != ("text" in vector["expect"])
    if "payload" in vector["expect"]:
        assert message["data"].lower() == vector["expect"]["payload"]


def test_encryption_is_told_once(vectors):
    bursts = [burst(*IDLE, 1), *map(from_hex, vectors["packets"][8]["bursts"] * 2)]
    notice, summary = hear(in_slot_1(bursts))
    assert "encrypted" in notice["text"]
    assert summary["encrypted_pdus"] > 0


def test_lrrp_payloads(vectors):
    for vector in vectors["lrrp"]:
        message = {}
        take_lrrp(bytes.fromhex(vector["payload"]), message)
        assert_holds(timed(message), vector["expect"])


@pytest.mark.parametrize(
    ("shape", "rest", "altitude_m"),
    [
        ("66", "", None),
        ("51", "0A00", None),
        ("69", "812C40", 172.5),
        ("6A", "812C40 0500", 172.5),
        ("54", "0A00 812C40", 172.5),
        ("55", "0A00 812C40 0500", 172.5),
    ],
)
@pytest.mark.parametrize("between", ["", "6544", "3601"], ids=["nothing", "confidence", "version"])
def test_each_lrrp_shape_gives_its_position_and_the_speed_behind_it(
    shape, rest, altitude_m, between
):
    tokens, message = bytes.fromhex(f"{shape} 40000000 10000000 {rest} {between} 6C0A00"), {}
    take_lrrp(bytes([0x0D, len(tokens)]) + tokens, message)
    position = {"lat": 45, "lon": 22.5, "speed_kmh": 36}
    assert timed(message) == position | ({"altitude_m": altitude_m} if altitude_m else {})
