import subprocess

import pytest

from pagetra.errors import InputError
from pagetra.modes.tetra import signalling
from pagetra.modes.tetra.gsmtap import GsmtapCapture
from support.tetra_pdus import FULL, HALF, packed, recorded_bursts


@pytest.fixture
def dissect(require_program, tmp_path):
    def run(blocks, *fields):
        path = tmp_path / "blocks.pcap"
        capture = GsmtapCapture(str(path))
        capture.take({"type": "cell", "t": 0})
        for channel, bits in blocks:
            time = {"t": 1.25, "slot": 4, "frame": 18, "multiframe": 60}
            content = {"channel": channel, "bit_count": len(bits), "data": packed(bits).hex()}
            capture.take({"type": "block", **time, **content})
        capture.close()
        command = [require_program("tshark"), "-n", "-r", path, "-o", "ip.check_checksum:TRUE"]
        command += ["-T", "fields", *(f"-e{name}" for name in fields)]
        result = subprocess.run(command, capture_output=True, text=True, check=True)
        return [line.split("\t") for line in result.stdout.splitlines()]

    return run


def test_wireshark_reads_a_recorded_cell(dissect, shared_data):
    burst = recorded_bursts(shared_data)[0]
    names = {"BSCH": "block1_type1", "AACH": "aach_type1", "BNCH": "block2_type1"}
    blocks = [(channel, burst[name]) for channel, name in names.items()]
    fields = ("gsmtap.tetra_chan_type", "tetra.mcc", "tetra.mnc", "tetra.main_carrier", "tetra.la")
    assert dissect(blocks, *fields, "_ws.malformed") == [
        ["1", "250", "7", "", "", ""],
        ["2", "", "", "", "", ""],
        ["6", "", "", "899", "3009", ""],
    ]


def test_wireshark_reads_our_own_signalling(dissect):
    sdu = signalling.status_message(2001, 0x8004)
    sizes = {"SCH/F": FULL, "SCH/HD": HALF, "STCH": HALF}
    blocks = [(name, signalling.mac_blocks(1001, sdu, size)[0]) for name, size in sizes.items()]
    fields = ("frame.time_epoch", "ip.checksum.status", "gsmtap.ts", "gsmtap.frame_nr")
    rows = dissect(blocks, *fields, "gsmtap.tetra_chan_type", "tetra.ssi")
    assert [row[:5] for row in rows] == [["1.250000000", "1", "3", "1079", kind] for kind in "547"]
    # Wireshark 4.0 names SCH/HD but does not dissect it.
    assert (rows[0][5], rows[2][5]) == ("1001", "1001")


def test_a_path_that_cannot_be_written(tmp_path):
    with pytest.raises(InputError, match="cannot write"):
        GsmtapCapture(str(tmp_path / "absent" / "blocks.pcap"))
