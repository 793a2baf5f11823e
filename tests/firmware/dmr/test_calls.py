import pytest

from pagetra.modes.dmr.signalling import call
from support.dmr_packets import DST, SRC, Slot, silence, with_byte

HEADERS, TERMINATORS = call(SRC, DST, True)
SPEECH = ["voice", *[None] * 5] * 12


@pytest.mark.parametrize(
    ("bursts", "call_count"),
    [
        pytest.param(HEADERS + SPEECH + TERMINATORS * 50, 1, id="whole"),
        pytest.param(SPEECH + TERMINATORS * 50, 1, id="joined late"),
        pytest.param(HEADERS + SPEECH + silence(2) + SPEECH + TERMINATORS, 1, id="fade"),
        pytest.param([*TERMINATORS, "voice", *TERMINATORS], 1, id="false voice sync"),
        pytest.param((HEADERS + TERMINATORS) * 2, 2, id="again at once"),
        pytest.param((HEADERS + SPEECH + [None]) * 2, 2, id="terminator lost"),
        pytest.param(HEADERS + SPEECH + HEADERS[:1] + SPEECH, 1, id="header within speech"),
        pytest.param((SPEECH + TERMINATORS) * 2, 2, id="headers lost"),
        pytest.param((TERMINATORS + silence(5)) * 2, 2, id="again later"),
        pytest.param(HEADERS + call(SRC + 1, DST, True)[1], 2, id="another caller"),
        pytest.param([with_byte(TERMINATORS[0], 0, 0x30)], 0, id="data terminator"),
    ],
)
def test_one_event_a_call(bursts, call_count):
    assert len(Slot().hear(bursts)) == call_count


def test_fields():
    (event,) = Slot().hear([with_byte(call(SRC, DST, False)[0][0], 2, 0xC0)])
    parties = {"src": SRC, "dst": DST, "group": False}
    assert event == {"type": "call", **parties, "emergency": True, "encrypted": True}
