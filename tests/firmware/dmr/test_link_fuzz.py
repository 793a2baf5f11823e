import json
import random
import subprocess
import sys
from pathlib import Path

import pytest

import pagetra_firmware
from pagetra.modes.dmr.signalling import RATES, call
from support.dmr_packets import Slot, data, defined_short, udp, with_byte

REPLAY = """
import json, sys
sys.path.insert(0, sys.argv[1])
from pagetra_firmware.dmr.link import BLOCK_BYTES, Link
link = Link()
for index, line in enumerate(open(sys.argv[2])):
    data_type, payload = int(line.split()[0]), memoryview(bytes.fromhex(line.split()[1]))
    if data_type in BLOCK_BYTES:
        events = link.add_data(data_type, [payload], 60 * index)
    else:
        events = link.add_control(data_type, payload, 60 * index)
    print(json.dumps([events, link.packets_ok, link.packets_failed, link.encrypted]))
"""


def random_packet(rng):
    alphabet = rng.choice([range(256), b"\0\0\0\1\4\rA\x62\x81\xa0\xd8\xfe\xff"])
    content = bytes(rng.choices(alphabet, k=rng.randrange(40)))
    sap = rng.choice([3, 4, 4, 9, 10, None])
    if sap is None:
        return defined_short(content, rng.randrange(24))
    if sap == 4:
        content = udp(rng.choice([4007, 5016]), content)[: rng.randrange(18, 99)]
    return data(content, sap, rng.choice(list(RATES)), rng.random() < 0.5)


def mutated_bursts(seed, packet_count):
    """Good CRCs around random content, under damaged headers and among random bursts."""
    rng = random.Random(seed)
    for _ in range(packet_count):
        header, *blocks = random_packet(rng)
        for _ in range(rng.choice([1, 1, 2])):
            yield rng.choice([header, with_byte(header, rng.randrange(10), rng.randrange(256))])
            if rng.random() < 0.1:
                yield 6, bytes([rng.randrange(16) << 4 | 15, 0x10, rng.randrange(2)]) + bytes(9)
            yield from (block for block in blocks if rng.random() < 0.95)
        yield rng.randrange(16), rng.randbytes(rng.choice([1, 12, 12, 18, 24]))
        yield rng.choice(call(rng.randrange(3), 9, True))[0]


def test_any_burst_gives_well_formed_events_or_none():
    slot = Slot()
    events = slot.hear(mutated_bursts(seed=1, packet_count=3000))
    assert min(slot.counts) > 5
    messages = [event for event in events if event["type"] == "message"]
    assert len(messages) == slot.link.packets_ok > 1000
    for event in messages:
        assert sum(name in event for name in ("text", "status", "data")) == 1
        assert json.loads(json.dumps(event, ensure_ascii=False).encode()) == event


@pytest.mark.micropython
def test_micropython_gives_the_same_events(require_firmware, tmp_path):
    lines = [f"{data_type} {payload.hex()}\n" for data_type, payload in mutated_bursts(2, 1500)]
    (tmp_path / "bursts").write_text("".join(lines))
    arguments = ["-c", REPLAY, Path(pagetra_firmware.__file__).parents[1], tmp_path / "bursts"]
    on_board, on_desktop = (
        [json.loads(line) for line in subprocess.check_output([python, *arguments]).splitlines()]
        for python in (require_firmware("unix/micropython"), sys.executable)
    )
    assert sum(len(events) for events, *_ in on_desktop) > 1000
    assert on_board == on_desktop
