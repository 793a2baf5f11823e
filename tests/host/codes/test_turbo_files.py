import numpy as np
import pytest

from support.command_line import pagetra

CODE = """{m nt g0 g1}
3 3 13 15
{EbNomin EbNomax EbNoinc optC ferrmax
Pfmin Pbmin}
0.00 3.00 0.25 0.45 64 1e-99 5e-2
{NI SLD LIMZ SCLZ M ZTH}
3 1 96 29 1 23
{K q LOGMAP C4PIN}
73 6 1 1
{state s1 s2}
0 12345 67890
{read_x read_r out_dir in_dir out_screen C}
n n output input y 12
"""
SAME_AS_OPTIONS = (
    *("--ebn0", "0:3:0.25", "--optc", 0.45, "--frame-errors", 64, "--ber-floor", 5e-2),
    *("--iterations", 2, "--k", 73, "--seed", 12345 * 2**31 + 67890, "--after", "all"),
)
SIM = ("sim", "turbo", "--workers", 1)
JSON = ("--output", "json")


@pytest.fixture
def run(tmp_path):
    def run_changed(old="", new="", *arguments, encoding="ascii"):
        (tmp_path / "code.txt").write_text(CODE.replace(old, new), encoding)
        return pagetra(*SIM, tmp_path / "code.txt", *arguments)

    return run_changed


def test_code_txt_stands_for_options(run, tmp_path):
    records = run("\n", "\r\n", *JSON, encoding="utf-16").records
    assert records == pagetra(*SIM, *SAME_AS_OPTIONS, *JSON).records
    assert records[-1]["ber"] <= 5e-2 < records[-2]["ber"]
    table = (tmp_path / "output" / "k73.dat").read_text()
    assert len(table.splitlines()) == 1 + 5 * len(records)


def test_options_override_it_and_ferrmax_0_is_one_frame(run):
    (record,) = run("0.45 64", "0.45 0", "--ebn0", 9, "--rate", "2/3", *JSON).records
    assert (record["ebn0"], record["rate"], record["frames"]) == (9, "2/3", 1)


def test_mode_4_is_the_genie(run):
    assert (
        run("29 1", "29 4", "--ebn0", 20, "--frames", 5, *JSON).records[0]["mean_iterations"]
        == 0.5
    )


def test_state_goes_on_from_the_last_run(run):
    resume, few = ("0 12345", "1 12345"), ("--frames", 20)
    assert run(*resume, *few).is_refusal("set state to 0")
    quiet = run("y 12", "n 12", *few)
    assert (quiet.status, quiet.out) == (0, "")
    assert run(*resume, *few, "--seed", 2).is_refusal("--seed")
    assert run(*resume, *few, *JSON).records == run("", "", *few, *JSON).records


@pytest.mark.parametrize(
    ("old", "new", "cause"),
    [
        ("13 15", "13 17", "line 2: g1 is '17'; give 15"),
        ("0.45", "nan", "line 5: optC"),
        ("0.25", "0", "EbNoinc"),
        ("73 6", "7000 6", "K is '7000'; give 2 to 6144"),
        ("n n", "n ja", "give y or n"),
        ("y 12", "y", "ends before C"),
        ("y 12", "y 12 5", "what follows C"),
    ],
)
def test_a_wrong_value_is_named(run, old, new, cause):
    assert run(old, new).is_refusal(cause)


@pytest.mark.parametrize(("rate", "columns", "bits"), [("1/3", 3, 6), ("1/2", 2, 3)])
def test_external_data_is_encoded_and_decoded(run, tmp_path, rate, columns, bits):
    inputs, outputs = tmp_path / "input", tmp_path / "output"
    inputs.mkdir()
    rng = np.random.default_rng(1)
    sent = rng.integers(0, 2, 2 * 73)
    np.savetxt(inputs / "x_73.dat", sent, "%d")
    assert run("n n", "y n", "--rate", rate).status == 0
    coded = np.loadtxt(outputs / "Y_73.dat")
    assert coded.shape == (2 * 76, columns)

    limit = 2 ** (bits - 1) - 1
    received = np.rint(limit / 2 * (1 - 2 * coded + rng.normal(0, 0.6, coded.shape)))
    assert (received * (1 - 2 * coded) < 0).any()
    np.savetxt(inputs / "R_73.dat", received.clip(-limit, limit), "%3d", delimiter="")
    assert run("n n", "n y", "--rate", rate, "--input-bits", bits, "--c", 3).status == 0
    assert (np.loadtxt(outputs / "XD_73.dat") == sent).all()


@pytest.mark.parametrize(
    ("content", "cause"),
    [("1 2 3", "blocks of 15"), ("1\n32", "line 2: 32"), (None, "cannot read")],
)
def test_bad_received_data_is_refused(tmp_path, content, cause):
    if content:
        (tmp_path / "R_2.dat").write_text(content)
    arguments = ("--read-r", "--k", 2, "--in-dir", tmp_path, "--out-dir", tmp_path)
    assert pagetra(*SIM, *arguments).is_refusal(cause)
    assert not (tmp_path / "XD_2.dat").exists()
