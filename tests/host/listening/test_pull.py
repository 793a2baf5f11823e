import shutil
from functools import partial

from pagetra.outputs.times import now_ms, parse_time_ms
from pagetra_firmware.log import journal
from pagetra_firmware.log.ring import Ring
from support.command_line import pagetra
from support.logs import SAFE_WITHIN_MS

TEXTS = [f"page {number}" for number in range(40)]


def pull(log):
    return pagetra("log", "pull", log, "--board", "fake")


def logged(log):
    """In the board's order. Export goes by time, which on the fake board outruns the host's."""
    return sorted(pagetra("log", "export", log).events("page"), key=lambda page: page["sequence"])


def texts(log):
    return [event["text"] for event in logged(log)]


def test_only_what_is_new_is_added_whether_or_not_it_is_in_flash_yet(cable, log):
    cable.hear_alone(*TEXTS[:30], then_ms=SAFE_WITHIN_MS)
    assert pull(log).err.endswith(": 30\n")
    cable.hear_alone(TEXTS[30])
    assert [pull(log).err.rsplit(": ")[-1] for _ in range(2)] == ["1\n", "0\n"]
    assert texts(log) == TEXTS[:31]


def test_an_interrupted_pull_resumes(cable, log):
    def unplug():
        yield from cable.pause(12)
        cable.is_plugged_in = False

    cable.hear_alone(*TEXTS)
    cable.script = unplug()
    assert pull(log).status == 1
    assert 0 < len(texts(log)) < len(TEXTS)
    cable.is_plugged_in = True
    assert pull(log).err.count("\n") == 1
    assert texts(log) == TEXTS


def test_records_lost_to_the_wrap_are_counted_once(cable, log, monkeypatch):
    monkeypatch.setattr(journal, "Ring", partial(Ring, max_files=2, file_bytes=1000))
    cable.restart_board()
    cable.hear_alone("first")
    pull(log)
    cable.hear_alone(*TEXTS, then_ms=SAFE_WITHIN_MS)
    err, kept = pull(log).err, texts(log)[1:]
    assert kept == TEXTS[-len(kept) :]
    assert f"pagetra: {len(TEXTS) - len(kept)} records are lost: the board's log was full" in err
    assert "are lost" not in pull(log).err


def test_damage_costs_one_record_and_is_told(cable, log):
    cable.hear_alone(*TEXTS[:3], then_ms=SAFE_WITHIN_MS)
    path = cable.folder / "pagetra.log/0.records"
    path.write_bytes(path.read_bytes().replace(b"page 1", b"pagE 1") + b"torn li")
    cable.restart_board()
    cable.hear_alone("later", then_ms=SAFE_WITHIN_MS)
    assert "1 record is missing" in pull(log).err
    assert texts(log) == ["page 0", "page 2", "later"]


def test_a_wiped_board_is_not_taken_for_duplicates(cable, log):
    cable.hear_alone("before")
    pull(log)
    shutil.rmtree(cable.folder / "pagetra.log")
    cable.restart_board()
    cable.hear_alone("after")
    pull(log)
    assert sorted(texts(log)) == ["after", "before"]
    assert len({event["sequence"] for event in logged(log)}) == 1


def test_records_without_a_time_are_dated_if_the_board_has_not_restarted(cable, log):
    cable.hear_alone("earlier boot", then_ms=SAFE_WITHIN_MS)
    cable.restart_board()
    cable.hear_alone("this boot", then_ms=60_000)
    pull(log)
    earlier, later = logged(log)
    assert (earlier["boot"], earlier["undated"]) == (1, True)
    assert (later["boot"], "undated" in later) == (2, False)
    assert 60_000 < now_ms() - parse_time_ms(later["time"]) < 70_000


def test_an_unknown_version_is_a_failure(cable, log):
    (cable.folder / "pagetra.log/header").write_text('{"version": 9}')
    cable.restart_board()
    result = pull(log)
    assert (result.status, result.err.count("\n")) == (1, 1)
    assert "has version 9" in result.err


def test_a_log_must_be_named():
    assert pagetra("log", "pull").is_refusal("name one log")
