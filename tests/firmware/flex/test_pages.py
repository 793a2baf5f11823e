"""Addresses, kinds of page, fragments, groups and the time, from clean signals."""

from dataclasses import replace
from datetime import datetime

import pytest

from pagetra.modes.flex import words
from pagetra.modes.flex.frames import Phase
from pagetra.modes.flex.words import Entry, alpha, join_group, numeric, tone
from pagetra_firmware.flex.fragments import MOST_WAITING
from pagetra_firmware.flex.groups import MOST_MEMBERS, Groups
from support.flex_signals import audio, briefly, events_in, frame, pages, spoiled

GROUP = 2_029_568
LONG_TEXT = "A text that is far too long for one fragment of these. " * 2


def text(capcode, characters="hello", number=0):
    (entry,) = alpha(capcode, characters, number)
    return entry


@pytest.mark.parametrize(
    ("address", "capcode"),
    [
        ((0x008001,), 1),
        ((0x1E0000,), 1_933_312),
        ((0x1F7FFE,), 2_031_614),
        ((0x000001, 0x1FFFFE), 2_101_249),
        ((0x008000, 0x1F7FFF), 1_075_843_072),
        ((0x000001, 0x1E0001), 1_075_843_073),
        ((0x008000, 0x1F0000), 3_223_326_720),
        ((0x1F8001, 0x1E0001), 3_223_326_721),
        ((0x1FFFFE, 0x1E8000), 4_297_068_542),
    ],
)
def test_the_ends_of_each_range_of_capcodes(address, capcode):
    assert words.address_words(capcode) == address
    entries = [text(capcode), numeric(capcode, "1"), numeric(capcode, "0123456789"), tone(capcode)]
    expected = [(capcode, one, False) for one in ("hello", "1", "0123456789", "")]
    assert briefly(pages(frame(0, entries))) == expected


def test_text_keeps_its_odd_characters_and_digits_their_spaces():
    entries = [text(1, "a\r\nb\0%n|c"), numeric(2, "12 34-U[5]"), text(3, "")]
    assert briefly(pages(frame(0, entries)), "kind") == [
        (1, "a\r\nb\0%n|c", False, "alpha"),
        (2, "12 34-U[5]", False, "numeric"),
        (3, "", False, "alpha"),
    ]


def test_a_numbered_numeric_page_skips_its_header():
    entry = numeric(1, "0042")  # The first eight bits stand for the number and two flags.
    assert briefly(pages(frame(0, [replace(entry, vector=entry.vector | 7 << 4)]))) == [
        (1, "42", False)
    ]


def test_a_tone_vector_shows_its_digits_or_its_source():
    three, eight = Entry(1, 2 << 4 | 0x321 << 9), Entry(5_000_000, 2 << 4 | 0x321 << 9, [0x87654])
    assert briefly(pages(frame(0, [three, eight, tone(2, 5)])), "kind", "source") == [
        (1, "123", False, "tone", None),
        (5_000_000, "12345678", False, "tone", None),
        (2, "", False, "tone", 5),
    ]


def test_addresses_without_a_vector_are_tones():
    entry = text(1)
    phase = [
        words.checked(3 << 10),
        32769,
        32770,
        words.checked(entry.vector | 4 << 7),
        *entry.words,
    ]
    assert briefly(pages(frame(0, phase)), "kind") == [
        (1, "hello", False, "alpha"),
        (2, "", False, "tone"),
    ]


@pytest.mark.parametrize("data", [b"\0", b"\xff", bytes(21), b"\x80" * 21, bytes(range(200))])
def test_binary_pages(data):
    fragments = words.binary(7, data, most_words=30)
    (page,) = pages(*(frame(number, [one]) for number, one in enumerate(fragments)))
    assert (page["kind"], page["data"], page["damaged"]) == ("binary", data.hex().upper(), False)


def test_the_checksums_decide_what_is_damaged():
    entries = [text(1), numeric(2, "123456")]
    changed = [replace(one, words=[*one.words[:-1], one.words[-1] ^ 4]) for one in entries]
    assert [page["damaged"] for page in pages(frame(0, entries + changed))] == [
        False,
        False,
        True,
        True,
    ]


def test_the_check_of_the_block_information_may_be_left_at_zero():
    first, *rest = Phase([text(1)]).words()
    assert briefly(pages(frame(0, [first & ~15, *rest]))) == [(1, "hello", False)]


@pytest.mark.parametrize("place", range(16))
def test_one_bad_word_damages_no_more_than_its_own_message(place):
    sent = [(1, "hello"), (2, "world"), (3, "again")]
    owner = [None, 1, 2, 3, 1, 2, 3, 1, 1, 1, 2, 2, 2, 3, 3, 3][place]
    heard = briefly(pages(spoiled(frame(0, [text(*one) for one in sent]), place)))
    assert [page[:2] for page in heard if not page[2]] == [one for one in sent if one[0] != owner]
    assert len(heard) == 3


def test_two_wrong_bits_in_every_word_are_corrected():
    levels = frame(0, [text(1, LONG_TEXT)])
    for place in range(88):
        levels = spoiled(levels, place, (place % 32, (place + 9) % 32))
    assert briefly(pages(levels), "corrected") == [(1, LONG_TEXT, False, 2 * 40)]


def test_fragments_are_joined_across_frames_and_phases():
    ours = list(alpha(1, LONG_TEXT, 5, most_words=7))
    others = list(alpha(1, LONG_TEXT.upper(), 6, most_words=7))
    frames = [
        frame(3 * at, *[[one], [other]][:: 1 - at % 2 * 2], speed="3200/2")
        for at, (one, other) in enumerate(zip(ours, others, strict=True))
    ]
    assert len(frames) > 5
    assert sorted(briefly(pages(*frames))) == [
        (1, LONG_TEXT.upper(), False),
        (1, LONG_TEXT, False),
    ]


