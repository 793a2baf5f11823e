import pytest

from pagetra_firmware.tetra.fragments import TIMEOUT_FRAMES
from pagetra_firmware.tetra.mac import Mac
from support.tetra_pdus import (
    DST,
    HALF,
    NULL_PDU,
    SRC,
    block,
    d_status,
    field,
    fragmented,
    hear,
    mac_end,
    recorded_bursts,
    resource,
    text_sdu,
    udata,
)

STATUS = udata(d_status(0x8004))
LONG_A, LONG_B = (fragmented(text_sdu(letter * 100)) for letter in "AB")
SYSINFO = ("1000" + field(1521, 12) + "0100").ljust(HALF, "0")


def changed(bits, offset, new_bits):
    return bits[:offset] + new_bits + bits[offset + len(new_bits) :]


def contents(events):
    return [event.get("text", event.get("status")) for event in events]


def test_recorded_system_information(shared_data):
    mac = Mac()
    for burst in recorded_bursts(shared_data):
        blocks = [burst.get("block2_type1") or burst["type1"]]
        if burst["kind"] == "normal_p":
            blocks.append(burst["block1_type1"])
        assert hear(blocks, mac) == []
        expected = burst["sysinfo"]
        assert mac.system == {
            **{name: expected[name] for name in ("downlink_hz", "uplink_hz", "location_area")},
            "encrypted": bool(expected["service_details"] & 2),
        }
    assert mac.rejected_pdus == 0


def test_system_is_replaced_only_when_it_changes():
    mac = Mac()
    hear(["1".ljust(HALF, "0")], mac)  # only fill bits
    assert mac.system == {}
    hear([SYSINFO], mac)
    first = mac.system
    hear([changed(SYSINFO, 26, "1" * 56), changed(SYSINFO, 96, "1" * 26 + "01")], mac)
    assert mac.system is first
    hear([changed(SYSINFO, 122, "1")], mac)
    assert (first["encrypted"], mac.system["encrypted"]) == (False, True)
    mac.leave_cell()
    assert mac.system == {}
    hear([changed(SYSINFO, 122, "1")], mac)
    assert mac.system["encrypted"]


@pytest.mark.parametrize(
    ("duplex", "uplink_hz"),
    [("0001", 448_025_000), ("0010", 431_025_000), ("0100", 438_025_000), ("1110", None)],
)
def test_uplink(duplex, uplink_hz):
    mac = Mac()
    hear([changed(SYSINFO, 22, duplex)], mac)
    assert mac.system.get("uplink_hz") == uplink_hz


def test_pdus_share_a_block_until_the_null_pdu():
    first, second = (resource(udata(d_status(status))) for status in (1, 2))
    assert contents(hear([block(first, resource(""), second)])) == [1, 2]
    assert contents(hear([block(first, NULL_PDU, second)])) == [1]


@pytest.mark.parametrize(
    ("address", "fields"),
    [
        ("001" + field(DST, 24), {"dst": DST}),
        ("010" + field(77, 10), {"event_label": 77}),
        ("011" + field(DST, 24), {"dst": DST, "dst_kind": "ussi"}),
        ("100" + field(DST, 24), {"dst": DST, "dst_kind": "smi"}),
        ("101" + field(DST, 24) + field(77, 10), {"dst": DST, "event_label": 77}),
        ("110" + field(DST, 24) + field(9, 6), {"dst": DST}),
        ("111" + field(DST, 24) + "1" * 10, {"dst": DST, "dst_kind": "smi", "event_label": 1023}),
    ],
)
def test_addresses(address, fields):
    assert hear([block(resource(STATUS, address))], slot=3) == [
        {"type": "message", "src": SRC, "status": 0x8004, "slot": 3, **fields}
    ]


AUGMENTED = "111111" + "00" + "1" * 14 + "0" + "11" + "1" * 26


@pytest.mark.parametrize(
    "allocation",
    [
        "111111" + "11" + "1" * 14 + "0" + "11",
        "111111" + "01" + "1" * 14 + "1" + "1" * 10 + "00" + "11",
        AUGMENTED + "00" + "1111" + "000",
        AUGMENTED + "01" + "1" * 11 + "1111" + "1" * 17 + "1" * 17 + "0",
    ],
)
def test_optional_elements_are_stepped_over(allocation):
    power, grant = "1" + "1010", "1" + "10101010"
    options = grant + "1" + allocation
    assert contents(hear([block(resource(STATUS, options=power + options))])) == [0x8004]
    assert contents(hear(fragmented(text_sdu("x" * 20), options))) == ["x" * 20]


