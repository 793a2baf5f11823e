"""`deploy` through mpremote and a terminal, to an emulated Pico."""

import os
import select
import shutil
import threading
import tty
from contextlib import contextmanager

import pytest
from littlefs import LittleFS

from pagetra.boards.client import Client
from pagetra.boards.linked import LinkedBoard
from pagetra.boards.rp2040 import EmulatedPico
from pagetra.errors import InputError
from pagetra.installing.bundle import Bundle, MpyFormat
from pagetra.modes.pocsag.vectors import vectors
from support.command_line import pagetra

# Where MicroPython keeps its file system in the Pico's 2 MB of flash.
FILES_OFFSET, BLOCK_BYTES, BLOCK_COUNT = 0xA_0000, 4096, 352


def read_until(pico, ending):
    output = b""
    for _ in range(1000):
        pico.run_for(0.01)
        output += pico.read()
        if ending in output:
            return output
    pytest.fail(f"no {ending} in {output}")


def execute(pico, code):
    pico.write(b"\x03\x01")
    read_until(pico, b"raw REPL; CTRL-B to exit\r\n>")
    pico.write(code.encode() + b"\x04")
    output, error, _ = read_until(pico, b"\x04>").removeprefix(b"OK").split(b"\x04")
    assert not error
    return output.decode().strip()


def start_plain_pico(require_firmware, files):
    """The file system is made here, because the emulated chip would take minutes over it."""
    disk = LittleFS(block_size=BLOCK_BYTES, block_count=BLOCK_COUNT, prog_size=256)
    for path, content in files.items():
        disk.makedirs(os.path.dirname(path), exist_ok=True)
        with disk.open(path, "wb") as file:
            file.write(content)
    pico = EmulatedPico(require_firmware("plain-pico/micropython.uf2"))
    pico.mcu.flash[FILES_OFFSET : FILES_OFFSET + BLOCK_BYTES * BLOCK_COUNT] = disk.context.buffer
    pico.write(b"\r")
    read_until(pico, b">>> ")
    return pico


@contextmanager
def serial_port_of(pico):
    board_end, host_end = os.openpty()
    tty.setraw(host_end)
    unplugged = threading.Event()

    def carry():
        while not unplugged.is_set():
            if select.select([board_end], [], [], 0)[0]:
                pico.write(os.read(board_end, 4096))
            os.write(board_end, pico.read())

    cable = threading.Thread(target=carry)
    cable.start()
    try:
        yield os.ttyname(host_end)
    finally:
        unplugged.set()
        cable.join()
        os.close(board_end)
        os.close(host_end)


def deploy_to(pico, *arguments):
    with serial_port_of(pico) as port:
        return pagetra("deploy", *arguments, "--board", port)


@pytest.fixture
def pico_bundle(require_firmware):
    return Bundle.load(str(require_firmware("bundles/pico")))


@pytest.fixture
def pager_bundle(require_firmware, monkeypatch, tmp_path):
    """The Pico's default bundle less the other protocols, as the emulator hashes slowly."""
    others = shutil.ignore_patterns("tetra", "dmr", "teds", "code_pages.mpy")
    shutil.copytree(require_firmware("bundles/pico"), tmp_path / "bundles/pico", ignore=others)
    monkeypatch.setenv("PAGETRA_FIRMWARE", str(tmp_path))
    return Bundle.load("pico")


def test_an_update_sends_what_differs_and_then_runs(require_firmware, pager_bundle):
    files = {**pager_bundle.files, "main.py": b"print('old')", "pagetra.settings": b"the user's"}
    del files["pagetra_firmware/link/__init__.mpy"]
    files["pagetra_firmware/__init__.mpy"] = b"outdated"
    files["pagetra_firmware/protocols.py"] = b"raise SystemExit"
    files["pagetra_firmware/service/__init__.py"] = b"raise SystemExit"
    files["pagetra_kernels.py"] = b"raise SystemExit"
    plain_pico = start_plain_pico(require_firmware, files)

    result = deploy_to(plain_pico)
    assert f"sent 3 of {len(pager_bundle.files)} files" in result.out, result.err
    assert "pagetra_kernels.py.bak" in result.err

    # The image holds nothing of ours, so only the files can answer.
    assert Client(plain_pico).hello["board"] == "pico"
    vector = next(iter(vectors()))
    assert vector.is_right(vector.run(LinkedBoard(plain_pico)))
    assert execute(plain_pico, "print(open('pagetra.settings').read())") == "the user's"


def test_another_architecture_is_refused_before_anything_is_sent(require_firmware):
    plain_pico = start_plain_pico(require_firmware, {})
    result = deploy_to(plain_pico, require_firmware("bundles/esp32c3"))
    assert result.is_refusal("the board runs armv6m, but bundle")
    assert execute(plain_pico, "import os; print(os.listdir())") == "[]"


def test_our_own_image_is_sent_to_flash(require_firmware, pico_bundle):
    pico = EmulatedPico(require_firmware("pico/pagetra.uf2"))
    Client(pico)
    assert deploy_to(pico).is_refusal("built into its image")
    assert Client(pico).hello["board"] == "pico"


@pytest.mark.parametrize(
    ("word", "cause"),
    [(0x1206, r"version 6\.2"), (0x1005, r"version 5\.0"), (0x0306, "runs no native code")],
)
def test_a_board_that_cannot_load_the_kernels_is_refused(pico_bundle, word, cause):
    with pytest.raises(InputError, match=cause):
        pico_bundle.check_loads_on(MpyFormat.from_word(word))


def test_an_xtensa_board_must_be_named():
    with pytest.raises(InputError, match=r"\(xtensawin\); name its bundle"):
        Bundle.load_for(MpyFormat.from_word(0x2B06))


def test_a_bundle_without_kernels_names_the_compiler(require_firmware, tmp_path):
    if shutil.which("xtensa-esp32-elf-gcc"):
        pytest.skip("the bundle is complete where Espressif's compiler is installed")
    require_firmware("bundles/heltec_v2")
    result = pagetra("deploy", "heltec_v2", "--board", tmp_path / "port")
    assert result.is_refusal("xtensa-esp32-elf-gcc")


def test_unusable_arguments_get_one_line(tmp_path):
    assert pagetra("deploy", tmp_path, "--board", tmp_path / "port").is_refusal("not a bundle")
    assert pagetra("deploy", "--board", "unix").is_refusal("name a serial port")
    result = pagetra("deploy", "--board", tmp_path / "port")
    assert (result.status, result.err.count("\n"), "cannot open" in result.err) == (1, 1, True)
