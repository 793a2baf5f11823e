"""Notices a frame that has lost or gained a symbol at 3200 symbols a second.

From there on, phases A and C change places, as do B and D, and every codeword still passes. One of
each pair also moves by a word, and fails its checksums. But the other's messages can pass for
those of the wrong addresses.
"""

from pagetra_firmware.flex.contents import has_good_checksum
from pagetra_firmware.flex.frames import SURE
from pagetra_firmware.flex.phases import ALPHA

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Sequence

    from pagetra_firmware.flex.phases import Entry, Phase


def perhaps_swapped(phases: "Sequence[Phase]") -> "list[Entry]":
    suspects = []
    for index, phase in enumerate(phases):
        other = phases[index - len(phases) // 2]
        # A slip leaves bits to correct. Without any, the checksum was sent wrong.
        is_disturbed = any(other.corrections[: other.used_words])
        if is_disturbed and any(_fails_without_cause(other, entry) for entry in other.entries):
            suspects += phase.entries
    return suspects


def _fails_without_cause(phase: "Phase", entry: "Entry") -> bool:
    if entry.kind != ALPHA or min(phase.message_margins(entry)) < SURE:
        return False
    return not has_good_checksum(phase.message_words(entry), 10)
