"""Faults that users have reported of other receivers."""

import numpy as np
import pytest

from pagetra.channel.link import as_samples
from pagetra.modes.pocsag.transmitter import (
    BATCH_SLOTS,
    IDLE_WORD,
    SYNC_WORD,
    Page,
    add_sync_words,
    batch_words,
    levels,
    page_words,
    transmission_bits,
)
from pagetra_firmware.protocols import open_receiver
from support.pocsag_signals import (
    BAUDS,
    HARD_PAGES,
    RATE_HZ,
    audio_of,
    decode,
    decode_bits,
    heard,
    on_air,
    page_audio,
    through_fm_receiver,
    whole,
)


def text_of(length):
    return "".join(chr(33 + 7 * i % 90) for i in range(length))


def noise(seconds, seed=0, size=1.0):
    return np.random.default_rng(seed).normal(0, size, int(seconds * RATE_HZ))


def test_every_length_keeps_its_last_character():
    pages = [Page(800 + length, text_of(length)) for length in range(1, 83)]
    assert heard(decode(page_audio(pages, 2400))) == whole(pages)


@pytest.mark.parametrize("baud", BAUDS)
@pytest.mark.parametrize("after", ["nothing", "silence", "noise", "stuck low", "stuck high"])
@pytest.mark.parametrize("page", [Page(8, text_of(42)), Page(9, text_of(37)[:35] + "ab")])
def test_a_page_that_ends_with_the_carrier_is_whole(baud, after, page):
    words = [IDLE_WORD] * (2 * (page.ric % 8)) + page_words(page)
    assert len(words) == BATCH_SLOTS
    tail = {
        "nothing": [],
        "silence": np.zeros(RATE_HZ),
        "noise": noise(1),
        "stuck low": -np.ones(RATE_HZ),
        "stuck high": np.ones(RATE_HZ),
    }[after]
    audio = np.concatenate([audio_of(add_sync_words(words), baud), tail])
    assert heard(decode(audio)) == whole([page])


def test_such_a_page_does_not_wait_for_the_end_of_input():
    page = Page(8, text_of(42))
    audio = np.concatenate([audio_of(add_sync_words(page_words(page))), noise(0.3)])
    assert heard(open_receiver("pocsag", "audio", RATE_HZ, {}).feed(as_samples(audio))) == whole(
        [page]
    )


