"""`code.txt`, the settings file of the PCD03T's simulator, as options of `sim turbo`."""

import math
import re
from collections.abc import Iterator
from pathlib import Path, PureWindowsPath
from typing import Any

from pagetra.codes.turbo.encoder import MAX_BITS, MIN_BITS
from pagetra.errors import InputError
from pagetra.files.byte_input import open_input
from pagetra.files.text_files import SEPARATORS, numbered_lines, parse_integer
from pagetra.simulator.command import MAX_FRAMES, sweep

_GENIE_MODE = 4
_LARGEST_SEED = 2**31 - 1
_ANSWERS = {"y": True, "yes": True, "n": False, "no": False}


class _Values:
    """Hands out the file's values in order. Their names, in braces, are only comments."""

    def __init__(self, path: Path) -> None:
        self._path = path
        self._words = _numbered_words(path)
        self._line_number = 0

    def word(self, name: str) -> str:
        self._line_number, word = next(self._words, (0, ""))
        if not word:
            raise InputError(f"{self._path} ends before {name}; give all 30 values, in order")
        return word

    def integer(self, name: str, lowest: int, highest: int) -> int:
        word = self.word(name)
        try:
            if lowest <= (value := parse_integer(word, name, self._line_number)) <= highest:
                return value
        except InputError:
            pass
        raise self._refusal(name, word, f"{lowest} to {highest}")

    def octal(self, name: str) -> int:
        if not re.fullmatch("[0-7]{1,3}", word := self.word(name)):
            raise self._refusal(name, word, "a polynomial in octal")
        return int(word, 8)

    def real(self, name: str, lowest: float, highest: float) -> float:
        word = self.word(name)
        try:
            value = float(word.replace("\N{MINUS SIGN}", "-"))
        except ValueError:
            value = math.nan
        if not lowest <= value <= highest:
            raise self._refusal(name, word, f"a number from {lowest:g} to {highest:g}")
        return value

    def answer(self, name: str) -> bool:
        if (word := self.word(name)).lower() not in _ANSWERS:
            raise self._refusal(name, word, "y or n")
        return _ANSWERS[word.lower()]

    def folder(self, name: str) -> Path:
        return self._path.parent / PureWindowsPath(self.word(name)).as_posix()

    def end(self) -> None:
        self._line_number, word = next(self._words, (0, ""))
        if word:
            raise self._refusal("what follows C", word, "comments in braces")

    def _refusal(self, name: str, word: str, wanted: str) -> InputError:
        return InputError(
            f"{self._path}, line {self._line_number}: {name} is {word[:20]!r}; "
            f"give {wanted}, and check the values before it"
        )


def read_code_file(path: Path) -> dict[str, Any]:
    """Beside the command's own parameters, there are `resume` and `out_screen`."""
    values = _Values(path)
    settings: dict[str, Any] = {}
    for read_group in (_code, _sweep, _iterations, _block, _state, _files):
        settings |= read_group(values)
    values.end()
    if not settings["read_r"]:
        settings["c"] = None  # a simulation takes the optimum
    return settings


def _code(values: _Values) -> dict[str, Any]:
    memory, outputs = values.integer("m", 2, 4), values.integer("nt", 2, 3)
    feedback, parity = values.octal("g0"), values.octal("g1")
    return {"rate": f"1/{outputs}", "memory": memory, "feedback": feedback, "parity": parity}


def _sweep(values: _Values) -> dict[str, Any]:
    first = values.real("EbNomin", -50, 100)
    last = values.real("EbNomax", first, 100)
    step = values.real("EbNoinc", 0.001 if last > first else 0, 150)
    scaling = values.real("optC", 0.01, 10)
    frame_errors = values.integer("ferrmax", 0, MAX_FRAMES)
    return {
        "ebn0_dbs": sweep(first, last, step) if step else [first],
        "scaling": scaling,
        "frames": MAX_FRAMES if frame_errors else 1,
        "frame_errors": frame_errors or None,
        "fer_floor": values.real("Pfmin", 0, 1),
        "ber_floor": values.real("Pbmin", 0, 1),
    }


def _iterations(values: _Values) -> dict[str, Any]:
    return {
        "iterations": (values.integer("NI", 0, 63) + 1) / 2,
        "window": (32, 64)[values.integer("SLD", 0, 1)],
        "limit": [values.integer("LIMZ", 1, 127)],
        "scale": [values.integer("SCLZ", 1, 32)],
        "genie": (mode := values.integer("M", 0, _GENIE_MODE)) == _GENIE_MODE,
        "stop_mode": 0 if mode == _GENIE_MODE else mode,
        "threshold": values.integer("ZTH", 0, 127),
        "after": "all",
    }


def _block(values: _Values) -> dict[str, Any]:
    return {
        "k": values.integer("K", MIN_BITS, MAX_BITS),
        "input_bits": values.integer("q", 1, 6),
        "algorithm": "log-map" if values.integer("LOGMAP", 0, 1) else "max-log-map",
        "small_log_map": not values.integer("C4PIN", 0, 1),
    }


def _state(values: _Values) -> dict[str, Any]:
    state = values.integer("state", 0, 2)
    high, low = (values.integer(name, 1, _LARGEST_SEED) for name in ("s1", "s2"))
    return {"resume": state > 0, "seed": high * (_LARGEST_SEED + 1) + low}


def _files(values: _Values) -> dict[str, Any]:
    return {
        "read_x": values.answer("read_x"),
        "read_r": values.answer("read_r"),
        "out_dir": values.folder("out_dir"),
        "in_dir": values.folder("in_dir"),
        "out_screen": values.answer("out_screen"),
        "c": values.integer("C", 0, 17),
    }


def _numbered_words(path: Path) -> Iterator[tuple[int, str]]:
    is_comment = False
    with open_input(str(path)) as file:
        for number, line in numbered_lines(file):
            for part in re.split("([{}])", line):
                if part in ("{", "}"):
                    is_comment = part == "{"
                elif not is_comment:
                    yield from ((number, word) for word in SEPARATORS.split(part) if word)
