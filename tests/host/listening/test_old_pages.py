"""What a board stored long ago is logged and shown, and raises no alarm."""

import json
import sys

import pytest

from pagetra.outputs.times import now_ms
from pagetra.station import station
from support.command_line import pagetra
from support.logs import exported, texts
from support.waiting import HANG_S


@pytest.fixture
def alerted(tmp_path):
    """The rules, and a function that gives the texts for which their alert has run."""
    path, rules = tmp_path / "alerts", tmp_path / "rules.toml"
    path.touch()
    script = f"import sys; open({str(path)!r}, 'a').write(sys.stdin.read())"
    command = json.dumps([sys.executable, "-S", "-c", script])
    rules.write_text(f"[[alert]]\ncommand = {command}\ntimeout_s = {HANG_S}\n")
    return rules, lambda: [json.loads(line)["text"] for line in path.read_text().splitlines()]


@pytest.fixture
def ten_minutes_later(monkeypatch):
    monkeypatch.setattr(station, "now_ms", lambda: now_ms() + 600_000)


def listen(cable, log, *options):
    def script():
        yield from cable.pause()
        yield from cable.send("live")

    cable.script = script()
    return pagetra("listen", "--board", "fake", "--log", log, "--count", 1, *options)


@pytest.mark.usefixtures("ten_minutes_later")
def test_only_the_live_page_alerts_counts_and_reaches_multimons_readers(cable, log, alerted):
    cable.hear_alone("stale 1", "stale 2")
    result = listen(cable, log, "--rules", alerted[0], "--output", "multimon")
    assert (result.out.count("\n"), "live" in result.out, alerted[1]()) == (1, True, ["live"])
    assert sorted(texts(exported(log))) == ["live", "stale 1", "stale 2"]
    assert not any({"old", "stored"} & event.keys() for event in exported(log))


@pytest.mark.usefixtures("ten_minutes_later")
def test_stored_pages_are_shown_with_their_date(cable, log):
    cable.hear_alone("stale")
    stale, live = listen(cable, log).out.splitlines()
    assert (stale[:2], stale[19], live[:2]) == ("20", "Z", "  ")


@pytest.mark.usefixtures("ten_minutes_later")
@pytest.mark.parametrize(("setting", "expected"), [("", []), ("recent_s = 900\n", ["stored"])])
def test_a_pull_alerts_only_for_what_is_recent(cable, log, alerted, setting, expected):
    rules, texts_alerted = alerted
    rules.write_text(setting + rules.read_text())
    cable.hear_alone("stored")
    assert pagetra("log", "pull", log, "--board", "fake", "--rules", rules).status == 0
    assert texts_alerted() == expected


def test_a_page_of_unknown_age_is_not_recent(cable, log, alerted):
    cable.hear_alone("before the restart", then_ms=10_000)
    cable.restart_board()
    assert listen(cable, log, "--rules", alerted[0]).out.startswith("date unknown")
    assert alerted[1]() == ["live"]
