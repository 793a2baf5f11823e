"""A collector's judgement of what stations send, and `log merge`."""

import random
import sqlite3
from contextlib import ExitStack, closing

import pytest

from pagetra.outputs.times import now_ms, parse_time_ms
from pagetra.station import StationOptions, open_station
from pagetra.station.gathering import collector as collector_module
from pagetra.station.gathering import roster
from pagetra.station.live import index as index_module
from pagetra.station.live.index import Index
from pagetra.station.live.views import Views
from pagetra.station.names.directory import Names
from support.collector_bench import Bench
from support.command_line import pagetra
from support.logs import (
    HOSTILE_TEXTS,
    cell,
    exported,
    group,
    message,
    page,
    texts,
    through_station,
)
from support.running import Running, logged
from support.waiting import wait_until

FIRE = "Fire at the mill, all crews"


@pytest.fixture
def bench(log, monkeypatch):
    with closing(Bench(log, monkeypatch)) as bench:
        yield bench.start()


@pytest.fixture
def index(bench, log, monkeypatch):
    monkeypatch.setattr(index_module, "_COLLECTOR_TIMEOUT_MS", 10**9)
    with closing(Index(str(log), Names())) as index:
        yield index


def shown(index, **given):
    index.catch_up()
    return [one for _, one in index.newest(index.terms.parse_search(given, True), 100)]


def hearers(event):
    return [hearing["station"] for hearing in event.get("heard_by", [event])]


def alerting(rules, more=""):
    return str(rules(f"recent_s = 86400\n[[alert]]\ncommand = ['true']\n{more}"))


@pytest.mark.parametrize("flawed", [FIRE.replace("mill", "m#l?"), FIRE[:9]])
@pytest.mark.parametrize("order", [1, -1])
def test_a_good_copy_wins_and_all_is_told_once(bench, index, log, rules, flawed, order):
    bench.start(rules_path=alerting(rules))
    copies = [("hill", page(flawed, damaged=True, snr_db=4.0)), ("mast", page(FIRE, snr_db=21.0))]
    for at_s, copy in enumerate([*copies[::order], ("quay", page(FIRE, rssi_dbm=-90))]):
        bench.send(*copy, at_s)
        assert not shown(index)
    bench.settle()
    bench.close()
    assert bench.printed == bench.alerted == exported(log) == shown(index, station="hill")
    (event,) = bench.printed
    assert (event["text"], event["damaged"], event["station"]) == (FIRE, False, "mast")
    assert {one["station"]: (one.get("snr_db"), one["damaged"]) for one in event["heard_by"]} == {
        "hill": (4, True),
        "mast": (21, False),
        "quay": (None, False),
    }
    assert {one.station: (one.count, one.error_rate()) for one in index.overview.channels} == {
        "hill": (1, "100% damaged"),
        "mast": (1, "0% damaged"),
        "quay": (1, "0% damaged"),
    }


@pytest.mark.parametrize(("condition", "was_damaged"), [("", True), ("damaged = false", False)])
def test_a_late_good_copy_mends_the_log_and_page_and_no_alert_comes_twice(
    bench, index, rules, condition, was_damaged
):
    bench.start(rules_path=alerting(rules, condition))
    bench.send("hill", page(FIRE[:9], damaged=True))
    bench.settle()
    assert texts(shown(index)) == [FIRE[:9]]
    bench.send("mast", page(FIRE), at_s=1)
    bench.settle()
    bench.close()
    assert (len(bench.printed), [one["damaged"] for one in bench.alerted]) == (1, [was_damaged])
    assert texts(shown(index)) == texts(shown(index, text="crews")) == [FIRE]


def test_what_is_not_the_same_message_stays_apart(bench, log):
    bench.send("mast", page(FIRE))
    bench.send("mast", page(FIRE), at_s=5)  # It was sent again.
    bench.send("hill", page(FIRE), at_s=5)
    bench.send("quay", page(FIRE), at_s=60)
    bench.send("quay", page(FIRE, ric=9))
    bench.send("quay", page(f"{FIRE} 2"))
    bench.send("quay", page("Weekly t#st", damaged=True))
    for station in ("mast", "hill"):
        bench.send(station, cell())
    assert [hearers(one) for one in logged(log)] == [["mast"], ["mast", "hill"], *[["quay"]] * 4]
    assert len(logged(log, "cell")) == 2


