import json
import random
import subprocess
import sys
from pathlib import Path

import pytest

import pagetra_firmware
from pagetra_firmware.tetra.mac import Mac
from support.tetra_pdus import (
    FULL,
    HALF,
    block,
    d_sds_data,
    fcs,
    fragmented,
    hear,
    octets,
    packed,
    resource,
)

REPLAY = """
import json, sys
sys.path.insert(0, sys.argv[1])
from pagetra_firmware.tetra.mac import Mac
mac = Mac()
for frame_count, line in enumerate(open(sys.argv[2])):
    data, bit_count = line.split()
    events = mac.add_block(1, frame_count, memoryview(bytes.fromhex(data)), int(bit_count))
    print(json.dumps([events, mac.system, mac.encrypted_pdus, mac.rejected_pdus]))
"""


def mutated_blocks(seed, message_count):
    """Well-formed PDUs around random content, some with flipped bits, among random blocks."""
    rng = random.Random(seed)
    for _ in range(message_count):
        protocol = rng.choice([0x02, 0x82, 0x8A, 0x88, 0x0A, 0xC3, rng.randrange(256)])
        header = [rng.choice([0, 1, 16]), 7] if protocol >= 0x80 else []
        coding = rng.choice([26, rng.randrange(30)]) | rng.choice([0, 128])
        body = rng.randbytes(rng.randrange(60))
        pdu = d_sds_data(octets(bytes([protocol, *header, coding]) + body))
        sdu = rng.choice(["0010" + pdu, "0110" + pdu + fcs(pdu)])
        for bits in fragmented(sdu) if len(sdu) >= 225 else [block(resource(sdu))]:
            flips = sum(1 << rng.randrange(FULL - 1) for _ in range(rng.choice([0, 0, 1, 2])))
            yield f"{int(bits, 2) ^ flips:0{FULL}b}"
        size = rng.choice([HALF, FULL])
        yield f"{rng.getrandbits(size):0{size}b}"


def test_any_block_gives_well_formed_events_or_none():
    mac = Mac()
    events = hear(mutated_blocks(seed=1, message_count=3000), mac)
    assert min(len(events), mac.rejected_pdus, mac.encrypted_pdus) > 300
    for event in events:
        is_guessed_text = "text" in event and (event.get("coding") == 0 or "call_out" in event)
        assert sum(name in event for name in ("text", "status", "data")) == 1 + is_guessed_text
        assert json.loads(json.dumps(event, ensure_ascii=False).encode()) == event


@pytest.mark.micropython
def test_micropython_gives_the_same_events(require_firmware, tmp_path):
    lines = [f"{packed(bits).hex()} {len(bits)}\n" for bits in mutated_blocks(2, 600)]
    (tmp_path / "blocks").write_text("".join(lines))
    arguments = ["-c", REPLAY, Path(pagetra_firmware.__file__).parents[1], tmp_path / "blocks"]
    on_board, on_desktop = (
        [json.loads(line) for line in subprocess.check_output([python, *arguments]).splitlines()]
        for python in (require_firmware("unix/micropython"), sys.executable)
    )
    assert sum(len(events) for events, *_ in on_desktop) > 150
    assert on_board == on_desktop