@pytest.mark.parametrize("lost", [{0}, {1}, {2, 3, 4}, {6}])
def test_a_lost_fragment_leaves_the_rest_as_damaged(lost):
    fragments = list(enumerate(alpha(1, LONG_TEXT, most_words=7)))
    (page,) = pages(*(frame(at, [one]) for at, one in fragments if at not in lost))
    assert (page["damaged"], "far too long" in page["text"], len(fragments)) == (True, True, 7)


def test_a_fragment_waits_for_one_cycle():
    first, last = alpha(1, LONG_TEXT, most_words=30)
    for wait, expected in ((128, [False]), (130, [True, True])):
        frames = [frame(0, [first]), *[frame(1)] * (wait - 1), frame(wait, [last])]
        assert [page["damaged"] for page in pages(*frames)] == expected


def test_what_waits_is_bounded_and_nothing_is_lost():
    firsts = [next(alpha(capcode, LONG_TEXT, most_words=2)) for capcode in range(1, 41)]
    events = events_in(audio(frame(0, firsts[:20]), frame(1, firsts[20:]), frame(2)))
    assert [page[0] for page in briefly(events)] == list(range(1, 41))
    assert sum(event["t_ms"] > 3000 for event in events[:-1]) == MOST_WAITING


def test_a_small_board_cuts_a_long_page_and_says_so():
    fragments = alpha(1, LONG_TEXT, most_words=9)
    heard = pages(*(frame(at, [one]) for at, one in enumerate(fragments)), page_words=20)
    assert briefly(heard) == [(1, LONG_TEXT[:59], True)]


def test_two_groups_and_an_ordinary_page_in_one_frame():
    told = [join_group(1420033, 4, 40), join_group(1420999, 4, 40), join_group(7, 5, 40)]
    sent = [text(GROUP + 4, "four"), text(GROUP + 5, "five"), text(8)]
    assert briefly(pages(frame(39, told), frame(40, sent)), "members") == [
        (GROUP + 4, "four", False, [1420033, 1420999]),
        (GROUP + 5, "five", False, [7]),
        (8, "hello", False, None),
    ]


def test_all_sixteen_groups_are_open_across_the_end_of_the_hour():
    told = [join_group(100 + group, group, 1) for group in range(16)]
    heard = pages(frame(1919, told), frame(0), frame(1, [text(GROUP + at) for at in range(16)]))
    assert [page["members"] for page in heard] == [[100 + group] for group in range(16)]


def test_members_are_forgotten_with_their_frame_or_their_message():
    told, sent = [join_group(7, 0, 40)], [text(GROUP)]
    for later in (41, 128 + 40):
        heard = pages(frame(39, told), frame(later, [join_group(8, 0, later % 128), *sent]))
        assert heard[0]["members"] == [8]
    heard = pages(frame(39, told), frame(40, sent * 2))
    assert [page.get("members") for page in heard] == [[7], None]


def test_a_groups_frame_is_known_without_its_own_number():
    second = frame(40, [text(GROUP)])
    second[224:288:6] *= -1
    second[225:288:6] *= -1
    (page,) = pages(frame(39, [join_group(7, 0, 40)]), second)
    assert (page["members"], page["frame"]) == ([7], 40)


def test_a_message_in_fragments_keeps_its_members():
    first, last = alpha(GROUP, LONG_TEXT, most_words=30)
    heard = pages(frame(0, [join_group(7, 0, 1)]), frame(1, [first]), frame(2, [last]))
    assert briefly(heard, "members") == [(GROUP, LONG_TEXT, False, [7])]


def test_members_are_bounded():
    groups = Groups()
    for member in range(16 * 127):
        groups.join(member, join_group(1, member % 16, 1 + member // 16).vector, 0, 0)
    kept = [groups.take_members(GROUP + at % 16, 1 + at // 16) for at in range(16 * 127)]
    assert sum(map(len, kept)) == MOST_MEMBERS


def clocks(number, further_words, **options):
    events = events_in(audio(*[frame(number, Phase([], further_words).words())] * 2), **options)
    return [(event["clock"], event.get("zone_minutes")) for event in events[:-1]]


def test_the_real_date_and_time_words():
    real = (14 * 128 + 114, [0x124F18, 0x13B3A3])
    assert clocks(*real) == [("2024-09-04T07:59:30", None)]
    assert clocks(*real, utc_offset="+02:00") == [("2024-09-04T05:59:30Z", 120)]


@pytest.mark.parametrize(
    ("local", "zone", "is_summer", "expected"),
    [
        ("2026-01-01T00:31:15", 1, False, ("2025-12-31T23:31:15Z", 60)),
        ("2028-02-28T21:01:00", 27, True, ("2028-02-29T01:01:00Z", -240)),
        ("2047-07-01T12:01:45", 17, False, ("2047-07-01T06:16:45Z", 345)),
    ],
)
def test_the_year_wraps_and_the_zone_gives_utc(local, zone, is_summer, expected):
    assert clocks(0, words.time_words(datetime.fromisoformat(local), zone, is_summer)) == [
        expected
    ]


def test_the_time_of_the_cycles_first_frame_is_brought_forward():
    assert clocks(128 + 64, words.time_words(datetime(2026, 5, 6, 7, 4))) == [
        ("2026-05-06T07:06:00", None)
    ]


def test_an_impossible_date_gives_no_time():
    date, time = words.time_words(datetime(2026, 1, 31, 7, 4))
    assert clocks(0, [words.checked((date & ~15) + (1 << 17)), time]) == []