def test_the_rules_window_also_joins_a_stations_own_repeats(bench, log, rules):
    bench.start(rules_path=str(rules("duplicate_window_s = 60\n[[ignore]]\ntext = 'test'")))
    for station, at_s in (("mast", 0), ("mast", 30), ("hill", 50), ("mast", 200)):
        bench.send(station, page(FIRE), at_s)
    bench.send("mast", page("A test"))
    assert [hearers(one) for one in logged(log)] == [["mast", "mast", "hill"], ["mast"]]


def test_a_copy_that_comes_again_is_known_after_a_restart_but_a_new_logs_ids_are_not(bench, log):
    desktop = bench.send("mast", page("one", id=1))
    bench.raw("pico/pocsag/page", page("two", board="b", sequence=7))
    bench.start()  # before either was printed
    bench.raw("mast/pocsag/page", desktop)
    bench.send("pico", page("two", board="b", sequence=7))  # It knows the time by now.
    bench.send("mast", page("one", id=1), at_s=1)
    bench.settle()
    bench.start().settle()
    assert texts(logged(log)) == texts(bench.printed) == ["one", "two", "one"]


@pytest.mark.parametrize(
    "given",
    [{}, {"undated": True}, {"time": "soon"}, {"time": "1970-01-01"}, {"time": "9999-01-01"}],
)
def test_a_date_that_is_missing_or_cannot_be_right_gives_way_to_the_arrival(bench, log, given):
    before_ms = now_ms()
    for _ in range(2):
        bench.raw("pico/pocsag/page", page(id=1, **given))
    (event,) = logged(log)
    assert (event["undated"], event.get("first_time")) == (True, given.get("time"))
    assert before_ms <= parse_time_ms(event["time"]) <= now_ms()


def test_a_backlog_raises_no_alarm(bench, rules):
    bench.start(rules_path=alerting(rules))
    bench.send("mast", page(), at_s=-100_000)
    bench.settle()
    bench.close()
    assert (bench.printed[0]["old"], bench.alerted) == (True, [])


def test_metadata_only_keeps_the_text_for_the_terminal_alone(bench, log):
    bench.start(metadata_only=True)
    for station in ("mast", "hill"):
        bench.send(station, page("SECRET"))
    bench.settle()
    bench.close()
    assert [(one["text"], hearers(one)) for one in bench.printed] == [("SECRET", ["mast", "hill"])]
    assert b"SECRET" not in log.read_bytes()


def test_no_station_speaks_for_another(bench, log):
    bench.send("mast", page(station="hill", heard_by=[{"station": "quay"}]))
    assert hearers(*logged(log)) == ["mast"]


def test_whatever_is_sent_the_log_can_be_exported_and_shown(bench, index, log, capsys):
    for payload in (b"\xff", b"[1]", b"[" * 60_000, b"{}", b"1" * 9000, page("x" * 70_000)):
        bench.raw("mast/pocsag/page", payload)
        bench.raw("hill/status", payload)
    assert not logged(log)
    assert capsys.readouterr().err.count("station mast: left a message out") == 1
    chance = random.Random(1)
    values = [None, True, -1, 2**61, 10**30, 1e18, float("nan"), "", [], ["x"], [1], {"a": 1}]
    kinds = [
        page(name="n", frequency_hz=1, snr_db=1.0, board="b", sequence=1, channel_name="c"),
        group([1, 2], member_names=["a", "b"], member_agencies=["", ""]),
        message(lat=1.0, lon=2.0, speed_kmh=1, heading_deg=2, parts=2, part=1, service="s"),
        message(short_report=1, delivery_status=1, joined=True, parts=1, status=1, data="00"),
        message(type="call_end", cause=1, duration_s=1.0, slot=1, downlink_hz=1, group=True),
        cell(downlink_hz=1, location_area=1, encrypted=True),
        cell(type="neighbour", cell_id=1),
        cell(type="quality", ber=0.1, bler=0.1, locked=True, level_db=1.0, offset_hz=1),
        cell(type="summary", blocks_ok=1, blocks_failed=1),
        cell(type="overrun", lost_ms=1),
    ]
    for kind in kinds:
        for name in (*kind, "time", "id"):
            for value in chance.sample(values, 5) + chance.sample(HOSTILE_TEXTS, 1):
                bench.send("mast", kind | {name: value})
            bench.send("hill", {one: kind[one] for one in kind if one != name})
    bench.settle()
    assert 100 < len(bench.printed) < 700
    for form in ("json", "csv", "text", "geojson"):
        assert pagetra("log", "export", log, "--output", form).status == 0
    assert pagetra("log", "report", log).status == 0
    index.catch_up()
    views = Views(index, None)
    rows = views.rows(index.newest(index.terms.parse_search({}, True), 10_000))
    assert "<script>" not in rows + views.station(0)


