"""What Windows needs, shown on stand-ins for its port and its Python."""

import subprocess
import sys
from types import SimpleNamespace

import pytest

from pagetra.boards import serial_port


class WindowsPort:
    """The driver moves DTR and RTS one at a time, and RTS alone resets an ESP32."""

    def __init__(self, is_cp210x):
        self.port, self.is_open, self.resets = "COM3", False, 0
        self.is_cp210x, self.dtr, self.rts = is_cp210x, True, True

    def __setattr__(self, name, value):
        super().__setattr__(name, value)
        if name in ("dtr", "rts") and self.is_open:
            self.resets += self.rts and not self.dtr

    def open(self):
        self.resets += self.is_cp210x and self.rts
        self.is_open = True

    def close(self):
        self.dtr = False
        self.rts = False


@pytest.mark.parametrize("vendor", [0x10C4, 0x1A86])
def test_opening_and_closing_a_port_does_not_reset_an_esp32(monkeypatch, vendor):
    port, found = WindowsPort(vendor == 0x10C4), SimpleNamespace(device="COM3", vid=vendor)
    monkeypatch.setattr(serial_port, "sys", SimpleNamespace(platform="win32"))
    monkeypatch.setattr(serial_port.serial, "serial_for_url", lambda *_, **__: port)
    monkeypatch.setattr(serial_port.list_ports, "comports", lambda: [found])
    with serial_port.open_serial_port("COM3"):
        assert (port.dtr, port.rts) == (True, True)
    assert port.resets == 0


def test_bench_loads_without_the_modules_of_unix():
    code = "import sys; sys.modules['resource'] = None; import pagetra.benchmarks.desktop"
    subprocess.run([sys.executable, "-c", code], check=True)
