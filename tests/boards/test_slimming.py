"""What `make bundles` does to the firmware's source must not change what that does."""

import runpy
from pathlib import Path

import pytest

slimmed = runpy.run_path(Path(__file__).parents[2] / "boards/toolchain/slimming.py")["slimmed"]

SOURCE = """
_STEP = 3
LIMIT = 10


class Counter:
    def __init__(self, start, scale=1):
        self._count, self._scale = start, scale

    def advance(self, times):
        self._count = min(self._count + times * _STEP * self._scale, LIMIT)
        return f"{times} gave {self._count}"


def run(first):
    counter = Counter(first, scale=2)
    return [counter.advance(step) for step in (1, 2)]
"""


def result_of(source):
    names = {"const": lambda value: value}
    exec(source, names)
    return names["run"](1)


def test_names_go_but_results_and_line_numbers_stay():
    slim = slimmed({"counting": SOURCE}, public_modules=())["counting"]
    assert result_of(slim) == result_of(SOURCE) == ["1 gave 7", "2 gave 10"]
    assert slim.count("\n") == SOURCE.count("\n")
    assert not any(name in slim for name in ("_count", "start", "first"))


def test_a_public_module_keeps_its_parameters():
    assert "def run(first)" in slimmed({"counting": SOURCE}, {"counting"})["counting"]


def test_a_string_that_renaming_would_change_stops_the_build():
    with pytest.raises(SystemExit, match="underscore"):
        slimmed({"module": "getattr(object, '_hidden')"}, ())


def test_a_base_class_whose_module_cannot_be_traced_stops_the_build():
    with pytest.raises(SystemExit, match="base class"):
        slimmed({"module": "import counting\nclass Timer(counting.Counter): pass"}, ())


def test_a_parameter_that_an_inner_function_rebinds_keeps_working():
    source = "def run(count):\n def add():\n  nonlocal count\n  count += 1\n add()\n return count"
    assert result_of(slimmed({"module": source}, ())["module"]) == 2