def test_the_page_lists_the_stations_and_their_states(bench, index, monkeypatch):
    monkeypatch.setattr(roster, "MOST_STATIONS", 6)
    bench.raw("gone/status", {"state": "online"})
    bench.raw("gone/status", b"")
    bench.raw("mast/status", {"state": "online", "input": "receiving"})
    bench.raw("pico/status", {"state": "online"})
    bench.raw("hill/status", {"state": "online", "input": "dongle lost"})
    bench.raw("quay/status", {"state": "offline"})
    bench.raw("moor/status", {"state": "online", "time": "2025-03-01"}, is_retained=True)
    bench.raw("weir/status", {"state": "online", "input": HOSTILE_TEXTS[0]})
    bench.raw("more/status", {"state": "online"})
    table = Views(index, None).station(0).partition('id="stations"')[2].partition("</table>")[0]
    states = {"mast": "Receiving", "pico": "Online", "hill": "Dongle lost", "quay": "Offline"}
    states |= {"moor": "Silent", "weir": "&lt;script&gt;"}
    rows = table.split("<tr>")[2:]
    assert len(rows) == len(states)
    assert all(any(f">{one}<" in row and states[one] in row for row in rows) for one in states)


def test_pruning_leaves_nothing_of_a_message_behind(bench, log):
    for at_s in (-200_000, 0):
        for station in ("mast", "hill"):
            bench.send(station, page(), at_s)
    pagetra("log", "prune", log, "--older-than", "1d")
    with closing(sqlite3.connect(log)) as tables:
        for table in ("copies", "likenesses"):
            assert tables.execute(f"SELECT DISTINCT event_id FROM {table}").fetchall() == [(2,)]


def test_what_overflows_the_brokers_queue_is_fetched_but_nothing_from_before(
    broker, log, tmp_path
):
    broker.start(settings="max_queued_messages 5")
    own = {"log_path": str(tmp_path / "mast.db"), "station_name": "mast"}
    through_station([page("private")], **own)
    pages = [page(f"page {number}") for number in range(30)]
    with (
        Running(tmp_path, "collector", "collect", "--mqtt", broker.url, "--log", log) as collector,
        ExitStack() as stack,
    ):
        collector.wait_until(lambda: "collecting" in collector.told)
        options = StationOptions(mqtt_url=broker.url, **own)
        station = stack.enter_context(open_station(options, lambda event: None))
        too_large = [("pagetra/hill/pocsag/page", page("x" * size)) for size in (10**5, 10**6)]
        broker.publish(("pagetra/mast/last", page("retained")), retain=True)
        broker.publish(*too_large, ("pagetra/mast/resend", {"after": 0}))
        station.add_many(pages[:1])
        collector.wait_until(lambda: logged(log))
        collector.kill()
        station.add_many(pages[1:])
        wait_until(lambda: not station.store.count_queued("127.0.0.1/pagetra/mast"))
        collector.start()
        collector.wait_until(lambda: len(logged(log)) >= len(pages))
        assert collector.end() == 130
        assert "65536 bytes" in collector.told
    assert sorted(texts(logged(log))) == sorted(texts(pages))


