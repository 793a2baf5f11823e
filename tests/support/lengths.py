"""One test at two lengths: briefly in `make test`, and in full in `make soak`."""

import pytest


def soak(*values):
    return pytest.param(*values, marks=pytest.mark.soak)


def brief_and_full(name, brief, full):
    return pytest.mark.parametrize(name, [brief, soak(full)])
