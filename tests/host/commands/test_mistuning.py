"""I/Q that is off tune gives its messages, or a hint that leads to them."""

import re

import numpy as np
import pytest

from pagetra.channel.link import as_samples
from support.command_line import decoded
from support.crowds import MODES, messages_in, on_air, sender
from support.lengths import brief_and_full


def offset_in(hint):
    (offset_hz,) = re.findall(r"at ([-+]\d+) Hz \(give that --offset", hint)
    return int(offset_hz)


def test_dmr_5_khz_off_tune_gets_its_offset(invented):
    path = invented("dmr_5khz_off_48k.cs16")
    offset_hz = offset_in(decoded(path, "--mode=dmr").err)
    call, *_ = decoded(path, "--mode=dmr", f"--offset={offset_hz}").events("call")
    assert (offset_hz, call["src"], call["dst"]) == (5000, 2345001, 99)


@pytest.mark.parametrize("mode", [*MODES, "teds"])
@brief_and_full("step_hz", 2300, 250)
def test_no_tuning_error_gives_neither_messages_nor_their_offset(tmp_path, mode, step_hz):
    path = tmp_path / "channel_48k.cs16"
    for error_hz in range(500, 12_000, step_hz):
        rng = np.random.default_rng(error_hz)
        offset_hz, snr_db = error_hz * rng.choice([-1, 1]), rng.uniform(15, 35)
        one = sender(mode, rng, offset_hz=offset_hz, snr_db=snr_db, start_s=0.2)
        path.write_bytes(as_samples(on_air([one], 48_000, rng)))
        result = decoded(path, "--mode", mode)
        if not messages_in(result.records):
            result = decoded(path, "--mode", mode, f"--offset={offset_in(result.err)}")
            assert [event["text"] for event in messages_in(result.records)] == one.texts


def test_a_signal_off_tune_is_named_though_another_is_stronger(tmp_path):
    rng, path = np.random.default_rng(1), tmp_path / "band_240k.cs16"
    wanted = sender("dmr", rng, offset_hz=45_200, snr_db=15)
    other = sender("pocsag", rng, offset_hz=-70_000, snr_db=40)
    path.write_bytes(as_samples(on_air([wanted, other], 240_000, rng)))
    hint = decoded(path, "--mode=dmr", "--offset=50k").err
    assert offset_in(hint) == pytest.approx(45_200, abs=100)


@pytest.mark.parametrize("mode", MODES)
def test_a_weak_signal_in_tune_is_not_called_off_tune(tmp_path, mode):
    rng, path = np.random.default_rng(1), tmp_path / "channel_48k.cs16"
    for snr_db in range(-1, 10, 3):
        path.write_bytes(as_samples(on_air([sender(mode, rng, snr_db=snr_db)], 48_000, rng)))
        assert "give that --offset" not in decoded(path, "--mode", mode).err
