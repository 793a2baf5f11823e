"""Calls, broadcasts, positions and parts: other people's vectors, and sequences made of PDUs."""

import json

import pytest

from pagetra.receiving.decoding import timed
from pagetra_firmware.tetra.mac import Mac
from support.events import of_type
from support.tetra_pdus import (
    block,
    d_connect,
    d_release,
    d_sds_data,
    d_setup,
    d_tx_granted,
    field,
    fragmented,
    hear,
    octets,
    resource,
    udata,
)

GROUP, CALLER, OTHER = 9000, 101, 102


@pytest.fixture(scope="module")
def vectors(shared_data):
    return json.loads((shared_data / "tetra" / "signalling_vectors.json").read_text())


def blocks_of(pdu, dst=GROUP, slot=None):
    options = "001" + f"00{8 >> slot - 1:04b}1100{880:012b}011" if slot else "000"
    header = {"address": "001" + field(dst, 24), "options": options}
    sdu = udata(pdu)
    return fragmented(sdu, **header) if len(sdu) >= 225 else [block(resource(sdu, **header))]


def events_of(*pdus, mac=None):
    return [timed(one) for one in hear([bits for pdu in pdus for bits in blocks_of(pdu)], mac)]


def test_real_call_set_ups(vectors):
    events = hear([vector["block"] for vector in vectors["mac_blocks"]])
    assert [(e["type"], e["call_id"], e.get("src"), e["dst"], e.get("slot")) for e in events] == [
        ("call", 6, 101, 8388609, 2),
        ("call_end", 6, 101, 8388609, None),
        ("call", 8702, 2001, 3001, 4),
        ("call", 9107, None, 101, 2),
    ]


def test_other_programs_call_pdus(vectors):
    setup, release, _, _, granted, to_visitor = (one["tl_sdu"] for one in vectors["tl_sdus"][:6])
    assert events_of(setup)[0].items() >= {"call_id": 4, "src": 2001, "group": True}.items()
    assert events_of(release)[0].items() >= {"call_id": 217, "cause": 13}.items()
    assert events_of(granted)[0].items() >= {"call_id": 6, "src": 2001, "dst": GROUP}.items()
    assert events_of(to_visitor)[0].items() >= {"src_mcc": 901, "src_mnc": 9999}.items()


@pytest.mark.parametrize("number", range(6, 10))
def test_broadcasts_are_told_once(vectors, number):
    vector = vectors["tl_sdus"][number]
    expected, (time, *cells) = vector["expected"], events_of(*[vector["tl_sdu"]] * 3)
    assert time["clock"] == expected["utc"]
    assert time["zone_minutes"] == expected["local_offset_minutes"]
    assert [(one["cell_id"], one.get("location_area"), one.get("mnc")) for one in cells] == [
        (one["id"], one.get("la"), one.get("mnc")) for one in expected["neighbours"]
    ]


def test_a_neighbours_frequency(vectors):
    cells = of_type(events_of(vectors["tl_sdus"][9]["tl_sdu"]), "neighbour")
    assert [cell["downlink_hz"] for cell in cells] == [468_862_500, 468_350_000]


def test_spliced_broadcasts_are_rejected(vectors):
    mac = Mac()
    assert (events_of(vectors["tl_sdus"][10]["tl_sdu"], mac=mac), mac.rejected_pdus) == ([], 1)


@pytest.mark.parametrize("number", range(12))
def test_user_data(vectors, number):
    vector = vectors["user_data"][number]
    expected, (message,) = vector["expected"], events_of(d_sds_data(vector["user_data"]))
    assert message.get("text") == expected.get("text", expected.get("text_at_end"))
    for name in ("reason", "reference", "part", "parts", "part_reference", "sent"):
        assert message.get(name) == expected.get(name), name
    for name, theirs in (("lat", "latitude"), ("lon", "longitude")):
        assert message.get(name) == (
            pytest.approx(expected[theirs], abs=2e-6) if expected.get(theirs) else None
        )
    assert "data" in message or "text" in expected


