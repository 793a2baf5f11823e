import base64
import json
import random
import zlib

import pytest

from pagetra_firmware.link import frames


def test_layout_is_the_documented_one():
    body = b'\x01\x01\x34\x12{"command":"feed"}\n\x03\xff'
    line = b"#pt:" + base64.b64encode(body + zlib.crc32(body).to_bytes(4, "little")) + b"\r\n"
    message = {"command": "feed", "payload": b"\x03\xff"}
    assert frames.encode_frame(frames.REQUEST, 0x1234, message) == b"\n" + line
    assert frames.line_bytes(len('{"command":"feed"}') + 2) == len(line)
    frame = frames.Frame(line)
    assert (frame.kind, frame.sequence, frame.message()) == (frames.REQUEST, 0x1234, message)


def test_no_control_character_but_line_ends_is_sent():
    line = frames.encode_frame(frames.EVENT, 3, {"text": "\x03ü", "payload": bytes(range(256))})
    assert all(0x20 < byte < 0x7F for byte in line.strip())


def test_no_flipped_bit_or_lost_byte_gives_another_message():
    message = {"command": "feed", "payload": random.Random(1).randbytes(40)}
    line = frames.encode_frame(frames.REQUEST, 7, message).strip()
    for at in range(len(line)):
        for replacement in [b"", *(bytes([line[at] ^ 1 << bit]) for bit in range(8))]:
            try:
                frame = frames.Frame(line[:at] + replacement + line[at + 1 :])
            except ValueError:
                continue
            assert (frame.sequence, frame.message()) == (7, message)


def test_an_oversized_message_is_refused():
    with pytest.raises(ValueError, match="too many"):
        frames.encode_frame(frames.REPLY, 0, {"payload": bytes(frames.MAX_REPLY_BYTES)})


def test_an_endless_line_is_cut_and_the_next_is_whole():
    buffer = frames.LineBuffer(10)
    assert [buffer.add(b"x" * 7) for _ in range(100)] == [None] * 100
    assert buffer.add(b"\n") == b"x" * 10
    assert [buffer.add(b"ab"), buffer.add(b"c\n")] == [None, b"abc\n"]


@pytest.mark.parametrize("body_bytes", [*range(767, 774), 1535, 1536, 1537, 3072, 20_000])
def test_a_long_frame_is_one_run_of_base64(body_bytes):
    payload = random.Random(body_bytes).randbytes(body_bytes - 11)
    line = frames.encode_frame(frames.REPLY, 0, {"payload": payload})
    body = base64.b64decode(line.strip().removeprefix(frames.MARKER), validate=True)
    assert (len(body), body[7:-4]) == (body_bytes, payload)


@pytest.mark.parametrize("count", [0, 1, 2, 100])
def test_a_list_of_events_is_the_same_json_however_long(count):
    message = {"events": [{"ric": ric, "text": "ü" * ric} for ric in range(count)]}
    line = frames.encode_frame(frames.REPLY, 0, message)
    body = base64.b64decode(line.strip().removeprefix(frames.MARKER), validate=True)
    assert body[4:-4] == json.dumps(message, separators=(",", ":")).encode() + b"\n"
    assert frames.Frame(line).message() == message
