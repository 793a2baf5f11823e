"""Every command's --help has an example that parses, its choices, and a whole summary."""

import re
import shlex

import click
import pytest

from pagetra import cli
from support.command_line import pagetra


def commands(command=cli.pagetra, path=()):
    yield path, command
    if isinstance(command, click.Group):
        context = click.Context(command)
        for name in command.list_commands(context):
            yield from commands(command.get_command(context, name), (*path, name))


COMMANDS = dict(commands())


@pytest.mark.parametrize("path", COMMANDS, ids=" ".join)
def test_help_has_an_example_and_cuts_nothing_off(path, monkeypatch):
    monkeypatch.setenv("COLUMNS", "80")
    text = pagetra(*path, "--help").out
    assert "..." not in text.partition("\nCommands:")[2]
    examples = [tuple(shlex.split(line)) for line in re.findall(r"^    pagetra (.*)", text, re.M)]
    assert examples
    for words in examples:
        assert words[: len(path)] == path
        depth = 2 if words[:2] in COMMANDS else 1
        command = COMMANDS[words[:depth]]
        assert command.make_parser(click.Context(command, **command.context_settings)).parse_args(
            list(words[depth:])
        )


def test_choices_that_are_arguments_are_named():
    assert all(name in pagetra("fec", "-h").out for name in ("bch", "viterbi", "turbo", "trellis"))
    text = pagetra("bench", "-h").out
    assert all(name in text for name in ("decode.cu8", "load.dmr", "air.dmr", "memory.pager"))
