"""Processor time, which other load on the machine disturbs less than it does the clock."""

import os
import subprocess
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from pathlib import Path
from time import perf_counter, process_time

from pagetra.errors import PagetraError

Command = Sequence[str | Path]


@dataclass(frozen=True)
class Run:
    seconds: float
    output: str


def best_seconds(action: Callable[[], object], runs: int) -> float:
    def once() -> float:
        start = process_time()
        action()
        return process_time() - start

    return min(once() for _ in range(runs))


def children_seconds() -> float:
    """User and system time of all the child processes that have ended."""
    if os.name == "nt":
        return perf_counter()  # Windows keeps no such account.
    import resource

    usage = resource.getrusage(resource.RUSAGE_CHILDREN)
    return usage.ru_utime + usage.ru_stime


def run_program(command: Command, input: bytes = b"") -> Run:
    start = children_seconds()
    ended = subprocess.run(command, input=input, capture_output=True)
    if ended.returncode:
        last_words = ended.stderr.decode(errors="replace").strip().rpartition("\n")[2]
        raise PagetraError(f"{command[0]} failed with status {ended.returncode}: {last_words}")
    return Run(children_seconds() - start, ended.stdout.decode(errors="replace"))
