import pytest

from pagetra.modes.dmr import signalling
from support.dmr_packets import DST, SRC, Slot, data, header, silence, text, with_byte

WORDS = "Meet me at the repeater"
HEADER, *BLOCKS = PACKET = text(WORDS)
RETRY_REQUEST = header([0x01, 0x40], [0x00, 0x80])


def false_reading(block):
    return with_byte(block, 9, block[1][9] ^ 0x10)[1]


@pytest.mark.parametrize("style", signalling.STYLES)
@pytest.mark.parametrize("is_confirmed", [False, True])
@pytest.mark.parametrize("rate", signalling.RATES)
def test_round_trip(rate, is_confirmed, style):
    slot = Slot()
    texts = ["x" * size for size in range(1, 14)] + ["Привет", "你好", "73 📻", "long " * 55]
    for words in texts:
        assert slot.texts(text(words, rate=rate, is_confirmed=is_confirmed, style=style)) == [
            words
        ]
    assert slot.counts == (len(texts), 0, 0)


@pytest.mark.parametrize("is_confirmed", [False, True])
def test_a_wrong_or_lost_block_fails_the_packet(is_confirmed):
    bursts = text(WORDS, is_confirmed=is_confirmed)
    for index in range(1, len(bursts)):
        for fault in (None, (8, []), (8, false_reading(bursts[index]))):
            slot = Slot()
            assert not slot.hear([*bursts[:index], fault, *bursts[index + 1 :]])
            assert slot.counts == (0, 1, 0)


@pytest.mark.parametrize("is_confirmed", [False, True])
def test_no_fade_puts_one_packet_under_the_header_of_another(is_confirmed):
    first, second = (
        signalling.packet(src, DST, False, bytes(40) + bytes([src]), "3/4", is_confirmed)[1:]
        for src in (1, 2)
    )
    bursts = first + second
    for start in range(len(bursts)):
        for end in range(start, len(bursts)):
            for lost in (None, (8, [])):
                events = Slot().hear(bursts[:start] + [lost] * (end - start) + bursts[end:])
                assert all(int(event["data"], 16) == event["src"] for event in events)
                assert len(events) >= (start == end) * 2


def test_an_idle_burst_may_come_before_any_block():
    assert Slot().texts([step for burst in PACKET for step in (burst, None)]) == [WORDS]


@pytest.mark.parametrize(("wait_s", "texts"), [(2, [WORDS]), (20, [])])
def test_selective_retry(wait_s, texts):
    slot = Slot()
    assert not slot.hear([HEADER, BLOCKS[0], (8, []), BLOCKS[2], None, *BLOCKS[4:]])
    slot.hear([RETRY_REQUEST, *silence(wait_s)])
    assert slot.texts([with_byte(HEADER, 8, 2), BLOCKS[1], BLOCKS[3]]) == texts
    assert slot.counts == ((1, 0, 0) if texts else (0, 2, 0))


def test_a_whole_retry_fills_the_gaps_and_is_reported_once():
    slot = Slot()
    assert not slot.hear([HEADER, None, *BLOCKS[1:]])
    assert slot.texts([HEADER, *BLOCKS[:-1], None]) == [WORDS]
    assert not slot.hear([*PACKET, with_byte(HEADER, 8, 1), BLOCKS[2]])
    assert slot.counts == (1, 0, 0)


def test_what_is_no_retry_is_reported_again():
    assert len(Slot().hear(PACKET + text(WORDS, sequence=1))) == 2
    assert len(Slot().hear(PACKET + silence(20) + PACKET)) == 2
    assert len(Slot().hear(text(WORDS, is_confirmed=False) * 2)) == 2


def test_packets_with_one_header_and_one_beginning_are_told_apart():
    first, second = (text(f"The same start {end}", style="hytera") for end in "AB")
    bursts = [first[0], None, *first[2:], *second]
    assert Slot().texts(bursts)[-1] == "The same start B"


def test_the_packet_crc_chooses_among_readings():
    doubtful = [(8, [false_reading(block), block[1]]) for block in BLOCKS]
    assert Slot().texts([HEADER, *doubtful]) == [WORDS]


def test_a_false_copy_in_a_retry_does_not_displace_the_true_one():
    retry = [HEADER, (8, false_reading(BLOCKS[0])), *BLOCKS[1:]]
    assert Slot().texts([HEADER, *BLOCKS[:-1], None, *retry]) == [WORDS]


def test_confirmed_blocks_are_expected_until_the_last():
    slot = Slot()
    slot.hear(PACKET[:-1])
    assert slot.link.expects_confirmed
    slot.hear(PACKET[-1:])
    assert not slot.link.expects_confirmed


def behind_second_header(start):
    first = with_byte(with_byte(HEADER, 1, 0x90 | HEADER[1][1] & 0x0F), 8, 0x81 + len(BLOCKS))
    return [first, (6, bytes(start) + bytes(9)), *BLOCKS]


def test_second_header_names_the_service():
    slot = Slot()
    (event,) = slot.hear(behind_second_header([0x4F, 0x10, 0]))
    assert (event["src"], event["text"], event["manufacturer"]) == (SRC, WORDS, 0x10)
    assert slot.counts == (1, 0, 0)


def test_encrypted_packets_are_counted_once_and_skipped():
    slot = Slot()
    first, second, *blocks = behind_second_header([0x4F, 0x10, 1])
    assert not slot.hear([first, second, *blocks] * 2)
    assert slot.counts == (0, 0, 1)
    assert not Slot().hear([first, None, *blocks])


def test_proprietary_packet_without_a_second_header():
    assert [event["data"] for event in Slot().hear(data(b"\xab\xcd", sap=9))] == ["ABCD"]
