"""A simulation's counts on disk, so that it can go on after a kill."""

import ast
import hashlib
import json
import os
from collections.abc import Sequence
from dataclasses import asdict, fields
from pathlib import Path
from time import monotonic
from typing import Any, cast

from pagetra.errors import InputError
from pagetra.outputs.console import tell
from pagetra.simulator.engine import Experiment, Plan, Point
from pagetra.simulator.tally import Tally
from pagetra_firmware import VERSION

_FORMAT = "pagetra checkpoint"
_FORMAT_VERSION = 2
# Version 1 knew an experiment by the `repr` of one of these classes.
_VERSION_1_NAMES = {
    "PageExperiment": "pocsag",
    "BlockExperiment": "tetra",
    "BurstExperiment": "teds",
    "ViterbiExperiment": "viterbi",
    "TurboExperiment": "turbo",
    "TrellisExperiment": "trellis",
}
_EXPERIMENTS = "code or channel"
_SAVE_EVERY_S = 1.0
_LARGEST_BYTES = 1 << 26


class Checkpoint:
    """Without a path it keeps nothing.

    Points do not depend on each other, so a sweep's range and floors may change between runs.
    """

    def __init__(self, path: Path | None, experiments: Sequence[Experiment], plan: Plan) -> None:
        self._path = path
        self._settings = {
            _EXPERIMENTS: [_describe(experiment) for experiment in experiments],
            "--seed": plan.seed,
            "--frames": plan.frames,
            "--frame-errors": plan.frame_errors,
        }
        self._experiments = experiments
        self._releases = {VERSION}  # those whose decoders made the counts
        self._points: list[dict[float, Point]] = [{} for _ in experiments]
        self._due_s = 0.0
        if path and path.exists():
            self._restore(path)
        self.save()  # a path that cannot be written should waste no work

    def point(self, experiment_number: int, ebn0_db: float) -> Point:
        """As far as it got. Whatever is added to it is in the next save."""
        return self._points[experiment_number].setdefault(ebn0_db, Point(ebn0_db))

    def save_if_due(self) -> None:
        if monotonic() >= self._due_s:
            self.save()

    def save(self) -> None:
        if self._path is None:
            return
        points = [[asdict(point) for point in sweep.values()] for sweep in self._points]
        state = {"settings": self._settings, "releases": sorted(self._releases), "points": points}
        header = {"format": _FORMAT, "version": _FORMAT_VERSION, "sha256": _digest(state)}
        _write_atomically(self._path, json.dumps({**header, "state": state}))
        self._due_s = monotonic() + _SAVE_EVERY_S

    def _restore(self, path: Path) -> None:
        state = _read_state(path)
        for saved, experiment in zip(
            state["settings"][_EXPERIMENTS], self._experiments, strict=False
        ):
            for field in fields(cast(Any, experiment)):
                saved.setdefault(field.name, field.default)  # It was added since.
        for name, value in self._settings.items():
            if state["settings"].get(name) != value:
                raise InputError(
                    f"{path} belongs to a run with other settings ({name}); "
                    "repeat that run's command, or name another checkpoint"
                )
        if others := sorted(set(state["releases"]) - self._releases):
            tell(f"{path} holds counts from pagetra {', '.join(others)}; they are kept")
        self._releases.update(others)
        for number, sweep in enumerate(state["points"]):
            for saved in sweep:
                point = self.point(number, saved["ebn0_db"])
                point.batches = saved["batches"]
                point.curves = {name: Tally(**tally) for name, tally in saved["curves"].items()}


def _describe(experiment: Experiment) -> Any:
    return _as_json({"name": experiment.name, **asdict(cast(Any, experiment))})


def _as_json(value: Any) -> Any:
    return json.loads(json.dumps(value))


def _from_version_1(state: Any) -> Any:
    settings = state["settings"]
    calls = [cast(Any, ast.parse(text, mode="eval").body) for text in settings[_EXPERIMENTS]]
    settings[_EXPERIMENTS] = [
        {"name": _VERSION_1_NAMES[call.func.id]}
        | {field.arg: _as_json(ast.literal_eval(field.value)) for field in call.keywords}
        for call in calls
    ]
    return state | {"releases": [settings.pop("pagetra version")]}


def _digest(state: Any) -> str:
    return hashlib.sha256(json.dumps(state).encode()).hexdigest()


def _read_state(path: Path) -> Any:
    damaged = InputError(
        f"{path} is damaged or not a checkpoint; delete it to start again, or name another file"
    )
    if not path.is_file():
        raise InputError(f"{path} is not a file; give --checkpoint a file's name")
    try:
        with path.open("rb") as file:
            content = json.loads(file.read(_LARGEST_BYTES))
    except OSError as error:
        raise InputError(f"cannot read {path}: {error.strerror}; check its permissions") from error
    except (ValueError, RecursionError) as error:
        raise damaged from error
    if not isinstance(content, dict) or content.get("format") != _FORMAT:
        raise damaged
    if content.get("version") not in range(1, _FORMAT_VERSION + 1):
        raise InputError(
            f"{path} is not a checkpoint of version 1 to {_FORMAT_VERSION}; "
            "finish it with the pagetra that wrote it, or name another file"
        )
    if "state" not in content or content.get("sha256") != _digest(content["state"]):
        raise damaged
    return _from_version_1(content["state"]) if content["version"] == 1 else content["state"]


def _write_atomically(path: Path, text: str) -> None:
    unfinished = path.with_name(path.name + ".part")
    try:
        with unfinished.open("w", encoding="ascii") as file:
            file.write(text)
            file.flush()
            os.fsync(file.fileno())
        unfinished.replace(path)
    except OSError as error:
        raise InputError(
            f"cannot write {path}: {error.strerror}; check its folder and the free space"
        ) from error
