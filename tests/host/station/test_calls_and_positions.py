"""Calls, positions and aliases in lines, logs, maps and the report."""

import json
import re

import pytest

from pagetra.outputs.plain import PlainLines, plain_line
from pagetra.station.rules_file import read_rules
from support.command_line import pagetra
from support.logs import exported, through_station


def event(kind, protocol="tetra", **fields):
    return {"type": kind, "protocol": protocol, "t": 1.0, **fields}


PARTIES = {"src": 1, "dst": 2}
PLACE = {"lat": -33.8568, "lon": 151.2153, "speed_kmh": 12.2, "heading_deg": 142.0}
EVENTS = [
    event("call", **PARTIES, group=True, slot=2, emergency=True, downlink_hz=422_012_500),
    event("call_end", **PARTIES, duration_s=8.1, cause=14),
    event("message", **PARTIES, **PLACE, data="0A00", reason=129),
    event("position", "dmr", **PARTIES, lat=48.8584, lon=-2.2945),
    event("alias", "dmr", **PARTIES, alias="<b>N0CALL</b>\x1b"),
    event("neighbour", cell_id=9, location_area=1031, downlink_hz=468_862_500),
    event("network_time", clock="2026-01-15T12:00:00Z", zone_minutes=-210),
    event("message", **PARTIES, text="Hel", part=1, parts=2),
    event("message", **PARTIES, data="82100005", delivery_status=0, reference=5),
    event("message", **PARTIES, status=0x7F05, short_report=3, reference=5),
    event("overrun", lost_ms=45, by_log=True),
]


def test_lines():
    assert [plain_line(one).split(maxsplit=3)[3] for one in EVENTS] == [
        "call     1 to group 2  slot 2  422.0125 MHz  [emergency]",
        "call     1 to 2  ended after 8.1 s by the network",
        "message  1 to 2  [at 33.85680 S, 151.21530 E, 12 km/h, heading 142]",
        "position 1 to 2  at 48.85840 N, 2.29450 W",
        "alias    1 to 2  <b>N0CALL</b><ESC>",
        "neighbour cell 9  area 1031  468.8625 MHz",
        "time     the network's clock says 2026-01-15T12:00:00Z; local time is UTC-03:30",
        "message  1 to 2  [part 1 of 2] Hel",
        "message  1 to 2  [report on text 5: received]",
        "message  1 to 2  [report on text 5: read]",
        "overrun  the board wrote its log, and lost 45 ms of signal",
    ]


def test_quality_is_shown_when_it_changes():
    usual = {"locked": True, "level_db": -20.0, "offset_hz": 10, "bler": 0.0}
    changes = [{}, {"level_db": -22.0}, {"bler": 0.02}, {"bler": 0.03}, {}, {"level_db": -27.0}]
    line_of = PlainLines()
    shown = [bool(line_of(event("quality", **usual | change))) for change in changes]
    assert shown == [True, False, True, False, True, True]
    assert "lost" in line_of(event("quality", locked=False))


@pytest.fixture
def log(tmp_path):
    through_station(EVENTS, log_path=tmp_path / "heard.db")
    return tmp_path / "heard.db"


def test_geojson(log):
    features = json.loads(pagetra("log", "export", log, "--output", "geojson").out)["features"]
    points = [feature["geometry"]["coordinates"] for feature in features]
    assert points == [[151.2153, -33.8568], [-2.2945, 48.8584]]
    assert features[0]["properties"].keys() >= {"src", "time", "speed_kmh"}
    empty = pagetra("log", "export", log, "--output", "geojson", "--type", "call")
    assert (json.loads(empty.out)["features"], "position" in empty.err) == ([], True)


def test_positions_and_aliases_are_content(tmp_path):
    through_station(EVENTS, log_path=tmp_path / "heard.db", metadata_only=True)
    stored = exported(tmp_path / "heard.db")
    assert not {name for one in stored for name in one} & {*PLACE, "alias", "data"}
    assert [one["type"] for one in stored[:7] if "withheld" in one] == [
        "message",
        "position",
        "alias",
    ]
    assert all(map(plain_line, stored))


def test_the_report_lists_calls_and_neighbours(log):
    page = pagetra("log", "report", log).out
    for words in ("emergency, group, slot 2", "ended after 8.1 s", "468.86250 MHz", "33.85680 S"):
        assert words in page
    assert "<b>" not in page


def test_the_details_of_a_call_follow_its_filter_and_raise_no_alert(tmp_path):
    path = tmp_path / "rules.toml"
    path.write_text('[[ignore]]\naddresses = [1]\n[[alert]]\ncommand = ["true"]')
    rules = read_rules(str(path))
    assert [rules.keeps(one) for one in EVENTS[:6]] == [False] * 5 + [True]
    assert [rules.alerts[0].match.fits(one) for one in EVENTS[:5]] == [
        True,
        False,
        True,
        False,
        False,
    ]


def test_the_report_puts_messages_first_and_has_no_empty_section(log):
    page = pagetra("log", "report", log).out
    assert re.findall('<section id="(.*?)"', page) == ["messages", "traffic", "neighbours"]
