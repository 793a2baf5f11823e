import numpy as np
import pytest

from pagetra.errors import InputError
from pagetra.modes.tetra import signalling
from pagetra_firmware.tetra.mac import Mac
from support.tetra_pdus import (
    FULL,
    HALF,
    block,
    d_sds_data,
    hear,
    packed,
    recorded_bursts,
    resource,
    udata,
)


def as_text(bits):
    return "".join(map(str, bits))


def test_broadcasts_match_those_on_air(shared_data):
    for burst in recorded_bursts(shared_data):
        theirs, fields = burst.get("block2_type1") or burst["type1"], burst["sysinfo"]
        encrypted = bool(fields["service_details"] & 2)
        ours = signalling.sysinfo_block(fields["downlink_hz"], fields["location_area"], encrypted)
        assert len(ours) == HALF
        for part in (slice(0, 26), slice(82, 96), slice(122, 123)):
            assert as_text(ours[part]) == theirs[part]
        if burst["kind"] == "normal_p":
            assert as_text(signalling.null_block(HALF)) == burst["block1_type1"]


@pytest.mark.parametrize("downlink_hz", [390_006_250, 390_012_500, 399_993_750, 921_025_000])
def test_every_offset_from_the_raster(downlink_hz):
    mac = Mac()
    hear([signalling.sysinfo_block(downlink_hz, 16383)], mac)
    assert (mac.system["downlink_hz"], mac.system["location_area"]) == (downlink_hz, 16383)
    assert mac.system["uplink_hz"] < downlink_hz


@pytest.mark.parametrize("bit_count", [HALF, FULL])
def test_data_of_every_length_survives_fragmentation(bit_count):
    mac = Mac()
    for length in range(1, 2 * bit_count + 100):
        data = ("01" * length)[:length]
        sdu = np.array([*map(int, udata(d_sds_data(data)))], np.uint8)
        blocks = signalling.mac_blocks(7, sdu, bit_count)
        assert {(len(bits), bits.dtype) for bits in blocks} == {(bit_count, np.dtype(np.uint8))}
        assert [event["data"] for event in hear(blocks, mac)] == [packed(data).hex().upper()]
    assert mac.rejected_pdus == 0


@pytest.mark.parametrize(
    ("text", "coding"), [("", 1), ("Grüße", 1), ("é" * 251, 1), ("Привет 😀", 26), ("я" * 125, 26)]
)
def test_texts(text, coding):
    (event,) = hear(signalling.mac_blocks(0xFFFFFF, signalling.text_message(5, text, 9), FULL))
    expected = {"src": 5, "dst": 0xFFFFFF, "text": text, "coding": coding, "reference": 9}
    assert event.items() >= expected.items()


def test_a_status_fits_half_a_slot():
    sdu = signalling.status_message(5, 0x8004)
    (bits,) = signalling.mac_blocks(1001, sdu, HALF)
    assert as_text(bits) == block(resource(as_text(sdu)), size=HALF)
    assert [(event["src"], event["status"]) for event in hear([bits])] == [(5, 0x8004)]


@pytest.mark.parametrize(
    ("build", "arguments", "cause"),
    [
        (signalling.sysinfo_block, (438_026_000, 1), "not a TETRA channel"),
        (signalling.sysinfo_block, (50_000_000, 1), "not a TETRA channel"),
        (signalling.sysinfo_block, (438_025_000, 1 << 14), "location area"),
        (signalling.text_message, (1, "x" * 252), "shorten"),
        (signalling.text_message, (1, "я" * 126), "shorten"),
        (signalling.text_message, (1, "\udc80"), "not valid Unicode"),
        (signalling.text_message, (1 << 24, "x"), "sender"),
        (signalling.status_message, (1, -1), "status"),
        (signalling.mac_blocks, (-1, np.zeros(8, np.uint8), FULL), "recipient"),
    ],
)
def test_refusals(build, arguments, cause):
    with pytest.raises(InputError, match=cause):
        build(*arguments)
