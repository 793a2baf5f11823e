"""The parts of a downlink MAC header that vary in length."""

TYPE_CHECKING = False
if TYPE_CHECKING:
    from pagetra_firmware.parsing.bit_reader import BitReader
    from pagetra_firmware.protocols import Event

_EVENT_LABEL = 2
_EVENT_LABEL_BITS = 10
# Address type: what the 24 bits are if not an SSI, and the bits of label or marker after them.
_IDENTITIES = {
    1: (None, 0),
    3: ("ussi", 0),
    4: ("smi", 0),
    5: (None, _EVENT_LABEL_BITS),
    6: (None, 6),
    7: ("smi", _EVENT_LABEL_BITS),
}


def take_address(pdu: "BitReader", address_type: int) -> "Event":
    """The recipient, as fields of an event."""
    if address_type == _EVENT_LABEL:
        return {"event_label": pdu.take(_EVENT_LABEL_BITS)}
    kind, further_bits = _IDENTITIES[address_type]
    address: Event = {"dst": pdu.take(24)}
    if kind:
        address["dst_kind"] = kind
    if further_bits == _EVENT_LABEL_BITS:
        address["event_label"] = pdu.take(further_bits)
    else:
        pdu.skip(further_bits)
    return address


def skip_power_control(pdu: "BitReader") -> None:
    _skip_optional(pdu, 4)


def skip_grant_and_allocation(pdu: "BitReader") -> None:
    _skip_optional(pdu, 8)
    if pdu.take(1):
        _skip_channel_allocation(pdu)


def _skip_channel_allocation(pdu: "BitReader") -> None:
    pdu.skip(2 + 4)  # type, slots
    is_augmented = pdu.take(2) == 0  # direction
    pdu.skip(1 + 1 + 12)  # linearisation, cell change, carrier
    _skip_optional(pdu, 10)  # band, offset and duplex
    if pdu.take(2) == 0:  # monitoring pattern
        pdu.skip(2)
    if is_augmented:
        pdu.skip(26)  # from direction to power
        if pdu.take(2) == 1:  # napping
            pdu.skip(11)
        pdu.skip(4)
        _skip_optional(pdu, 16)
        _skip_optional(pdu, 16)
        pdu.skip(1)


def _skip_optional(pdu: "BitReader", bit_count: int) -> None:
    if pdu.take(1):
        pdu.skip(bit_count)
