"""Waiting on another process or thread, for what it does and never for a length of time."""

import time

HANG_S = 600  # Only a test that would never end gets this far.


def wait_until(condition):
    deadline_s = time.monotonic() + HANG_S
    while not condition():
        assert time.monotonic() < deadline_s, "gave up waiting"
        time.sleep(0.01)
