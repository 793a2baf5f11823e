"""Payloads that real radios sent."""

import json

import pytest

from support.dmr_packets import Slot


@pytest.fixture
def controls(shared_data):
    return json.loads((shared_data / "dmr/control_bursts.json").read_text())["items"]


def burst(item):
    return item["data_type"], bytes.fromhex(item["payload"])


def test_every_message(shared_data, controls):
    headers = {item["burst"]: burst(item) for item in controls}
    slot = Slot()
    for item in json.loads((shared_data / "dmr/messages.json").read_text())["items"]:
        data_type = {"1/2": 7, "3/4": 8}[item["rate"]]
        blocks = [(data_type, bytes.fromhex(block)) for block in item["block_payloads"]]
        (event,) = slot.hear([headers[item["header_burst"]], *blocks])
        assert (event["src"], event["dst"]) == (item["header"]["src"], item["header"]["dst"])
        if item["text"] is None:
            assert (event["receipt"], event["data"]) == (True, item["user_data"].upper())
        else:
            assert event["text"] == item["text"].strip("\r\n\0")
    assert slot.counts == (6, 0, 0)


def test_hytera_text(shared_data, controls):
    block = json.loads((shared_data / "dmr/rate34_bursts.json").read_text())["items"][0]
    header = next(item for item in controls if item["fields"].get("dpf") == 13)
    assert Slot().texts([burst(header), (8, bytes.fromhex(block["payload"]))]) == ["AHOJ"]


def test_only_link_control_gives_an_event_by_itself(controls):
    for item in controls:
        fields = item["fields"]
        events = Slot().hear([burst(item)])
        calls = [(fields["src"], fields["dst"], fields["flco"] == 0)] if "flco" in fields else []
        assert [(event["src"], event["dst"], event["group"]) for event in events] == calls
