"""Each emulated board on air with its log on: traffic, hosts that leave, and a locked heap."""

import json
import random
import re
import shutil
from itertools import product
from pathlib import Path

import pytest

from pagetra.benchmarks.memory import NAMES, memory_figure
from pagetra.benchmarks.pin_traffic import OWN_RICS
from pagetra.boards.client import Client
from pagetra.boards.emulators import ESP32S, PICOS, start_emulator
from pagetra.boards.emulators.setup import Setup
from pagetra.errors import PagetraError
from pagetra.modes.pocsag.transmitter import Page
from pagetra_firmware.protocols import open_receiver
from support.emulated_boards import IMAGES, STOCK_IMAGES, events_within, radio_of, write_replay

MANUAL = Path(__file__).resolve().parents[2] / "docs/performance.md"
AIM_KB = 20  # where the manual has no figure
SPREAD_KB = 2  # by which the manual says that a figure may move
BUNDLES = {"esp32c3-emu": "esp32c3", "esp32s3-emu": "heltec_v3", "rp2040-stock-emu": "pico"}
MONITOR = {"front_end": "sx127x"}
PAGER = MONITOR | {"pager": True, "rics": [8, 13], "bauds": [2400]}
KNOWN_LOSSES = {
    ("esp32s3-emu", "memory.flex"): [
        pytest.mark.xfail(
            reason="the model's threshold drifts in FLEX's long runs; see docs/sx1262.md",
            raises=PagetraError,
            strict=True,
        )
    ]
}


@pytest.fixture
def on_air(require_firmware, tmp_path):
    def start(board, replay):
        require_firmware((IMAGES | STOCK_IMAGES)[board])
        return start_emulator(board, Setup(tmp_path, replay))

    return start


@pytest.mark.parametrize(
    ("board", "name", "seconds"),
    [
        *(("esp32-emu", name, 25) for name in NAMES),
        ("esp32c3-emu", NAMES[0], 25),
        ("esp32s3-emu", NAMES[1], 10),
        *(
            pytest.param(*run, None, marks=[pytest.mark.soak, *KNOWN_LOSSES.get(run, [])])
            for run in product(ESP32S, NAMES)
        ),
        *(pytest.param(*run, None, marks=pytest.mark.soak) for run in product(PICOS, NAMES[:2])),
    ],
)
def test_every_page_arrives_and_the_manuals_memory_is_never_used(
    require_firmware, board, name, seconds
):
    """The bench programs the board again at the end, and raises unless every page came whole."""
    require_firmware((IMAGES | STOCK_IMAGES)[board])
    figure = memory_figure(board, name, seconds)
    print(board, name, figure.note)
    row = re.search(rf"^\| `{board}` \| \d+ \|(.*)", MANUAL.read_text(), re.M)[1]
    stated_kb = int(row.split("|")[NAMES.index(name)].strip() or AIM_KB + SPREAD_KB)
    assert stated_kb - SPREAD_KB <= figure.available - figure.value < figure.available / 2


@pytest.mark.parametrize(
    ("board", "transmissions"),
    [
        ("esp32c3-emu", 40),
        *(pytest.param(board, 250, marks=pytest.mark.soak) for board in ESP32S[:2]),
    ],
)
def test_a_pager_counts_every_page_of_a_flood_without_an_overrun(
    on_air, tmp_path, board, transmissions
):
    """The log fills its buffer, which leaves the heap at its tightest."""
    rng, parts = random.Random(1), []
    for _ in range(transmissions):
        pages = [Page(rng.choice(OWN_RICS), "x" * rng.randrange(1, 50)) for _ in range(12)]
        parts += [rng.uniform(0.3, 1), pages]
    replay = write_replay(tmp_path / "air", *parts, baud=2400)
    with on_air(board, replay) as emulator:
        client = Client(emulator)
        client.request("settings", changes=PAGER | {"rics": OWN_RICS})
        events = events_within(client, replay.stat().st_size / 9600 + 8)
        status = client.request("status")
    assert (status["pages"], status["overruns"]) == (12 * transmissions, 0)
    assert not any(event["damaged"] for event in events)


def test_an_esp32s_run_repeats_with_its_seed(require_firmware):
    require_firmware(STOCK_IMAGES["esp32c3-emu"])
    assert len({memory_figure("esp32c3-emu", NAMES[0], 10).note for _ in range(3)}) == 1