def test_what_the_disk_has_not_taken_is_not_acknowledged(broker, log, monkeypatch):
    def fail(*_):
        raise sqlite3.OperationalError("disk I/O error")

    def stop_after_a_page(*_):
        monkeypatch.setattr("pagetra.files.stopping.STOP.is_asked", True)

    broker.start()
    sends = [lambda: broker.publish(("pagetra/mast/pocsag/page", page(FIRE)))]
    monkeypatch.setattr(collector_module, "tell", lambda _: sends and sends.pop()())
    with monkeypatch.context() as patch:
        patch.setattr(roster.Roster, "save", fail)
        assert pagetra("collect", "--mqtt", broker.url, "--log", log).status == 1
    assert not logged(log)
    monkeypatch.setattr(roster.Roster, "save", stop_after_a_page)
    printed = pagetra("collect", "--mqtt", broker.url, "--log", log).out
    assert ("mast: " in printed, FIRE in printed, texts(logged(log))) == (True, True, [FIRE])


def test_collect_names_what_it_lacks(log):
    assert pagetra("collect", "--log", log).is_refusal("--mqtt URL")


def test_logs_merge_as_a_collector_would_and_again_without_change(tmp_path, log):
    def at(second):
        return {"time": f"2025-03-01T12:00:{second:02}.000Z"}

    mast, hill, both = (tmp_path / name / "heard.db" for name in ("mast", "hill", "both"))
    for path in (mast, hill, both):
        path.parent.mkdir()
    through_station([page(FIRE[:9], damaged=True, **at(1)), page("A", **at(20))], log_path=mast)
    through_station([page(FIRE, **at(2)), cell(**at(3)), page("B", **at(30))], log_path=hill)
    assert ": 2 new, 1 heard" in pagetra("log", "merge", mast, hill, "--to", both).err
    merged = exported(both)
    assert (texts(merged), hearers(merged[0])) == ([FIRE, "A", "B"], ["mast-heard", "hill-heard"])
    assert pagetra("log", "merge", hill, mast, "--to", both).err.count(": 0 new") == 2
    assert pagetra("log", "merge", both, hill, mast, "--to", log).status == 0
    assert exported(log) == exported(both) == merged
    assert pagetra("log", "merge", hill, "--to", mast).status == 0
    assert texts(exported(mast)) == texts(merged)
    assert pagetra("log", "merge", hill, "--to", hill).is_refusal("itself")
    assert pagetra("log", "merge", tmp_path / "no", "--to", tmp_path / "new").is_refusal("path")
    assert not (tmp_path / "new").exists()


def test_a_stations_log_adds_to_a_collectors_only_what_that_missed(bench, log, tmp_path):
    through_station([page("A"), page("B")], log_path=tmp_path / "own.db", station_name="mast")
    bench.raw("mast/pocsag/page", exported(tmp_path / "own.db")[0] | {"id": 1})
    bench.close()
    pagetra("log", "merge", tmp_path / "own.db", "--to", log)
    assert [(one["text"], hearers(one)) for one in exported(log)] == [
        ("A", ["mast"]),
        ("B", ["mast"]),
    ]


@pytest.mark.parametrize(
    "event",
    [message(members=[1]), page(heard_lat=1.0), page(heard_lat="", heard_lon="")],
)
def test_an_odd_field_does_not_stop_an_export_or_a_report(bench, log, event):
    bench.send("mast", event)
    assert pagetra("log", "export", log, "--output", "text").out.count("\n") == 1
    assert pagetra("log", "report", log).status == 0


def test_what_metadata_only_would_leave_unreadable_is_refused(bench, log, capsys):
    bench.start(metadata_only=True)
    bench.send("mast", page(protocol="tetra"))
    bench.send("mast", page(ric=9))
    assert "left a message out, as it lacks" in capsys.readouterr().err
    assert "RIC       9" in pagetra("log", "export", log, "--output", "text").out
