"""Keeps an output from overwriting another kind of file.

If a flag's value is forgotten, the next argument is taken for it, and that is often a recording.
"""

from pathlib import Path

from pagetra.errors import InputError


def check_is_earlier_output(path: str, start: bytes, kind: str) -> None:
    """Refuse a file that has content, unless that starts as this kind of output does."""
    if Path(path).is_file():
        with Path(path).open("rb") as file:
            if file.read(len(start)) not in (b"", start):
                raise InputError(f"{path} is no {kind} and would be overwritten; name another")
