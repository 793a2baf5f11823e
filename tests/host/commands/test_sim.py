from pagetra.simulator.tally import Tally
from support.command_line import pagetra

QUICK = ("sim", "pocsag", "--baud", 2400, "--output", "json")


def test_pocsag_is_measured_beside_multimon(require_program, tmp_path):
    require_program("multimon-ng")
    require_program("sox")
    plot = tmp_path / "curves.png"
    weak, strong = pagetra(*QUICK, "--ebn0", "10.5:15.5:5", "--frames", 20, "--plot", plot).records
    assert (weak["ebn0"], weak["frames"], weak["curve"]) == (10.5, 20, "audio")
    assert weak["fer"] <= 0.1 < 0.9 <= weak["curves"]["multimon-ng"]["fer"]
    assert strong["curves"]["multimon-ng"]["fer"] <= 0.1
    filtered = "multimon-ng behind sox lowpass"
    assert weak["fer"] < weak["curves"][filtered]["fer"] < weak["curves"]["multimon-ng"]["fer"]
    assert plot.read_bytes().startswith(b"\x89PNG")


def test_a_seed_gives_one_result_on_any_number_of_workers():
    arguments = (*QUICK, "--receiver", "audio", "--ebn0", 9, "--frames", 200, "--frame-errors", 30)
    (alone,) = pagetra(*arguments, "--workers", 1).records
    assert 30 <= alone["frame_errors"] < alone["frames"] < 200
    assert pagetra(*arguments, "--workers", 3).records == [alone]
    assert pagetra(*arguments, "--workers", 1, "--seed", 6).records != [alone]


def test_wilson_interval():
    assert [round(x, 4) for x in Tally(100, 10).fer_interval()] == [0.0552, 0.1744]
    assert [round(x, 4) for x in Tally(100, 0).fer_interval()] == [0, 0.037]


def test_viterbi_gains_over_uncoded_bits():
    (point,) = pagetra("sim", "viterbi", "--ebn0", 3, "--frames", 200, "--output", "json").records
    assert 1e-4 < point["ber"] < 2e-3  # uncoded: 2.3e-2