def test_altitude_speed_and_heading(vectors):
    (message,) = events_of(d_sds_data(vectors["user_data"][5]["user_data"]))
    assert (message["altitude_m"], message["speed_kmh"]) == (574, 15)
    assert message["heading_deg"] == pytest.approx(226 * 360 / 256, abs=0.001)


def test_a_real_text(vectors):
    (vector,) = vectors["sds_blocks"]
    assert hear(vector["blocks"])[0].items() >= vector["expected"].items()


def part(number, text, reference=7, count=3):
    return d_sds_data(
        octets(bytes([0x8A, 0, number, 1, 5, 0, 3, reference, count, number]) + text)
    )


def test_parts_are_joined_in_any_order_beside_their_own_events():
    events = events_of(
        part(3, b"c"), part(1, b"a"), part(1, b"x", 8), part(1, b"a"), part(2, b"b")
    )
    assert [event["text"] for event in events] == ["c", "a", "x", "a", "b", "abc"]
    assert [event.get("joined") for event in events] == [None] * 5 + [True]


@pytest.mark.parametrize(
    ("second", "content"),
    [(b"\x07\x01Hi", {"text": "Hi"}), (b"\x07", {"data": "820007"})],
    ids=["a text", "cut short"],
)
def test_parts_of_data_are_joined_whatever_they_hold(second, content):
    pieces = enumerate((b"\x82\x00", second), 1)
    events = events_of(*(d_sds_data(octets(bytes([0x0C, 5, 2, n]) + one)) for n, one in pieces))
    assert [event.get("part") for event in events] == [1, 2, None]
    assert events[-1].items() >= {"joined": True, **content}.items()


def test_parts_do_not_wait_for_ever():
    mac = Mac()
    hear(blocks_of(part(1, b"old", count=2)), mac)
    assert len(hear(blocks_of(part(2, b"new", count=2)), mac, first_frame=10_000)) == 1


def test_a_call_is_told_again_only_when_its_talker_or_channel_changes():
    setup = blocks_of(d_setup(5, CALLER), slot=2)
    blocks = setup * 45 + blocks_of(d_tx_granted(5, OTHER)) * 3 + setup * 3
    blocks += blocks_of(d_tx_granted(5, OTHER), slot=3) + blocks_of(d_release(5, 1)) * 4
    *calls, end = hear(blocks)
    assert [(call["src"], call["slot"]) for call in calls] == [(CALLER, 2), (OTHER, 2), (OTHER, 3)]
    assert timed(end).items() >= {"type": "call_end", "dst": GROUP, "cause": 1}.items()
    assert timed(end)["duration_s"] == pytest.approx(52 * 0.05667, abs=0.002)


@pytest.mark.parametrize("frames_later", [25, 40, 700])
@pytest.mark.parametrize("naming", [d_setup(5, CALLER), d_tx_granted(5, CALLER)])
def test_a_call_is_told_again_when_its_group_is_heard_late(naming, frames_later):
    mac = Mac()
    hear(blocks_of(d_connect(5), dst=CALLER, slot=2), mac)
    events = mac.services.calls.take_untold(1200)
    events += hear(blocks_of(naming, slot=2) * 3, mac, first_frame=frames_later)
    assert [(call["src"], call.get("dst")) for call in events] == [(CALLER, None), (CALLER, GROUP)]


def test_an_emergency_and_a_number_that_is_used_again():
    mac = Mac()
    first, _ = events_of(d_setup(5, CALLER, priority=15), d_release(5, 1), mac=mac)
    (second,) = hear(blocks_of(d_setup(5, CALLER)), mac, first_frame=100)
    assert (first["emergency"], "emergency" in second) == (True, False)


def test_one_radio_that_leaves_does_not_end_the_groups_call():
    blocks = blocks_of(d_setup(5, CALLER)) + blocks_of(d_release(5, 1), dst=OTHER)
    assert [event["type"] for event in hear(blocks)] == ["call"]
