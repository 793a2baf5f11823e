"""MicroPython's Unix port as a board."""

from contextlib import AbstractContextManager

from pagetra.boards.artefacts import find_artefact, find_board_script
from pagetra.boards.child import ChildTransport, start_child


def start_unix() -> AbstractContextManager[ChildTransport]:
    command = [str(find_artefact("unix/micropython")), str(find_board_script("unix/main.py"))]
    environment = {"MICROPYPATH": str(find_artefact("mpy"))}
    return start_child("unix", command, environment, blocking=False)
