import json
import os
import signal
import subprocess
import sys

import pytest

from pagetra.codes.turbo.experiment import TurboExperiment
from pagetra.simulator.checkpoint import Checkpoint
from pagetra.simulator.engine import Plan, simulate
from support.command_line import pagetra

SHORT = ("sim", "viterbi", "--k", 20, "--ebn0", 0, "--frames", 10, "--output", "json")


@pytest.fixture
def path(tmp_path):
    return tmp_path / "run.json"


def frames_saved(path):
    points = json.loads(path.read_text())["state"]["points"][0] if path.exists() else []
    return sum(point["curves"]["log-map"]["frames"] for point in points)


KILLED_AT_THE_SECOND_BATCH = """
import os, signal
from pagetra.cli import main
from pagetra.simulator.checkpoint import Checkpoint

def save_and_count(checkpoint, batches=[]):
    checkpoint.save()
    batches.append(1)
    if len(batches) == 2:
        os.kill(os.getpid(), signal.SIGKILL)

Checkpoint.save_if_due = save_and_count
main()
"""


def test_a_killed_run_ends_like_an_unbroken_one(path):
    sim = ["sim", "turbo", "--ebn0", "1:2:0.5", "--frames", "500", "--after", "2", "--crc"]
    sim += ["--output", "json"]
    run = subprocess.run(
        [sys.executable, "-c", KILLED_AT_THE_SECOND_BATCH, *sim, "--checkpoint", path]
    )
    assert run.returncode == -signal.SIGKILL
    assert 0 < frames_saved(path) < 1500
    resumed = pagetra(*sim, "--workers", 1, "--checkpoint", path).records
    assert resumed == pagetra(*sim, "--workers", 1).records


def test_a_point_goes_on_from_its_last_saved_batch(path):
    experiment, plan = TurboExperiment(73, options={"half_iterations": 2}), Plan([0.0], 2500)
    first = Checkpoint(path, [experiment], plan)
    next(simulate(experiment, Plan([0.0], 1000), 1, lambda ebn0_db: first.point(0, ebn0_db)))
    first.save()

    second, batches = Checkpoint(path, [experiment], plan), []
    resumed = simulate(
        experiment, plan, 1, lambda ebn0_db: second.point(0, ebn0_db), batches.append
    )
    assert list(resumed) == list(simulate(experiment, plan))
    assert len(batches) == 2


def test_a_sweep_may_be_extended(path):
    before = pagetra(*SHORT, "--checkpoint", path).records
    after = pagetra(*SHORT, "--checkpoint", path, "--ebn0", "0:1:1").records
    assert after[:1] == before
    assert after == pagetra(*SHORT, "--ebn0", "0:1:1").records


def test_a_failed_write_leaves_the_last_checkpoint_whole(path, monkeypatch):
    def fail(descriptor):
        raise OSError(28, "No space left on device")

    pagetra(*SHORT, "--checkpoint", path)
    saved = path.read_bytes()
    monkeypatch.setattr(os, "fsync", fail)
    assert pagetra(*SHORT, "--checkpoint", path).is_refusal("No space left")
    assert path.read_bytes() == saved


@pytest.mark.parametrize("change", [("--seed", 2), ("--frames", 11), ("--k", 21)])
def test_other_settings_are_refused(path, change):
    pagetra(*SHORT, "--checkpoint", path)
    assert pagetra(*SHORT, "--checkpoint", path, *change).is_refusal("other settings")


@pytest.mark.parametrize(
    ("spoil", "cause"),
    [
        (lambda text: text[:-20], "damaged"),
        (lambda text: text.replace('"bits": 200', '"bits": 201'), "damaged"),
        (lambda text: "[]", "not a checkpoint"),
        (lambda text: text.replace('"version": 2', '"version": 3'), "of version 1 to 2"),
    ],
)
def test_a_damaged_file_is_refused_and_left_alone(path, spoil, cause):
    pagetra(*SHORT, "--checkpoint", path)
    path.write_text(spoiled := spoil(path.read_text()))
    assert pagetra(*SHORT, "--checkpoint", path).is_refusal(cause)
    assert path.read_text() == spoiled


def test_an_unusable_path_is_refused(tmp_path):
    assert pagetra(*SHORT, "--checkpoint", tmp_path).is_refusal("not a file")
    assert pagetra(*SHORT, "--checkpoint", tmp_path / "absent" / "x").is_refusal("cannot write")
