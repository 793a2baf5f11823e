import csv
import io
import subprocess
import sys

import pytest

from support.command_line import PAGETRA, decoded, pagetra

HOSTILE = '=1+1\x1b[2J\x07\r\n,"x"\x7f'


@pytest.fixture
def write(tmp_path):
    def encode(name, *arguments):
        result = pagetra("encode", *arguments, tmp_path / name)
        assert result.status == 0, result.err
        return tmp_path / name

    return encode


@pytest.mark.parametrize(
    ("name", "shared"),
    [
        *(
            (f"a.{suffix}", [])
            for suffix in ("wav", "flac", "raw", "sub", "bits", "ubits", "sigmf")
        ),
        *((f"a.{suffix}", ["--rate", "250k"]) for suffix in ("cu8", "cs8", "cs16", "cf32")),
        ("a.wav", ["--iq"]),
        ("a.raw", ["--rate", "192000"]),
        ("a.bin", ["--format", "cs16", "--rate", "48000", "--offset", "-3k"]),
    ],
)
def test_every_format_there_and_back(write, name, shared):
    path = write(name, "--ric", "0001234", "--text", "hello", *shared)
    page, summary = decoded(path, *shared).records
    del page["t"]
    assert page.pop("snr_db", 99) > 20  # Only I/Q gives it.
    assert page == {
        **{"type": "page", "protocol": "pocsag", "ric": 1234, "function": 3, "baud": 1200},
        **{"kind": "alpha", "text": "hello", "corrected": 0, "damaged": False, "inverted": False},
    }
    assert (summary["type"], summary["blocks_ok"], summary["blocks_failed"]) == ("summary", 17, 0)


def test_time_is_that_of_the_address_word(write):
    (page,) = decoded(write("a.wav", "--ric", 2)).events("page")
    assert page["t"] == pytest.approx(0.2 + (576 + 5 * 32) / 1200, abs=0.002)


@pytest.mark.parametrize("output", ["text", "json", "csv", "multimon"])
def test_control_characters_never_come_out_raw(write, output):
    out = pagetra("decode", "--output", output, write("a.wav", "--ric", 9, "--text", HOSTILE)).out
    assert "1+1" in out
    assert all(line.isprintable() for line in out.split("\n"))


def test_json_keeps_the_text_and_csv_disarms_it(write):
    path = write("a.wav", "--ric", 9, "--text", HOSTILE)
    assert decoded(path).records[0]["text"] == HOSTILE
    (row,) = csv.DictReader(io.StringIO(pagetra("decode", "--output", "csv", path).out))
    assert (row["ric"], row["text"]) == ("9", '\'=1+1<ESC>[2J<BEL><CR><LF>,"x"<DEL>')


def test_ric_filter_and_type_override(write):
    path = write("a.wav", "--numeric", "--function", 3, "--ric", 8, "--ric", 9, "--text", "12345")
    (page,) = decoded(path, "--ric", 9, "--type", "9=numeric").events("page")
    assert (page["ric"], page["text"]) == (9, "12345")
    assert "--ric" in pagetra("decode", path, "--ric", 10).err


def test_a_damaged_page_is_marked_or_kept_from_multimons_readers(write):
    path = write("a.raw", "--ric", 8, "--text", "x" * 200)
    path.write_bytes(path.read_bytes()[:50000])
    assert "[damaged] xxx" in pagetra("decode", path).out
    result = pagetra("decode", "--output", "multimon", path)
    assert result.out == ""
    assert "damaged: POCSAG1200" in result.err


def test_a_bad_file_does_not_cost_the_others(write, tmp_path):
    result = pagetra("decode", tmp_path / "absent.wav", write("a.wav", "--ric", 8, "--text", "hi"))
    assert result.is_refusal("absent.wav")
    assert "a.wav" in result.out


def test_silence_is_a_success_with_a_hint(tmp_path):
    (tmp_path / "a.raw").write_bytes(bytes(100_000))
    result = pagetra("decode", tmp_path / "a.raw")
    assert (result.status, result.out) == (0, "")
    assert "silen" in result.err


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        (["decode"], "FILE"),
        (["decode", "-", "--ric", "9999999"], "2097151"),
        (["decode", "-", "--type", "9=morse"], "morse"),
        (["decode", "-", "--baud", "300"], "512"),
        (["encode", "-"], "--ric"),
        (["encode", "-", "--ric", "8", "--text", "ü"], "--charset"),
        (["encode", "-", "--ric", "8", "--numeric", "--text", "abc"], "numeric"),
        (["encode", "-", "--ric", "8", "--ebn0", "nan"], "nan"),
        (["encode", "-", "--ric", "8", "--channel", "sea"], "TU50"),
        (["sim", "pocsag", "--ebn0", "3:1:1"], "FROM:TO:STEP"),
    ],
)
def test_mistakes_get_one_line(arguments, cause):
    assert pagetra(*arguments).is_refusal(cause)


def test_a_pipe_is_decoded_as_it_arrives(write):
    samples = write("a.raw", "--ric", 8, "--text", "live").read_bytes()
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE}
    with subprocess.Popen([*PAGETRA, "decode", "-"], **pipes) as process:
        process.stdin.write(samples)
        process.stdin.flush()
        assert process.stdout.readline().endswith(b" live\n")  # while the pipe is still open
    assert process.returncode == 0


@pytest.mark.parametrize("name", ["page.wav", "page.s16"])
def test_plain_audio_is_decoded_without_numpy(write, name):
    path = write(name, "--ric", "8", "--text", "No arrays")
    script = "import sys; sys.modules['numpy'] = None; from pagetra.cli import main; main()"
    command = [sys.executable, "-c", script, "decode", path]
    assert "No arrays" in subprocess.check_output(command, text=True)
