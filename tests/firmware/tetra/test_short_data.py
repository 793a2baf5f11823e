import json

import pytest

from pagetra_firmware.tetra.mac import Mac
from support.tetra_pdus import (
    DST,
    SRC,
    block,
    d_sds_data,
    d_status,
    fcs,
    field,
    fragmented,
    hear,
    octets,
    resource,
    udata,
)

ENVELOPE = {"type": "message", "src": SRC, "dst": DST, "slot": 1}


def read(sdu, mac=None):
    """The fields of the message in a TM-SDU, without the usual envelope."""
    events = hear([block(resource(sdu))] if len(sdu) <= 220 else fragmented(sdu), mac)
    if not events:
        return None
    (event,) = events
    assert event.items() >= ENVELOPE.items()
    return {name: value for name, value in event.items() if name not in ENVELOPE}


def read_user_data(hex_digits, mac=None):
    return read(udata(d_sds_data(octets(bytes.fromhex(hex_digits)))), mac)


def test_another_encoders_user_data(shared_data):
    expected = json.loads((shared_data / "tetra" / "synthetic_3mf.expected.json").read_bytes())
    texts = [message for message in expected["messages"] if "text" in message]
    assert len(texts) == 8
    for message in texts:
        assert read_user_data(message["user_data_hex"])["text"] == message["text"]


@pytest.mark.parametrize("header", ["000011", "00011", "0010", "00111"])
@pytest.mark.parametrize("odd_bits", range(8))
def test_each_basic_link_pdu_with_and_without_fcs(header, odd_bits):
    pdu = d_sds_data(octets(b"\x02\x01Hi") + "1" * odd_bits)
    assert read(header + pdu)["text"] == "Hi"
    assert read("01" + header[2:] + pdu + fcs(pdu))["text"] == "Hi"


def test_a_wrong_fcs_is_rejected():
    mac, pdu = Mac(), d_status(1)
    assert read("0110" + pdu + fcs(d_status(2)), mac) is None
    assert mac.rejected_pdus == 1


@pytest.mark.parametrize(
    "sdu",
    [
        "",
        "00110",
        "1001" + d_status(1),
        udata("001" + "1" * 60),
        udata("010" + "00101" + "1" * 60),
    ],
    ids=["empty", "acknowledgement", "advanced link", "mobility", "call information"],
)
def test_other_signalling_is_no_fault(sdu):
    mac = Mac()
    assert read(sdu, mac) is None
    assert mac.rejected_pdus == 0


def test_statuses():
    visitor = "10" + field(SRC, 24) + field(262, 10) + field(1001, 14)
    assert read(udata(d_status(0))) == {"status": 0}
    assert read(udata(d_status(0x7E05))) == {"status": 0x7E05, "short_report": 2, "reference": 5}
    assert read(udata(d_status(9, visitor))) == {"status": 9, "src_mcc": 262, "src_mnc": 1001}


@pytest.mark.parametrize("kind", range(3))
def test_data_of_fixed_length(kind):
    data = b"\x82\xab\xcd\xef\x01\x02\x03\x04"[: 2 << kind]
    pdu = "01001111" + "01" + field(SRC, 24) + field(kind, 2) + octets(data) + "0"
    assert read(udata(pdu)) == {"data": data.hex().upper()}


def test_data_of_odd_length_with_options():
    assert read(udata(d_sds_data("101", options="10110"))) == {"data": "A0", "data_bits": 3}


@pytest.mark.parametrize(
    ("user_data", "fields"),
    [
        ("0901 0D0A 48 69 0000", {"text": "Hi"}),
        ("8220 0005", {"data": "82200005"}),
        ("8210 0005", {"delivery_status": 0, "reference": 5, "data": "82100005"}),
        ("8200 07 81 445A8F 41", {"sent": "--04-11T10:15Z", "text": "A"}),
        ("8201 07 50 11 01 41", {"text": "A"}),
        ("8201 07 52 112233445566 01 41", {"text": "A"}),
        ("8201 07 53 03 1230 01 41", {"text": "A"}),
        ("8201 07 57 01 41", {"text": "A"}),
        ("8201 07 54 01 41", {"data": "820107540141"}),
        ("8A00 07 01 05 0003 090302 0A41", {"part_reference": 9, "parts": 3, "part": 2}),
        ("8A00 07 01 05 0003 090302 0A41", {"concatenated": True, "text": "\nA"}),
        ("8A00 07 01 09 7001FF 0804 01000201 41", {"part_reference": 256, "part": 1, "text": "A"}),
        ("8C00 07 1234", {"concatenated": True, "reference": 7, "data": "8C00071234"}),
        ("021C 41", {"coding": 28, "data": "021C41"}),
        ("021A FEFF D83DDE00 D800", {"text": "😀\ufffd"}),
        ("021B 80", {"text": "Ạ"}),
        ("0A 1234", {"sds_protocol": 10, "data": "0A1234"}),
        ("C0 00", {"sds_protocol": 192, "data": "C000"}),
    ],
)
def test_user_data(user_data, fields):
    message = read_user_data(user_data)
    assert message.items() >= fields.items()
    assert ("text" in message) != ("data" in message)


def test_seven_bit_text_keeps_its_data():
    expected = {"sds_protocol": 2, "coding": 0, "text": "Hi", "data": "0200C834"}
    assert read_user_data("0200 C834") == expected


def read_seven_bits(bits):
    return read(udata(d_sds_data(octets(b"\x02\x00") + bits))).get("text")


@pytest.mark.parametrize("length", range(1, 26))
def test_seven_bit_text_is_read_in_either_packing(length):
    """At 8, 16 and 24 characters, both fill whole octets."""
    text = "Unit 4, go to Mill Lane 12"[:length]
    number = sum(ord(letter) << 7 * place for place, letter in enumerate(text))
    assert read_seven_bits(octets(number.to_bytes((7 * length + 7) // 8, "little"))) == text
    assert read_seven_bits("".join(field(ord(letter), 7) for letter in text)) == text


def test_seven_bit_text_of_an_impossible_length_is_only_data():
    assert read_seven_bits("1" * 13) is None


def test_codings_select_their_alphabets():
    names = [f"iso8859-{part}" for part in (*range(1, 11), 13, 14, 15)]
    names += [f"cp{page}" for page in (437, 737, 850, 852, 855, 857, 860, 861, 863, 865, 866, 869)]
    upper_half = bytes(range(128, 256))
    for coding, name in enumerate(names, 1):
        message = read_user_data(f"02{coding:02X}{upper_half.hex()}")
        assert message["text"] == upper_half.decode(name, "replace")


@pytest.mark.parametrize("user_data", ["08 1234", "88 0001 1234"])
def test_end_to_end_encryption_is_counted_and_skipped(user_data):
    mac = Mac()
    assert read_user_data(user_data, mac) is None
    assert (mac.encrypted_pdus, mac.rejected_pdus) == (1, 0)


@pytest.mark.parametrize(
    "pdu",
    [
        d_sds_data(octets(b"\x02\x01Hi"), length=40),
        d_sds_data(octets(b"\x02\x01Hi"), length=24),
        d_sds_data(octets(b"\x8a\x00\x07\x01\x09\x00\x03")),
        d_sds_data(octets(b"\x82\x01\x07\x53\xff\x12")),
        d_status(1, sender="00" + field(SRC, 24)),
    ],
)
def test_contradictions_are_rejected(pdu):
    mac = Mac()
    assert read(udata(pdu), mac) is None
    assert mac.rejected_pdus == 1
