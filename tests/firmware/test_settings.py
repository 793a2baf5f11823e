import os

import pytest

from pagetra_firmware.settings import file as settings
from pagetra_firmware.settings.file import SettingsFile
from pagetra_firmware.settings.values import changed, default_settings

DEFAULTS = default_settings("pin")
PAGER = changed(DEFAULTS, {"pager": True, "rics": [1234567], "bauds": [512]})


@pytest.fixture
def file(tmp_path):
    file = SettingsFile(str(tmp_path))
    file.store(PAGER)
    return file


def test_every_flipped_or_missing_byte_is_noticed(file, tmp_path):
    path = tmp_path / "pagetra.settings"
    good = path.read_bytes()
    assert file.load(DEFAULTS) == PAGER
    for at in range(len(good)):
        for bad in (good[:at], good[:at] + bytes([good[at] ^ 1]) + good[at + 1 :]):
            path.write_bytes(bad)
            with pytest.raises(ValueError, match="corrupt"):
                file.load(DEFAULTS)


def test_a_cut_before_the_rename_leaves_the_old_settings(file, monkeypatch):
    monkeypatch.setattr(os, "rename", lambda *_: None)
    file.store(DEFAULTS)
    assert file.load(DEFAULTS) == PAGER


def test_a_setting_added_later_takes_its_default(file):
    assert file.load({**DEFAULTS, "later": 5}) == {**PAGER, "later": 5}


def test_a_newer_version_is_not_guessed_at(file, monkeypatch):
    monkeypatch.setattr(settings, "SETTINGS_VERSION", 0)
    with pytest.raises(ValueError, match="newer firmware"):
        file.load(DEFAULTS)


@pytest.mark.parametrize(
    ("changes", "cause"),
    [
        ({"colour": 1}, "no setting colour"),
        ({"trim_hz": True}, "type int"),
        ({"mode": "morse"}, "one of pocsag"),
        ({"frequency_hz": 439}, "from 100000000"),
        ({"rics": [1 << 21]}, "rics must be from 0 to 2097151"),
        ({"rics": list(range(33))}, "at most 32"),
        ({"pager": True, "rics": [1]}, "one bit rate"),
        ({"mode": "tetra", "front_end": "sx127x"}, "tetra; give --front-end iq or sx1255$"),
        ({"mode": "dmr", "front_end": "cc1101"}, "give --front-end adc or iq or sx1255$"),
        ({"mode": "dmr", "front_end": "adc", "pager": True}, "give --monitor"),
        ({"slot": 5}, "from 1 to 4"),
    ],
)
def test_refusals(changes, cause):
    with pytest.raises(ValueError, match=cause):
        changed(DEFAULTS, changes)
