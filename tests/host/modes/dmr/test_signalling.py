import json

import pytest

from pagetra.errors import InputError
from pagetra.modes.dmr import signalling


@pytest.fixture
def captured(shared_data):
    return lambda name: json.loads((shared_data / f"dmr/{name}.json").read_text())["items"]


def test_link_control_is_as_radios_send_it(captured):
    items = [item for item in captured("control_bursts") if item["fields"].get("options") == 0]
    assert len(items) >= 5
    for item in items:
        fields = item["fields"]
        headers, terminators = signalling.call(fields["src"], fields["dst"], fields["flco"] == 0)
        assert (item["data_type"], bytes.fromhex(item["payload"])) in headers + terminators


def test_packets_are_as_radios_send_them(captured):
    controls = {item["burst"]: item["payload"] for item in captured("control_bursts")}
    for item in captured("messages"):
        header = item["header"]
        bursts = signalling.packet(
            *(header["src"], header["dst"], False, bytes.fromhex(item["user_data"])),
            *(item["rate"], item["confirmed"]),
            sap=header["sap"],
            sequence=header.get("ns", 0),
        )
        opening = [controls[item["preamble_bursts"][-1]], controls[item["header_burst"]]]
        assert [payload.hex() for _, payload in bursts] == opening + item["block_payloads"]


def test_motorola_text_is_as_a_radio_sends_it(captured):
    item = captured("messages")[0]
    src, dst = item["header"]["src"], item["header"]["dst"]
    _, _, *blocks = signalling.text_packet(src, dst, False, "BEER", sequence=25)
    sent = b"".join(payload[2:] for _, payload in blocks)
    real = bytes.fromhex(item["user_data"])
    # The radio's IP identification is 12 and ours 0, which moves the checksum by as much.
    assert sent[: len(real)] == real[:5] + b"\0" + real[6:11] + bytes([real[11] + 12]) + real[12:]


def test_hytera_text_is_as_a_radio_sends_it(captured):
    _, header, block = signalling.text_packet(2308155, 2308195, False, "AHOJ", style="hytera")
    assert header[1].hex() in [item["payload"] for item in captured("control_bursts")]
    assert block[1].hex() == captured("rate34_bursts")[0]["payload"]


def test_the_longest_packet():
    assert len(signalling.packet(1, 2, False, bytes(2028))) == 2 + 127
    with pytest.raises(InputError, match="by 1 bytes"):
        signalling.packet(1, 2, False, bytes(2029))


@pytest.mark.parametrize(
    "change",
    [{"src": 1 << 24}, {"dst": -1}, {"text": "x" * 40000}, {"text": "\udc80"}, {"rate": "2/3"}],
)
@pytest.mark.parametrize("style", signalling.STYLES)
def test_what_cannot_be_sent_is_refused(change, style):
    with pytest.raises(InputError):
        signalling.text_packet(
            **{"src": 1, "dst": 2, "text": "Hi", **change}, is_group=True, style=style
        )
