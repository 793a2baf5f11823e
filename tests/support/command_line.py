"""Runs `pagetra` in this process, or in a new one."""

import contextlib
import io
import json
import sys
from dataclasses import dataclass

from pagetra.cli import run

PAGETRA = [sys.executable, "-m", "pagetra"]


@dataclass
class Result:
    status: int
    out: str
    err: str

    @property
    def records(self):
        assert self.status == 0, self.err
        return [json.loads(line) for line in self.out.splitlines()]

    def events(self, *types):
        return [record for record in self.records if record["type"] in types]

    def is_refusal(self, cause):
        return (self.status, self.err.count("\n")) == (2, 1) and cause in self.err


def pagetra(*arguments):
    out, err = io.StringIO(), io.StringIO()
    with contextlib.redirect_stdout(out), contextlib.redirect_stderr(err):
        status = run([str(argument) for argument in arguments])
    return Result(status, out.getvalue(), err.getvalue())


def decoded(*arguments):
    return pagetra("decode", "--output", "json", *arguments)
