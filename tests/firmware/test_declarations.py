"""What the receivers give and take is what their protocols declare."""

import ast
from pathlib import Path

import pytest

import pagetra_firmware
from fuzz.signals import SIGNALS
from pagetra_firmware.protocols import PROTOCOLS, declared_events, open_receiver, type_of


def is_declared(field, declared):
    return declared.is_metadata(field) or field in (declared.text, *declared.content)


@pytest.mark.parametrize("signal", SIGNALS, ids=str)
def test_every_field_that_comes_is_declared(signal):
    receiver = open_receiver(signal.mode, signal.source, signal.rate_hz, signal.options)
    for event in (*receiver.feed(signal.clean()), *receiver.flush()):
        assert event["type"] in declared_events(signal.mode)
        assert [field for field in event if not is_declared(field, type_of(event))] == []


@pytest.mark.parametrize("protocol", PROTOCOLS)
def test_every_field_that_the_source_can_set_is_declared(protocol):
    """That includes the fields of messages which our transmitters do not send."""
    fields = {
        node.slice.value
        for path in Path(pagetra_firmware.__file__).with_name(protocol).glob("*.py")
        for node in ast.walk(ast.parse(path.read_text()))
        if isinstance(node, ast.Subscript) and isinstance(node.ctx, ast.Store)
        if isinstance(node.slice, ast.Constant) and isinstance(node.slice.value, str)
    }
    types = declared_events(protocol).values()
    assert [field for field in fields if not any(is_declared(field, one) for one in types)] == []
