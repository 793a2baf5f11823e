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
    lines = (tmp_path / "output" / "k73.dat").read_text().splitlines()
    wrong = [line.split()[1::2] for line in lines if line.startswith("Eb/No")]
    assert len(lines) - len(wrong) == 1 + 5 * len(records)
    for record in records:
        own = [
            [float(word) for word in line] for line in wrong if float(line[0]) == record["ebn0"]
        ]
        assert [line[4] for line in own] == list(range(1, record["frame_errors"] + 1))
        assert sum(line[2] for line in own) == own[-1][3] == record["bit_errors"]


def test_a_run_that_goes_on_keeps_the_lines_of_its_wrong_frames(tmp_path):
    options = ("--k=73", "--frames=1500", "--out-dir", tmp_path, "--checkpoint", tmp_path / "run")
    pagetra(*SIM, "--k=73", "--frames=1500", "--out-dir", tmp_path, "--ebn0=1:2:1")
    unbroken = (tmp_path / "k73.dat").read_text()
    for sweep in ("1", "1:2:1"):
        assert pagetra(*SIM, *options, "--ebn0", sweep).status == 0
    assert (tmp_path / "k73.dat").read_text() == unbroken


@pytest.mark.parametrize("code", ["2 3 7 5", "4 3 23 35", "4 2 37 21", "3 3 15 17"])
def test_other_constituent_codes_are_decoded_in_floating_point(run, code):
    result = run("3 3 13 15", code, *JSON, "--ebn0=4", "--frames=200", "--iterations=4")
    (record,) = result.records
    assert (record["curve"], "no quantisation" in result.err) == ("floating point", True)
    assert record["ber"] < 2e-3 < record["curves"]["after 0.5"]["ber"]


def test_another_code_encodes_as_its_shift_register_does_and_decodes_again(tmp_path):
    bits, register, expected = [1, 0, 0, 1, 1, 0, 1, 0, 0, 0], [0, 0, 0, 0], []
    for bit in [*bits, None, None, None, None]:
        feedback = register[2] ^ register[3]  # 23 is 1 + D^3 + D^4
        newest = 0 if bit is None else bit ^ feedback
        expected.append([newest ^ feedback, newest ^ register[0] ^ register[1] ^ register[3]])
        register = [newest, *register[:3]]
    (tmp_path / "X_10.dat").write_text("\n".join(map(str, bits)))
    options = (
        "--k=10",
        "--m=4",
        "--g0=23",
        "--g1=35",
        "--in-dir",
        tmp_path,
        "--out-dir",
        tmp_path,
    )
    pagetra(*SIM, *options, "--read-x")
    rows = [
        list(map(int, line.split())) for line in (tmp_path / "Y_10.dat").read_text().splitlines()
    ]
    assert [row[:2] for row in rows] == expected
    rows[3][0] ^= 1
    (tmp_path / "R_10.dat").write_text(" ".join(str(20 - 40 * bit) for row in rows for bit in row))
    pagetra(*SIM, *options, "--read-r")
    assert (tmp_path / "XD_10.dat").read_text().split() == list(map(str, bits))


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
        ("13 15", "13 19", "line 2: g1 is '19'; give a polynomial"),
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