def test_a_stolen_second_half_is_announced_for_one_block():
    mac = Mac()
    stolen = changed(resource(STATUS + "1", length=62), 2, "1").ljust(HALF, "0")
    assert contents(hear([stolen], mac)) == [0x8004]
    assert mac.second_half_is_stolen
    hear([block(size=HALF)], mac)
    assert not mac.second_half_is_stolen


@pytest.mark.parametrize("start", ["1001", "1010", "110", "111"])
def test_pdus_without_a_length_end_the_block(start):
    mac = Mac()
    assert hear([block(start.ljust(16, "0"), resource(STATUS))], mac) == []
    assert mac.rejected_pdus == 0


def test_slots_and_receivers_keep_their_fragments_apart():
    mac, other, events = Mac(), Mac(), []
    for frame, (a, b) in enumerate(zip(LONG_A, LONG_B, strict=True)):
        events += hear([a], mac, 1, frame) + hear([b], mac, 2, frame) + hear([b], other, 1, frame)
        mac.lose_block(3)
    assert contents(events) == ["A" * 100, "B" * 100, "B" * 100]


def test_other_pdus_may_come_between_fragments():
    between = [block(), SYSINFO, block(resource(STATUS)), block(resource("1" * 9, encryption=1))]
    assert contents(hear([LONG_A[0], *between, *LONG_A[1:]])) == [0x8004, "A" * 100]


def test_a_new_first_fragment_replaces_the_old():
    assert contents(hear(LONG_A[:2] + LONG_B)) == ["B" * 100]


@pytest.mark.parametrize(
    "gap",
    [
        lambda mac: mac.lose_block(1),
        Mac.reset,
        lambda mac: hear([block(resource(STATUS, length=60))], mac),
        lambda mac: hear(fragmented(text_sdu("B" * 100), encryption=2)[:1], mac),
    ],
    ids=["lost", "reset", "unreadable", "encrypted"],
)
def test_a_gap_never_splices_two_messages(gap):
    mac = Mac()
    hear(LONG_A[:2], mac)
    gap(mac)
    assert contents(hear(LONG_B[2:] + LONG_A, mac, first_frame=2)) == ["A" * 100]


@pytest.mark.parametrize(
    ("frames", "count"), [(TIMEOUT_FRAMES, 1), (TIMEOUT_FRAMES + 1, 0), (-1, 0)]
)
def test_fragments_time_out(frames, count):
    mac = Mac()
    hear(LONG_A[:1], mac, first_frame=100)
    assert len(hear(LONG_A[1:], mac, first_frame=100 + frames)) == count


def test_endless_fragments_are_dropped():
    mac = Mac()
    assert hear([LONG_A[0], *[LONG_A[1]] * 100, block(mac_end(""))], mac) == []
    assert mac.rejected_pdus == 1


def test_encrypted_pdus_are_counted_and_skipped():
    mac = Mac()
    blocks = fragmented(text_sdu("secret" * 20), encryption=3)
    blocks.append(block(resource(STATUS, options="111", encryption=1), resource(STATUS)))
    assert contents(hear(blocks, mac)) == [0x8004]
    assert (mac.encrypted_pdus, mac.rejected_pdus) == (2, 0)


@pytest.mark.parametrize(
    "pdu",
    [
        *[resource(STATUS, length=length) for length in (0, 1, 4, 12, 35, 59, 60, 61)],
        changed(resource(STATUS), 2, "0"),
        changed(resource(STATUS + "000000"), 2, "1"),
        changed(resource("00000"), 2, "1"),
        changed(mac_end("1" * 30), 5, field(1, 6)),
        changed(mac_end("1" * 30), 5, field(40, 6)),
    ],
)
def test_lengths_and_fill_bits_that_lie_are_rejected(pdu):
    mac = Mac()
    assert hear([block(pdu)], mac) == []
    assert mac.rejected_pdus >= 1


def test_a_buffer_shorter_than_its_bit_count_is_rejected():
    mac = Mac()
    assert not mac.add_block(1, 0, b"\x80", HALF)
    assert mac.rejected_pdus == 1
