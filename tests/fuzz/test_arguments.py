"""Any value for an option of `encode`, `fec` or `sim` is used, or refused in one line."""

import click
import pytest

from fuzz.mutation import EDGES
from pagetra import cli
from pagetra_firmware.protocols import PROTOCOLS
from support.command_line import pagetra

_WORDS = ["", "nan", "inf", "1e-320", "1e999", "0.5", "-0.5", "²", "٣", "1,1", "1:2:0", "9" * 5000]
_WORDS += ["TU0", "HT999", "100G", "all", "\udcff"]
# Their large values are allowed, and take their time; others name places to write.
_LEFT_ALONE = {"--frames", "--workers", "--board", "--plot", "--checkpoint", "--out-dir"}
_BRIEF = "--workers 1 --frames 1 --ebn0 9"
COMMANDS = [
    *(f"encode --mode {mode} --ric 8 --text Hi signal.wav" for mode in PROTOCOLS),
    "fec decode turbo --k 2 values",
    "fec encode viterbi --k 3 values",
    *(f"sim {name} {_BRIEF}" for name in ("viterbi", "turbo --k 40", "trellis", "tetra", "teds")),
    f"sim dmr {_BRIEF}",
    f"sim pocsag {_BRIEF} --receiver iq --baud 2400",
]


def options_of(words):
    command = cli.pagetra
    for word in words:
        if isinstance(command, click.Group):
            command = command.get_command(click.Context(command), word)
    options = [one for one in command.params if isinstance(one, click.Option) and not one.is_flag]
    return [one.opts[0] for one in options if one.opts[0] not in _LEFT_ALONE]


@pytest.mark.parametrize("command", COMMANDS)
def test_options(rounds, tmp_path, monkeypatch, command):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "values").write_text("1 " * 15)
    words = command.split()
    assert pagetra(*words).status == 0
    for rng in rounds(12):
        option = rng.choice(options_of(words))
        values = [edge for edge in EDGES if option != "--rate" or edge < 2**20]
        result = pagetra(*words, option, value := rng.choice(rng.choice([values, _WORDS])))
        assert result.status == 0 or result.is_refusal(""), (option, value, result)