@pytest.mark.soak
@pytest.mark.parametrize("board", ["esp32-emu", "esp32c3-emu"])
def test_where_the_log_lost_pages_the_desktops_32_come(on_air, shared_data, board):
    replay = shared_data / "failing/esp32_log_loss.ticks"
    with on_air(board, replay) as emulator:
        client = Client(emulator)
        client.request("settings", changes=MONITOR)
        events = events_within(client, replay.stat().st_size / 9600 + 2)
    receiver = open_receiver("pocsag", "pin", 76800, {})
    on_the_desktop = [*receiver.feed(replay.read_bytes()), *receiver.flush()][:-1]
    heard, wanted = (
        [(page["ric"], page["text"], page["damaged"]) for page in pages]
        for pages in (events, on_the_desktop)
    )
    assert (heard, len(heard)) == (wanted, 32)
    assert not any(is_damaged for _, _, is_damaged in heard)


@pytest.mark.parametrize(
    ("board", "leaving", "settings"),
    [
        ("rp2040-emu", "sleep", MONITOR),
        pytest.param("rp2040-emu", "stop_reading", PAGER, marks=pytest.mark.soak),
        ("rp2040-stock-emu", "sleep", PAGER),
        pytest.param("rp2040-stock-emu", "stop_reading", PAGER, marks=pytest.mark.soak),
        ("esp32c3-emu", "stop_reading", PAGER),
        ("esp32s3-emu", "stop_reading", PAGER),
    ],
)
def test_a_host_that_leaves_costs_no_page(on_air, tmp_path, board, leaving, settings):
    pages = [Page((8, 13)[index % 2], f"page {index}") for index in range(8)]
    with on_air(board, write_replay(tmp_path / "air", 0.2, pages, baud=2400)) as emulator:
        client = Client(emulator)
        client.request("settings", changes=settings | radio_of(board))
        getattr(emulator.usb_host, leaving)()
        assert len(events_within(client, 2)) < 2
        emulator.usb_host.come_back()
        status = client.request("status")  # which a board that has restarted would refuse
    assert (status["pages"], status["overruns"]) == (len(pages), 0)


def test_a_c3_whose_usb_nobody_reads_serves_a_host_on_its_uart(on_air, tmp_path):
    with on_air("esp32c3-emu", write_replay(tmp_path / "air", [Page(8, "Hello")])) as emulator:
        emulator.usb_host.is_on_uart = True
        client = Client(emulator)
        client.request("settings", changes=MONITOR)
        assert [event["text"] for event in events_within(client, 2)] == ["Hello"]


# With the heap locked, an allocation raises MemoryError, which ends the firmware. A call with a
# large frame then takes the stack in silence. Otherwise it borrows heap, and so brings the next
# collection nearer; with the lowest threshold, it starts one, which would free the garbage.
LOCKING = """
import gc, micropython
from pagetra_firmware.application import Application

def run_until(end_ms, application, step=Application.step):
    while application.station.reception.now_ms() < end_ms:
        step(application)

def checked_step(application, step=Application.step):
    step(application)
    reception = application.station.reception
    if reception and 300 < reception.now_ms() < 1800:
        micropython.heap_lock()
        run_until(1800, application)
        micropython.heap_unlock()
        application.jobs.pop(1)  # which collects by the clock
        [bytes(64) for _ in range(8)].clear()
        threshold, used_bytes = gc.threshold(), gc.mem_alloc()
        gc.threshold(16)
        run_until(3300, application)
        gc.threshold(threshold)
        application.station.tell(str(gc.mem_alloc() - used_bytes))

Application.step = checked_step
"""


@pytest.mark.parametrize(
    ("board", "settings"),
    [
        *product(["esp32c3-emu", "esp32s3-emu"], [MONITOR, PAGER]),
        ("rp2040-stock-emu", PAGER),
        pytest.param("rp2040-stock-emu", MONITOR, marks=pytest.mark.soak),
    ],
)
def test_the_loop_takes_no_heap_through_noise_and_idle_batches(
    on_air, require_firmware, tmp_path, board, settings
):
    flash = shutil.copytree(require_firmware(f"bundles/{BUNDLES[board]}"), tmp_path / board)
    main = flash / "main.py"
    facts = json.loads(require_firmware(f"bundles/{BUNDLES[board]}.json").read_text())
    borrowed = {real: name for name, real in facts["borrowed_names"].items()}
    locking = re.sub(r"(?<=\.)\w+", lambda name: borrowed.get(name[0], name[0]), LOCKING)
    main.write_text(main.read_text().replace("\nrun(", f"{locking}\nrun("))
    settings = settings | {"bauds": [2400]} if board == "esp32s3-emu" else settings
    lap = [0.6, [], [Page(21, "Not ours")] if "pager" in settings else []]
    replay = write_replay(tmp_path / "air", *lap, *lap, 0.3, [Page(8, "Hi")], baud=2400)
    with on_air(board, replay) as emulator:
        client = Client(emulator)
        client.request("settings", changes=settings | radio_of(board))
        assert [event["text"] for event in events_within(client, 4.3)] == ["0", "Hi"]
