import random

import pytest

from pagetra.modes.dmr.signalling import call
from support.dmr_packets import DST, SRC, Slot, silence, with_byte

HEADERS, TERMINATORS = call(SRC, DST, True)
SPEECH = ["voice", *[None] * 5] * 12


@pytest.mark.parametrize(
    ("bursts", "call_count"),
    [
        pytest.param(HEADERS + SPEECH + TERMINATORS * 50, 1, id="whole"),
        pytest.param(SPEECH + TERMINATORS * 50, 1, id="joined late"),
        pytest.param(HEADERS + SPEECH + silence(2) + SPEECH + TERMINATORS, 1, id="fade"),
        pytest.param([*TERMINATORS, "voice", *TERMINATORS], 1, id="false voice sync"),
        pytest.param((HEADERS + TERMINATORS) * 2, 2, id="again at once"),
        pytest.param((HEADERS + SPEECH + [None]) * 2, 2, id="terminator lost"),
        pytest.param(HEADERS + SPEECH + HEADERS[:1] + SPEECH, 1, id="header within speech"),
        pytest.param((SPEECH + TERMINATORS) * 2, 2, id="headers lost"),
        pytest.param((TERMINATORS + silence(5)) * 2, 2, id="again later"),
        pytest.param(HEADERS + call(SRC + 1, DST, True)[1], 2, id="another caller"),
        pytest.param([with_byte(TERMINATORS[0], 0, 0x30)], 0, id="data terminator"),
    ],
)
def test_one_event_a_call(bursts, call_count):
    assert len(Slot().hear(bursts)) == call_count


def test_fields():
    (event,) = Slot().hear([with_byte(call(SRC, DST, False)[0][0], 2, 0xC0)])
    parties = {"src": SRC, "dst": DST, "group": False}
    assert event == {"type": "call", **parties, "emergency": True, "encrypted": True}


def link_control(*fields):
    """A voice header of these bytes, and of addresses as (value, bytes)."""
    parts = (
        bytes([one]) if isinstance(one, int) else one[0].to_bytes(one[1], "big") for one in fields
    )
    return HEADERS[0][0], b"".join(parts) + bytes(3)


def parties(bursts):
    return [(event["src"], event["dst"], event["group"]) for event in Slot().hear(bursts)]


def test_xpt_addresses_leave_out_the_repeaters_that_are_named_beside_them():
    rng = random.Random(1)
    for _ in range(200):
        is_group, free, priority = rng.random() < 0.5, rng.randrange(9), rng.choice([0, 0, 1, 8])
        src, dst = rng.randrange(1, 65536), rng.randrange(1, 256 if is_group else 65536)
        rest = (free << 4 | priority, (dst, 2), rng.randrange(256) if priority else 0, (src, 2))
        grant = link_control(0x09 | is_group << 6, 0x68, 0x10, *rest)
        header = link_control(0 if is_group else 3, 0x68, 0, *rest)
        assert parties([grant, *silence(10), header]) == [(src, dst, is_group)]
        if is_group or not priority:
            assert parties([header]) == [(src, dst, is_group)]


@pytest.mark.parametrize("features", [0x00, 0x08, 0x10, 0x68])
@pytest.mark.parametrize("src", [101, 2_097_253, SRC])
@pytest.mark.parametrize(
    ("dst", "is_group"), [(9, True), (310_997, True), (0xFFFFFF, True), (2_345_001, False)]
)
def test_conventional_systems_keep_their_24_bit_addresses(features, src, dst, is_group):
    header = link_control(0 if is_group else 3, features, 0, (dst, 3), (src, 3))
    assert parties([header]) == [(src, dst, is_group)]


def test_a_capacity_max_call_is_one_call_with_its_ordinary_terminator():
    header = link_control(0x10, 0x10, 0, 0, (1201, 2), (700_123, 3))
    assert parties([header, *SPEECH, *call(700_123, 1201, True)[1]]) == [(700_123, 1201, True)]


def test_link_control_of_an_unknown_layout_gives_no_call():
    known = {(0x10, 4), (0x10, 7), (0x10, 0x10)}
    known |= {(features, opcode) for features in (0, 0x08, 0x10, 0x68) for opcode in (0, 3)}
    read = {
        (features, opcode)
        for features in range(256)
        for opcode in range(64)
        for event in Slot().hear([link_control(opcode, features, 0, (DST, 3), (SRC, 3))])
        if event["type"] == "call"
    }
    assert read == known