@pytest.mark.parametrize("slot", range(16))
@pytest.mark.parametrize("content", [("Hi there",), ("1234567890" * 9, 0, "numeric"), ("", 2)])
def test_any_slot_gives_the_right_ric_and_crosses_batches(slot, content):
    page = Page(1245776 + slot // 2, *content)
    slots = [IDLE_WORD] * slot + page_words(page) + [IDLE_WORD]
    assert heard(decode(audio_of(add_sync_words(slots), 2400))) == whole([page])


def test_a_tone_in_the_last_slot_before_the_carrier_stops():
    page = Page(15, function=1)
    audio = audio_of(add_sync_words([IDLE_WORD] * 15 + page_words(page)))
    assert heard(decode(np.concatenate([audio, noise(1)]))) == whole([page])


@pytest.mark.parametrize("baud", BAUDS)
@pytest.mark.parametrize("sign", [1, -1])
def test_either_polarity_is_found_and_can_be_forced(baud, sign):
    audio = sign * page_audio(HARD_PAGES, baud)
    for signal in (audio, on_air(audio, baud, 20)):
        events = decode(signal)
        assert heard(events) == whole(HARD_PAGES)
        assert {(event["baud"], event["inverted"]) for event in events} == {(baud, sign < 0)}
    assert not decode(audio, polarity="normal" if sign < 0 else "inverted")
    assert not decode(audio, bauds=[other for other in BAUDS if other != baud])


@pytest.mark.parametrize("baud", BAUDS)
@pytest.mark.parametrize("dc", [1.01, -3, 10])
def test_tuning_error_as_dc(baud, dc):
    audio = np.concatenate([noise(0.3), page_audio(HARD_PAGES, baud) + dc, noise(0.3)])
    assert heard(decode(audio)) == whole(HARD_PAGES)


@pytest.mark.parametrize("baud", BAUDS)
@pytest.mark.parametrize("deviation_hz", [2500, 4000, 4500])
@pytest.mark.parametrize("offset_hz", [-4500, -2500, 0, 4000])
def test_tuning_error_and_deviation_in_iq(baud, deviation_hz, offset_hz):
    signal = on_air(page_audio(HARD_PAGES, baud), baud, 10.5, deviation_hz, offset_hz)
    assert heard(decode(signal)) == whole(HARD_PAGES)


def test_a_lead_in_at_another_rate():
    lead_in = audio_of([SYNC_WORD, IDLE_WORD], 512, preamble_bits=300)
    assert heard(decode(np.concatenate([lead_in, page_audio(HARD_PAGES)]))) == whole(HARD_PAGES)


@pytest.mark.parametrize("as_iq", [False, True])
def test_mixed_rates_back_to_back(as_iq):
    bauds = [1200, 4800, 512, 2400, 4800, 2400, 1200, 1200, 512]
    pages = [Page(100 + i, f"at {baud}") for i, baud in enumerate(bauds)]
    parts = [
        page_audio([page], baud, preamble_bits=64) for page, baud in zip(pages, bauds, strict=True)
    ]
    audio = np.concatenate(parts)
    events = decode(on_air(audio, 2400, 20) if as_iq else audio)
    assert heard(events) == whole([page for page in pages if page.text != "at 4800"])


@pytest.mark.parametrize("baud", BAUDS)
@pytest.mark.parametrize("preamble_bits", [0, 1, 8, 32, 33, 370])
def test_little_or_no_preamble(baud, preamble_bits):
    audio = page_audio(HARD_PAGES, baud, preamble_bits=preamble_bits)
    signal = on_air(audio, baud, 22, offset_hz=1000)
    for form in (audio, signal, through_fm_receiver(signal)):
        assert heard(decode(form)) == whole(HARD_PAGES)


@pytest.mark.parametrize("preamble_bits", [0, 7, 32, 64, 100, 512, 544, 576])
@pytest.mark.parametrize("cut_words", [0, 5])
def test_a_transmission_right_after_another(preamble_bits, cut_words):
    if cut_words and not preamble_bits:
        preamble_bits = 3  # with none at all, the sync word is a lawful address
    first, second = Page(17, "first"), Page(1234561, "second")
    bits = transmission_bits(batch_words([first])[: 17 - cut_words])
    bits = np.concatenate([bits, transmission_bits(batch_words([second]), preamble_bits)])
    assert heard(decode_bits(bits)) == whole([first, second])


def test_a_burst_of_pages_loses_none():
    pages = [Page(4520, f"{chr(32 + i % 90)}!Ofxt") for i in range(200)]
    assert [event["text"] for event in decode(page_audio(pages, 2400))] == ["News"] * 200


def test_long_pages():
    page = Page(1234564, text_of(4000))
    assert heard(decode(page_audio([page], 2400))) == whole([page])


def test_an_endless_page_is_cut_and_marked():
    (event,) = decode(page_audio([Page(16, text_of(6000))], 2400))
    assert event["damaged"]
    assert event["text"] == text_of(4285)


def test_text_on_function_0_and_digits_on_function_3():
    pages = [Page(16, "Fire at the mill", 0), Page(17, "0800 123 456", 0, "numeric")]
    pages += [Page(18, "112", 3, "numeric")]
    audio = page_audio(pages)
    assert heard(decode(audio, kinds={"18": "numeric"})) == whole(pages)
    assert [e["kind"] for e in decode(audio, kind="function")] == ["numeric", "numeric", "alpha"]
    assert [e["kind"] for e in decode(audio, kind="alpha")] == ["alpha"] * 3


@pytest.mark.parametrize(
    ("charset", "shown"),
    [
        ("US", "$@[\\]^`{|}~"),
        ("DE", "$@ÄÖÜ^`äöüß"),
        ("SE", "$@ÄÖÅ^`äöå~"),
        ("DK", "$@ÆØÅ^`æøå~"),
        ("FR", "£à°ç§^µéùè¨"),
        ("SI", "$ŽŠĐĆČžšđćč"),
    ],
)
def test_national_letters(charset, shown):
    assert decode(page_audio([Page(8, "$@[\\]^`{|}~")]), charset=charset)[0]["text"] == shown


@pytest.mark.parametrize("words_kept", [17, 9])
@pytest.mark.parametrize("filler", ["noise", "random bits", "stuck"])
def test_what_follows_a_transmission_makes_no_page(filler, words_kept):
    rng = np.random.default_rng(5)
    page = Page(16, "real")
    clean = audio_of(batch_words([page])[:words_kept], 2400, preamble_bits=64)
    tails = {
        "noise": lambda: rng.normal(0, 2, 9000),
        "random bits": lambda: levels(rng.integers(0, 2, 1000), 2400, RATE_HZ),
        "stuck": lambda: np.full(9000, rng.choice([-1.0, 1.0])),
    }
    audio = np.concatenate([part for _ in range(300) for part in (clean, tails[filler]())])
    assert heard(decode(audio)) == whole([page] * 300)


def test_tones_followed_by_an_idle_or_an_address():
    pages = [Page(8, function=1), Page(8, function=2), Page(9, "text"), Page(12, function=0)]
    events = decode(page_audio(pages))
    assert heard(events) == whole(pages)
    assert [event["kind"] for event in events] == ["tone", "tone", "alpha", "tone"]


def test_addresses_that_equal_fixed_words():
    pages = [
        Page(2045057, "like sync", 2),
        Page(2007666, "near idle"),
        Page(3, "12", 0, "numeric"),
    ]
    assert page_words(pages[0])[0] == SYNC_WORD
    assert heard(decode(np.concatenate([page_audio(pages[:1]), noise(1)]))) == whole(pages[:1])
    assert heard(decode(page_audio(pages))) == whole(pages)
