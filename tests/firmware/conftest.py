"""Runs the firmware under MicroPython's Unix port."""

import os
import subprocess

import pytest


@pytest.fixture
def run_micropython(require_firmware):
    """`run_micropython("-c", script)` gives what it printed. It imports the built bytecode."""

    def run(*arguments):
        command = [require_firmware("unix/micropython"), *arguments]
        environment = {**os.environ, "MICROPYPATH": str(require_firmware("mpy"))}
        result = subprocess.run(command, env=environment, capture_output=True, text=True)
        assert result.returncode == 0, result.stdout + result.stderr
        return result.stdout

    return run
