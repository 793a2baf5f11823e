"""For MicroPython: hours of the whole application, with its log on littlefs. Prints JSON.

The arguments are a file with one transmission as pin ticks, one for the flash, the settings as
JSON, and the number of hours.
"""

import gc
import json
import sys

from ram_flash import BLOCK_BYTES, FileFlash

from pagetra_firmware.application import Application
from pagetra_firmware.hardware import Hardware
from pagetra_firmware.link import frames
from pagetra_firmware.settings.file import SettingsFile
from pagetra_firmware.settings.values import changed, default_settings

BLOCK_MS = 200
HOUR_MS = 3_600_000
TRANSMISSION_INTERVAL_MS = 30_000


class Air:
    """A transmission twice a minute and silence between, in blocks of 200 ms to save time."""

    source, rate_hz, latency_us, overruns = "pin", 76800, 0, 0

    def __init__(self, path):
        with open(path, "rb") as file:
            self._blocks = []
            while block := file.read(BLOCK_MS * self.rate_hz // 8000):
                self._blocks.append(block)
        self._silence = bytes(len(self._blocks[0]))
        self._now_ms = 0

    def now_ms(self):
        return self._now_ms

    def start(self):
        pass

    def wait(self, sample_count):
        pass

    def take_missed(self):
        return 0

    def read(self):
        index = self._now_ms % TRANSMISSION_INTERVAL_MS // BLOCK_MS
        self._now_ms += BLOCK_MS
        return self._blocks[index] if index < len(self._blocks) else self._silence


class Host:
    """A port with a host behind it, which takes every event and keeps the last reply."""

    def __init__(self):
        self.request, self.reply, self.events, self._sequence = b"", None, 0, 0

    def ask(self, application, **request):
        self._sequence += 1
        self.request = frames.encode_frame(frames.REQUEST, self._sequence, request)[1:]
        application.step()
        return self.reply

    def readable(self, timeout_ms):
        return bool(self.request)

    def writable(self):
        return True

    def read_waiting(self):
        request, self.request = self.request, b""
        return request

    def write(self, data):
        assert frames.MARKER in data, data
        frame = frames.Frame(data)
        if frame.kind == frames.EVENT:
            self.events += 1
        else:
            self.reply = frame.message()


def run_day(air_path, flash_path, changes, hours):
    FileFlash(flash_path, 352 * BLOCK_BYTES).mount("/flash", is_new=True)
    SettingsFile("/flash").store(changed(default_settings("pin"), json.loads(changes)))
    air, host = Air(air_path), Host()
    application = Application(
        Hardware(
            name="day",
            port=host,
            captures={"pin": lambda rate_hz: air},
            default_front_end="pin",
            folder="/flash",
            steady_ms=air.now_ms,
        )
    )
    application.station.go_on_air()
    host.ask(application, command="hello")
    host.ask(application, command="clock", time_ms=1_700_000_000_000)
    free_bytes = [0] * int(hours)
    for hour in range(int(hours)):
        while air.now_ms() < (hour + 1) * HOUR_MS:
            application.step()
        host.ask(application, command="log", after=host.ask(application, command="log")["dropped"])
        log = host.ask(application, command="log")
        gc.collect()
        free_bytes[hour] = gc.mem_free()
    return {"free_bytes": free_bytes, "events": host.events, "log": log}


print(json.dumps(run_day(*sys.argv[1:])))
