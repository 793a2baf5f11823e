from itertools import pairwise

import numpy as np
import pytest

from pagetra.codes.turbo.experiment import TurboExperiment
from support.command_line import pagetra

SIM = ("sim", "turbo", "--workers", 1, "--output", "json")


def point(*arguments, ebn0=1.25, frames=200, k=201):
    (record,) = pagetra(*SIM, "--k", k, "--ebn0", ebn0, "--frames", frames, *arguments).records
    return record


@pytest.mark.parametrize("algorithm", ["log-map", "max-log-map"])
def test_fixed_point_is_within_0_15_db_of_floating_point(algorithm):
    def curves(ebn0_db, has_reference):  # one seed, so the noise differs only in its size
        experiment = TurboExperiment(
            597, options={"algorithm": algorithm}, has_reference=has_reference
        )
        return experiment.run(ebn0_db, 400, np.random.default_rng(1))

    floating, fixed = curves(0.5, True)["floating point"], curves(0.65, False)[algorithm]
    assert floating.frame_errors > 40
    assert fixed.frame_errors < floating.frame_errors
    assert fixed.bit_errors < floating.bit_errors


@pytest.mark.parametrize(("rate", "ebn0", "ber"), [("1/3", 1.0, 6e-4), ("1/2", 1.5, 1.4e-3)])
def test_floating_point_gives_the_known_error_rates(rate, ebn0, ber):
    record = point("--rate", rate, "--reference", "--sclz", 32, k=597, ebn0=ebn0, frames=600)
    assert ber / 2 < record["curves"]["floating point"]["ber"] < 2 * ber


def test_a_half_iterations_curve_equals_a_run_that_ends_there():
    record = point("--after", "all", "--iterations", 6)
    assert list(record["curves"]) == [f"after {half / 2:g}" for half in range(1, 13)]
    assert record["curves"]["after 6"].items() <= record.items()
    assert record["curves"]["after 2.5"].items() <= point("--iterations", 2.5).items()
    assert record["curves"]["after 1"]["ber"] > 3 * record["ber"]


def test_the_genie_bounds_the_stopping_rules():
    fixed, early, genie = point("--stop-mode", 0), point(), point("--genie")
    assert genie["mean_iterations"] < early["mean_iterations"] < fixed["mean_iterations"] == 10
    assert 0 < genie["frame_errors"] <= min(fixed["frame_errors"], early["frame_errors"])


def test_fewer_input_bits_cost_errors_in_any_input_code():
    errors = [
        point("--input-bits", bits, ebn0=0, frames=100)["bit_errors"] for bits in (1, 2, 3, 6)
    ]
    assert all(coarse > fine for coarse, fine in pairwise(errors))
    for form in ("sign-magnitude", "twos-complement"):
        assert (
            point("--input-bits", 3, "--input", form, ebn0=0, frames=100)["bit_errors"]
            == errors[2]
        )


def test_a_and_c_can_be_given():
    best = point()["bit_errors"]
    assert point("--amplitude", 0.7)["bit_errors"] > 2 * best
    assert point("--optc", 0.2, "--c", 17)["bit_errors"] > 2 * best


def test_flipping_repairs_frames_and_wrong_ones_accepted_are_counted():
    plain, flipped = (point("--crc", "--flips", n, k=73, ebn0=0, frames=1000) for n in (0, 12))
    assert plain["repaired"] == 0 < flipped["repaired"]
    assert flipped["frame_errors"] == plain["frame_errors"] - flipped["repaired"]
    assert plain["wrong_accepted"] < flipped["wrong_accepted"]


def test_a_sweep_ends_at_its_floor_and_is_plotted(tmp_path):
    sweep = (*SIM, "--k", 73, "--ebn0", "-10:20:10", "--frames", 50)
    assert [r["ebn0"] for r in pagetra(*sweep, "--fer-floor", 1).records] == [-10]
    records = pagetra(*sweep, "--ber-floor", 1e-5, "--plot", tmp_path / "curves.svg").records
    assert [r["ebn0"] for r in records] == [-10, 0, 10]
    assert "Average iterations" in (tmp_path / "curves.svg").read_text()


@pytest.mark.parametrize("bits", [1, 6])
@pytest.mark.parametrize("k", [2, 6144])
def test_the_extremes_run(k, bits):
    assert point("--input-bits", bits, k=k, ebn0=100, frames=1)["bit_errors"] == 0
    assert point("--input-bits", bits, k=k, ebn0=-50, frames=4)["bit_errors"] > 0


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        (("--after", 11), "0.5 to 10"),
        (("--after", "x"), "0.5 to 10"),
        (("--crc", "--k", 16), "17"),
    ],
)
def test_impossible_settings_are_refused(arguments, cause):
    assert pagetra(*SIM, *arguments).is_refusal(cause)
