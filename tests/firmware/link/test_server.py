import base64
import random
import struct
import zlib

import pytest

from pagetra_firmware.control.service import DecodingService
from pagetra_firmware.link import frames
from pagetra_firmware.link.server import MAX_UPLOAD_BYTES
from support.memory_link import MemoryTransport


def raw_frame(content, sequence=1, version=1, kind=frames.REQUEST):
    body = struct.pack("<BBH", version, kind, sequence) + content
    return b"\n#pt:" + base64.b64encode(body + struct.pack("<I", zlib.crc32(body))) + b"\r\n"


def answers(link, data):
    link.write(data)
    return [frames.Frame(line) for line in link.read().split()]


def ask(link, content, **header):
    (answer,) = answers(link, raw_frame(content, **header))
    return answer.message()


@pytest.fixture
def link():
    link = MemoryTransport()
    link.server.commands.update(DecodingService().commands())
    ask(link, b'{"command":"hello"}\n')
    return link


def test_a_repeat_is_answered_but_not_run(link):
    runs = []
    link.server.commands["count"] = lambda request: runs.append(1) or {"runs": len(runs)}
    replies = [ask(link, b'{"command":"count"}\n', sequence=number) for number in (5, 5, 6)]
    assert replies == [{"runs": 1}, {"runs": 1}, {"runs": 2}]


@pytest.mark.parametrize(
    ("content", "code"),
    [
        (b"", "value"),
        (b"{\n", "value"),
        (b"[1]\n", "value"),
        (b"\xff\xfe\n", "value"),
        (b'{"command":[]}\n', "value"),
        (b'{"command":"dance"}\n', "command"),
        (b'{"command":"\\ud800"}\n', "command"),
        (b'{"command":"feed"}\nab', "state"),
        (b'{"command":"flush"}\n', "state"),
        (b'{"command":"feed","uploaded":true}\n', "state"),
        (b'{"command":"open","protocol":5}\n', "value"),
        (b'{"command":"upload","offset":-1}\nab', "state"),
        (b'{"command":"upload","offset":0,"total_bytes":1}\nab', "state"),
        (b'{"command":"upload","offset":0,"total_bytes":%d}\n' % (MAX_UPLOAD_BYTES + 1), "value"),
    ],
)
def test_a_bad_request_gets_an_error(link, content, code):
    assert ask(link, content)["error"] == code


@pytest.mark.parametrize(
    ("error", "code"),
    [(MemoryError(), "memory"), (ValueError("x" * 99999), "value"), (KeyError(1), "internal")],
)
def test_a_failing_command_gets_an_error(link, error, code):
    def fail(request):
        raise error

    link.server.commands["fail"] = fail
    assert ask(link, b'{"command":"fail"}\n')["error"] == code


def test_another_version_is_refused(link):
    assert ask(link, b"whatever", version=2)["error"] == "version"


@pytest.mark.parametrize("line", [raw_frame(b"{}\n")[:-9] + b"\n", raw_frame(bytes(9999))])
def test_a_damaged_or_oversized_frame_is_asked_for_again(link, line):
    assert [answer.kind for answer in answers(link, line)] == [frames.RESEND]


def test_key_presses_half_frames_and_echoes_get_no_answer(link):
    assert answers(link, b"help\r\n" + raw_frame(b"{}\n", kind=frames.REPLY) + b"#pt:AQ") == []


def test_it_still_answers_after_random_lines_and_random_content(link):
    rng = random.Random(2)
    for _ in range(500):
        noise = rng.randbytes(rng.randrange(300))
        link.write(rng.choice([noise, b"#pt:" + noise, raw_frame(noise)]))
    assert answers(link, raw_frame(b'{"command":"hello"}\n'))[-1].message()["board"] == "test"


def test_serve_line_says_whether_a_line_came(link):
    assert not link.server.serve_line(0)
    link.port.incoming += raw_frame(b'{"command":"hello"}\n').lstrip()
    assert link.server.serve_line(0)
    assert frames.Frame(link.read()).kind == frames.REPLY


def test_nothing_is_published_before_a_host_greets():
    link = MemoryTransport()
    assert not link.server.publish({"type": "page"})
    assert link.read() == b""


@pytest.mark.parametrize(
    "options", [b'{"bauds":[1200.0]}', b'{"bauds":7}', b'{"kinds":[]}', b"[" * 1100]
)
def test_an_option_of_the_wrong_type_is_the_requests_fault(link, options):
    start = b'{"command":"open","protocol":"pocsag","source":"pin","rate_hz":76800,"options":'
    assert ask(link, start + options + b"}\n")["error"] == "value"


def test_a_heap_too_broken_up_for_a_whole_line_still_takes_requests(link):
    def read_line(max_bytes):
        raise MemoryError

    link.port.read_line = read_line
    link.port.incoming += raw_frame(b'{"command":"hello"}\n', sequence=2).lstrip()
    assert link.server.serve_line(0)
    assert frames.Frame(link.read()).kind == frames.REPLY


def test_a_long_reply_is_written_in_short_pieces_and_can_be_repeated(link):
    reply = {"text": "long " * 3000, "payload": bytes(range(256)) * 7}
    link.server.commands["long"] = lambda request: reply
    write, pieces = link.port.write, []
    link.port.write = lambda piece: pieces.append(piece) or write(piece)
    assert [ask(link, b'{"command":"long"}\n', sequence=2) for _ in range(2)] == [reply, reply]
    assert max(map(len, pieces)) < 2100
