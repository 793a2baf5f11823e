import pytest

from pagetra.modes.pocsag.transmitter import Page
from support.pocsag_signals import decode, page_audio


def event_for(*page, **options):
    (event,) = decode(page_audio([Page(*page)], 2400), **options)
    return event


@pytest.mark.parametrize(
    ("page", "clock"),
    [
        ((2504, "005907   030119", 0, "numeric"), "2019-01-03T00:59:07Z"),
        ((200, "XTIME=0059030119XTIME=0059030119"), "2019-01-03T00:59:00Z"),
        ((208, "XTIME=0059030119XTIME=0059030119"), "2019-01-03T00:59:00"),
        ((216, "YYYYMMDDHHMMSS190103005900"), "2019-01-03T00:59:00Z"),
        ((224, "YYYYMMDDHHMMSS190103005900"), "2019-01-03T00:59:00"),
        ((200, "XTIME=0059031319"), None),
        ((200, "XTIME=00-9030119"), None),
        ((216, "YYYYMMDDHHMMSS19"), None),
        ((201, "XTIME=0059030119"), None),
    ],
)
def test_time_pages(page, clock):
    event = event_for(*page)
    assert event.get("clock") == clock
    assert event["text"] == page[1]


def test_a_rubric_item_is_shifted_before_the_character_set_applies():
    event = event_for(4520, " !Hs~\x7ff", charset="DE")
    assert (event["rubric"], event["item"], event["text"]) == (1, 1, "Grüße")


def test_a_rubric_name():
    event = event_for(4512, "1$*Ofxt")
    assert (event["rubric"], event["text"]) == (5, "News")
    assert "item" not in event


def test_shifting_can_be_forced_or_refused():
    assert event_for(99, "Uftu", kinds={"99": "skyper"})["text"] == "Test"
    assert event_for(4520, " !Uftu", kind="alpha")["text"] == " !Uftu"


@pytest.mark.parametrize("padding", ["\0\0", "\x04\x04", "\x03", "\x17"])
def test_only_trailing_padding_is_stripped(padding):
    event = event_for(8, f"a\0b{padding}")
    assert event["text"] == "a\0b"
    assert event["raw"].startswith(f"a\0b{padding}")
