"""Runs each test for every release that `record.py` has left a folder for."""

import json
import shutil
from pathlib import Path

import pytest

RELEASES = sorted(path.parent for path in Path(__file__).parent.glob("*/interface.json"))


@pytest.fixture(params=RELEASES, ids=lambda folder: folder.name)
def recorded(request, tmp_path, monkeypatch):
    """Moves into a copy of the release's files. `recorded("link")` reads one of its records."""
    monkeypatch.chdir(shutil.copytree(request.param, tmp_path / "release"))
    return lambda name: json.loads(Path(f"{name}.json").read_text("utf-8"))
