"""A survey on the move, from the air to the report: by `--scan`, and on the emulated Pico."""

import json
import os
import re
from pathlib import Path

import numpy as np
import pytest

from pagetra.listening import surveying
from pagetra.outputs.times import parse_time_ms
from pagetra_firmware.log.records import NUMBERS_A_BOOT, encode_record
from support import drives
from support.command_line import pagetra
from support.events import of_type
from support.sx1255_bench import Sx1255Bench

pytestmark = pytest.mark.usefixtures("in_an_empty_folder")
BOARD = ("--board", "rp2040-emu")
WIDE = {"replay_hz": drives.CENTRE_HZ, "replay_rate_hz": drives.RATE_HZ}


def check_each_cell_is_best_on_its_third(start_ms, seconds, slack):
    """`slack` is the part of the road by which a border may be out."""
    track = ("--track", drives.write_track(Path("drive.gpx"), start_ms, seconds))
    assert pagetra("log", "report", "survey.db", *track, "--to", "survey.html").status == 0
    row = r'cell 901-9999-(\d+), area \d+</td>\s*<td class="name">(\d+) %'
    shares = dict(re.findall(row, Path("survey.html").read_text()))
    assert {int(colour): int(share) / 100 for colour, share in shares.items()} == pytest.approx(
        dict.fromkeys(drives.CELLS, 1 / 3), abs=1.5 * slack
    )
    features = json.loads(pagetra("log", "export", "survey.db", *track, "--output=geojson").out)
    for feature in features["features"]:
        facts, places = feature["properties"], feature["geometry"]["coordinates"]
        for lon, _ in places if facts["type"] == "route" else ():
            part = drives.part_at(lon)
            if facts["heard"]:
                assert abs(part - drives.CELLS[facts["colour"]][1]) < 1 / 6 + slack
            else:
                assert part < slack


@pytest.mark.parametrize(
    ("seconds", "slack"), [(9, 0.1), pytest.param(90, 0.03, marks=pytest.mark.soak)]
)
def test_a_drive_with_a_dongle(seconds, slack):
    air = drives.write_air(
        Path(f"SDRSharp_20260301_120000Z_{drives.CENTRE_HZ}Hz_IQ.cs16"), seconds
    )
    assert pagetra("decode", air, "--rate=250k", "--scan", "--log", "survey.db").status == 0
    check_each_cell_is_best_on_its_third(parse_time_ms("2026-03-01T12:00"), seconds, slack)


@pytest.mark.soak
def test_a_drive_with_a_pico_that_knows_one_cell(require_firmware):
    require_firmware("pico/pagetra.uf2")
    seconds, start_ms = 60, parse_time_ms("2026-03-01T12:00")
    radio = ("--mode", "tetra", "--front-end", "sx1255", "--frequency", drives.CELLS[11][0])
    assert "hours" in pagetra("program", *BOARD, *radio, "--survey").out

    # Not by `listen`, whose duration is by this computer's clock.
    air = drives.write_air(Path("air.cs16"), seconds, parked_s=7)
    bench = Sx1255Bench(Path(os.environ["PAGETRA_SETTINGS"]), replay=air, **WIDE)
    bench.client.request("clock", time_ms=start_ms + bench.status()["t_ms"])
    bench.listen(seconds + 7)  # The last reports take some seconds to reach the flash.
    assert bench.status()["overruns"] == 0
    bench.pico.save_flash()
    assert pagetra("log", "pull", *BOARD, "survey.db").status == 0

    reports = pagetra("log", "export", "survey.db", "--type=quality").records
    for colour, (frequency_hz, _) in drives.CELLS.items():
        own = [one for one in reports if one["locked"] and one["frequency_hz"] == frequency_hz]
        errors_db = [one["level_db"] - drives.level_db(colour, one["t"] / seconds) for one in own]
        assert abs(np.median(errors_db)) < 2
        periods_s = np.diff([one["t"] for one in own])
        assert np.median(periods_s) == pytest.approx(surveying.ROUND_S, abs=0.7)
    check_each_cell_is_best_on_its_third(start_ms, seconds, 0.04)


def test_a_pico_visits_a_list_in_turn_and_logs_every_report(require_firmware, tmp_path):
    require_firmware("pico/pagetra.uf2")
    air = drives.write_air(tmp_path / "wide", 4, "AWGN", is_standing=True)
    bench = Sx1255Bench(tmp_path, replay=air, **WIDE)
    colours = {drives.CELLS[colour][0]: colour for colour in (11, 22)}
    bench.program(survey=True, quality=True, search_hz=[[hertz, hertz, 1] for hertz in colours])

    def reports_in(events):
        return [one for one in of_type(events, "quality") if one["frequency_hz"] in colours]

    events = bench.listen(4, until=lambda events: len(reports_in(events)) == 2)
    assert [colours[one["frequency_hz"]] for one in reports_in(events)] == [11, 22]
    for report in reports_in(events):
        level_db = drives.level_db(colours[report["frequency_hz"]], 0.5)
        assert report["level_db_tenths"] / 10 == pytest.approx(level_db, abs=1)
        assert (report["bler_ppm"], "sequence" in report) == (0, True)
    assert [one["colour"] for one in of_type(events, "cell") if "downlink_hz" in one] == [11, 22]
    assert bench.status()["overruns"] == 0

    # As it is after an hour, with a clock and some errors.
    later = {name: report[name] for name in report.keys() - {"board", "sequence", "uptime_ms"}}
    later |= {"t_ms": 3_600_000, "time_ms": 1_800_000_000_000, "ber_ppm": 1200}
    assert len(encode_record(NUMBERS_A_BOOT, later)) == pytest.approx(
        surveying.REPORT_BYTES, abs=8
    )
