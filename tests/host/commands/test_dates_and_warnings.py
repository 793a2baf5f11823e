"""`--timestamp`, the forms of `log export`, and warnings of rules that cannot be meant."""

import pytest

from pagetra.outputs.times import now_ms, parse_time_ms
from support.command_line import decoded, pagetra


@pytest.fixture
def page(tmp_path):
    pagetra("encode", "--ric", 8, "--text", "a fire here", tmp_path / "page.wav")
    return tmp_path / "page.wav"


def test_timestamps(page):
    before_ms = now_ms()
    times = [
        decoded(page, "--timestamp").records[0]["time"],
        pagetra("decode", page, "--timestamp", "--output", "csv")
        .out.splitlines()[1]
        .split(",")[0],
        pagetra("decode", page, "--timestamp").out[:20],
    ]
    assert all(before_ms - 1000 <= parse_time_ms(time) <= now_ms() for time in times)
    assert "time" not in decoded(page).records[0]


@pytest.mark.parametrize(("quote", "warnings"), [('"', ["backspace", "dropped all"]), ("'", [])])
def test_a_pattern_in_the_wrong_quotes(page, tmp_path, quote, warnings):
    rules = tmp_path / "rules.toml"
    rules.write_text(f"[[keep]]\npattern = {quote}\\bfire\\b{quote}\n")
    result = pagetra("decode", page, "--rules", rules)
    assert ("fire" in result.out) == (not warnings)
    for words, line in zip(warnings, result.err.splitlines(), strict=True):
        assert words in line


def test_export_as_text_and_by_protocol(page, tmp_path):
    log = tmp_path / "heard.db"
    line = pagetra("decode", page, "--log", log).out
    export = ("log", "export", log, "--output", "text", "--protocol")
    assert pagetra(*export, "pocsag").out[21:] == line
    assert pagetra(*export, "dmr").out == ""
    assert "add --output csv" in pagetra("log", "export", log, "--to", tmp_path / "a.csv").err
    assert not pagetra("log", "export", log, "--to", tmp_path / "a.json").err


def test_a_plot_without_any_error(tmp_path):
    options = ("--k", 40, "--ebn0", "9:10:1", "--frames", 10, "--workers", 1)
    assert pagetra("sim", "viterbi", *options, "--plot", tmp_path / "a.png").status == 0
    assert (tmp_path / "a.png").stat().st_size > 10_000
