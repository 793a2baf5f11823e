"""What tests need from outside the checkout. Its absence is a skip, but in CI a failure."""

import gc
import os
import random
import shutil
import signal
import subprocess
from pathlib import Path

import pytest

from pagetra.api import decode_file
from pagetra.boards import child
from pagetra.boards.transport import Timeouts
from support.emulated_boards import FULL_IMAGES, STOCK_IMAGES
from support.invented import write_invented
from support.waiting import HANG_S

CHECKOUT = Path(__file__).resolve().parent.parent


def _stop_for_lack_of(reason):
    if os.environ.get("CI") == "true":
        pytest.fail(reason, pytrace=False)
    pytest.skip(reason)


def pytest_configure():
    """A shell starts a background job with Ctrl-C ignored, but some tests send it."""
    signal.signal(signal.SIGINT, signal.default_int_handler)


def pytest_collection_modifyitems(config, items):
    for item in items:
        if {"require_firmware", "pagetra_board"} & set(item.fixturenames):
            item.add_marker("board")
    if config.option.pagetra_board:  # Whoever names a board wants only the tests that use it.
        _deselect(config, items, lambda item: "pagetra_board" not in item.fixturenames)
    # Not by `addopts`, whose `-m` any other would replace.
    if "soak" not in config.option.markexpr:
        _deselect(config, items, lambda item: item.get_closest_marker("soak"))


def _deselect(config, items, is_unwanted):
    config.hook.pytest_deselected(items=list(filter(is_unwanted, items)))
    items[:] = [item for item in items if not is_unwanted(item)]


def pytest_collection_finish():
    """Or each garbage collection would walk all the tests, and all that they import."""
    gc.freeze()


@pytest.fixture(scope="session")
def stop_for_lack_of():
    return _stop_for_lack_of


@pytest.fixture(scope="session")
def shared_data():
    """The folder of real recordings and known answers."""
    folder = Path(os.environ.get("PAGETRA_TEST_DATA") or CHECKOUT.parent / "shared" / "data")
    if not folder.is_dir():
        _stop_for_lack_of(f"no recordings at {folder}; point PAGETRA_TEST_DATA at them")
    return folder


@pytest.fixture(params=["generated", "shared"])
def invented(request, tmp_path):
    """`invented("pocsag_slip.s16")` gives that file: once made here, once from the shared data."""
    if request.param == "shared":
        return (request.getfixturevalue("shared_data") / "failing").joinpath
    return lambda name: write_invented(tmp_path / name)


@pytest.fixture(scope="session")
def require_program():
    """`require_program("multimon-ng")` gives that program's path."""

    def find(name):
        return shutil.which(name) or _stop_for_lack_of(f"{name} is not installed")

    return find


@pytest.fixture(scope="session")
def require_firmware():
    """`require_firmware("unix/micropython")` gives that path under build/firmware."""

    def find(name):
        path = CHECKOUT / "build" / "firmware" / name
        if not path.exists():
            _stop_for_lack_of(f"{path} is not built; run `make firmware`")
        return path

    return find


@pytest.fixture(scope="session")
def _built_librtlsdr(require_program, tmp_path_factory):
    require_program("rtl_sdr")
    path = tmp_path_factory.mktemp("dongle") / "mock.so"
    source = CHECKOUT / "tests/support/librtlsdr.c"
    subprocess.run([require_program("cc"), "-shared", "-fPIC", "-o", path, source], check=True)
    return path


@pytest.fixture
def mock_librtlsdr(_built_librtlsdr, tmp_path, monkeypatch):
    """Programs get a mock in place of any real dongle. Files in `tmp_path` steer it."""
    preloaded = f"{os.environ.get('LD_PRELOAD', '')} {_built_librtlsdr}"
    monkeypatch.setenv("LD_PRELOAD", preloaded.strip())
    monkeypatch.setenv("MOCK_DONGLE", str(tmp_path))


@pytest.fixture(scope="session")
def portable_extension():
    """The path of the kernels built without vector code."""
    path = CHECKOUT / "build" / "portable" / "pagetra_kernels.so"
    if not path.exists():
        _stop_for_lack_of(f"{path} is not built; run `make native-portable`")
    return path


@pytest.fixture(scope="session", autouse=True)
def _no_haste_with_child_boards():
    """A repeated request is counted as a loss, so a slow child must not cause one."""
    child._TIMEOUTS = Timeouts(resend_s=HANG_S / 5, give_up_s=HANG_S)


@pytest.fixture(scope="session", autouse=True)
def _no_flash_in_the_checkout(tmp_path_factory):
    """For fixtures that start a board before any one test does."""
    os.environ["PAGETRA_SETTINGS"] = str(tmp_path_factory.mktemp("flash"))


@pytest.fixture(autouse=True)
def _blank_flash(tmp_path_factory, monkeypatch, request):
    if "require_firmware" in request.fixturenames:
        monkeypatch.setenv("PAGETRA_SETTINGS", str(tmp_path_factory.mktemp("flash")))


@pytest.fixture(autouse=True)
def _same_chances_each_run(request):
    """Emulated boards take their seeds from `random`."""
    random.seed(request.node.name)


@pytest.fixture(autouse=True)
def _built_board(request):
    name, boards = None, {}
    if "pagetra_board" in request.fixturenames:
        name, boards = map(request.getfixturevalue, ("pagetra_board_name", "_pagetra_boards"))
        if image := (FULL_IMAGES | STOCK_IMAGES).get(name):
            request.getfixturevalue("require_firmware")(image)
    yield
    if name == "rv32-emu" and name in boards:  # It takes a whole core while it waits.
        boards[name].close()


@pytest.fixture
def require_mode(pagetra_board):
    """`require_mode("dmr")` skips the test on a board that has no room for it."""
    return lambda mode: mode in pagetra_board.modes or pytest.skip(f"this board lacks {mode}")


@pytest.fixture
def same_on_board(pagetra_board, require_mode):
    """`same_on_board(path, "dmr")` gives the events, on which board and desktop must agree."""

    def decode(path, mode, **arguments):
        require_mode(mode)
        events = list(decode_file(path, mode=mode, **arguments))
        assert list(decode_file(path, mode=mode, board=pagetra_board, **arguments)) == events
        return events

    return decode


@pytest.fixture
def in_an_empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


@pytest.fixture
def no_collections(monkeypatch):
    """For the firmware under CPython, where each would walk all of pytest's objects."""
    monkeypatch.setattr(gc, "collect", lambda: 0)
