"""A main loop that polls the link, under real MicroPython."""

import pytest

from pagetra.boards.child import start_child
from pagetra.boards.client import Client
from pagetra.errors import BoardError
from support.waiting import HANG_S

ON_AIR_LOOP = """
import time
from pagetra_firmware.link.server import Server
from pagetra_firmware.link.stdio import StdioPort

server = Server(StdioPort(), "polling")
server.commands["echo"] = lambda request: {"payload": request["payload"]}
server.commands["hoard"] = lambda request: {"payload": bytearray(1 << 30)}
while True:
    server.poll()
    server.publish({"type": "page", "text": "Grüße\\x03"})
    time.sleep_ms(1)
"""


@pytest.fixture
def transport(require_firmware):
    command = [str(require_firmware("unix/micropython")), "-c", ON_AIR_LOOP]
    with start_child("unix", command, {"MICROPYPATH": str(require_firmware("mpy"))}) as transport:
        yield transport


def next_events(client, count):
    events, deadline_s = [], client.now_s() + HANG_S
    while len(events) < count and client.now_s() < deadline_s:
        events += client.take_events()
    return events


def test_requests_and_events_share_the_line(transport):
    client = Client(transport)
    payload = bytes(range(256)) * 20
    assert client.request("echo", payload) == {"payload": payload}
    assert next_events(client, 1)[0] == {"type": "page", "text": "Grüße\x03"}


def test_an_unfinished_line_does_not_stall_the_loop(transport):
    client = Client(transport)
    transport.write(b"x#pt:AQ")
    assert len(next_events(client, 200)) >= 200


def test_running_out_of_memory_is_an_answer(transport):
    client = Client(transport)
    with pytest.raises(BoardError, match="out of memory"):
        client.request("hoard")
    assert client.request("echo", b"on") == {"payload": b"on"}
