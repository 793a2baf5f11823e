"""Direct mode, from radio to radio: who calls whom, and for how long.

Its bursts are shorter than a base station's, so their blocks lie elsewhere in the same payload.
"""

import pagetra_kernels as kernels
from pagetra_firmware.parsing.bit_reader import BitReader
from pagetra_firmware.tetra.blocks import HALF_SLOT, INFORMATION_BITS

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Sequence

    from pagetra_firmware.protocols import Event
    from pagetra_firmware.tetra.blocks import Blocks

_RESERVED, _RELEASE, _TALK_ENDED = 0, 14, 15
_CALL_MESSAGES = (8, 9, 12, 13)  # two kinds of set-up, the answer to a connect, and "occupied"
_THROUGH_REPEATER, _THROUGH_GATEWAY = 1, 2
_NO_ADDRESS = 2
_EMERGENCY = 3
_TIMEOUT_MS = 3000  # A talker sends a sync burst every third of a second.


class DirectMode:
    def __init__(self, blocks: "Blocks") -> None:
        self.encrypted_pdus = 0
        self._blocks = blocks
        self._call_code: int | None = None  # for scrambling, while a call lasts
        self._call: Event = {}
        self._started_ms = self._heard_ms = 0
        self._has_network = True

    def add_sync_burst(self, now_ms: int) -> "Sequence[Event]":
        """Its first block, SCH/S, has just been decoded."""
        blocks, sync = self._blocks, BitReader(bytes(self._blocks.bits))
        kind, path = sync.take(4 + 2) & 3, sync.take(2)
        sync.skip(1 + 1 + 2 + 2 + 5)  # roles, channel, slot and frame
        if kind:
            return ()  # the presence signal of a repeater or a gateway
        is_encrypted = sync.take(2)
        is_good = self._decode(0, blocks.payload[432:] + blocks.payload[216:402])
        blocks.count(HALF_SLOT, is_good)
        self.encrypted_pdus += bool(is_encrypted)
        if is_encrypted or not is_good:
            return ()
        pdu = BitReader(blocks.bits, INFORMATION_BITS[HALF_SLOT])
        repeater = pdu.take(10)
        pdu.skip(1)  # fill
        pdu.skip(2 + 4 * pdu.take(1))  # any count of fragments, and the frames to go
        self._has_network = not path & _THROUGH_GATEWAY
        call, message = self._take_addresses(pdu), pdu.take(5)
        if message in _CALL_MESSAGES:
            network = repeater if path & _THROUGH_REPEATER else call.get("mnc", 0)
            return self._follow_call(call, pdu, network, now_ms)
        return self._end_call(call, message, now_ms)

    def add_other_burst(self, now_ms: int) -> "Sequence[Event]":
        """It may be noise or speech. Only a good CRC shows that its first half is signalling."""
        if now_ms - self._heard_ms > _TIMEOUT_MS:
            self._call_code = None
        code = self._call_code
        if code is None or not self._decode(code, self._blocks.payload[:216]):
            return ()
        self._blocks.count(HALF_SLOT, True)
        pdu = BitReader(self._blocks.bits, INFORMATION_BITS[HALF_SLOT])
        # Type:2, fill:1, stolen:1, fragmented:1, null:1, frames to go:2, encryption:2.
        if pdu.take(10) & 0b11_0_0_0_1_00_11:
            return ()
        return self._end_call(self._take_addresses(pdu), pdu.take(5), now_ms)

    def _decode(self, scrambling_code: int, soft: bytearray) -> bool:
        """It borrows the cell's coder, since direct mode is read only while there is no cell."""
        self._blocks.tune_to(scrambling_code)
        result = kernels.tetra_decode(self._blocks.coder, HALF_SLOT, soft, self._blocks.bits)
        self._blocks.corrected_bits = result if result >= 0 else ~result
        return result >= 0

    def _take_addresses(self, pdu: BitReader) -> "Event":
        call: Event = {"type": "call", "direct": True}
        for name in ("dst", "src"):
            if pdu.take(2) != _NO_ADDRESS:
                call[name] = pdu.take(24)
        if self._has_network:
            call["mcc"], call["mnc"] = pdu.take(10), pdu.take(14)
        return call

    def _follow_call(
        self, call: "Event", pdu: BitReader, network: int, now_ms: int
    ) -> "list[Event]":
        if pdu.remaining < 24:
            return []
        pdu.skip(3 + 3 + 1 + 2 + 2)  # flags, and power
        call["circuit_mode"] = pdu.take(4 + 4) >> 4
        for name, is_so in (("emergency", pdu.take(2) == _EMERGENCY), ("encrypted", pdu.take(1))):
            if is_so:
                call[name] = True
        call["group"] = bool(pdu.take(1))
        is_recent = self._call_code is not None and now_ms - self._heard_ms <= _TIMEOUT_MS
        is_known = is_recent and call == self._call
        self._heard_ms = now_ms
        if is_known:
            return []
        self._call, self._started_ms = call, now_ms
        self._call_code = network % 64 << 24 | call.get("src", 0)
        return [dict(call)]

    def _end_call(self, parties: "Event", message: int, now_ms: int) -> "list[Event]":
        call = self._call
        is_ours = self._call_code is not None and parties.get("dst") == call.get("dst")
        if not is_ours or message not in (_RESERVED, _RELEASE, _TALK_ENDED):
            return []
        self._call_code = None
        if now_ms - self._heard_ms > _TIMEOUT_MS:
            return []
        end: Event = {
            name: call[name] for name in ("src", "dst", "group", "direct") if name in call
        }
        return [dict(end, type="call_end", duration_s_milli=now_ms - self._started_ms)]
