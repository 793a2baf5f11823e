import pytest

from pagetra.errors import InputError
from pagetra.files import byte_input
from pagetra.files.text_files import LONGEST_LINE, numbered_lines, read_integers


@pytest.fixture(params=[3, byte_input.BLOCK_BYTES], ids=["trickled", "whole"])
def saved(request, tmp_path, monkeypatch):
    monkeypatch.setattr(byte_input, "BLOCK_BYTES", request.param)

    def save(text, encoding="utf-8"):
        path = tmp_path / "values.txt"
        path.write_bytes(text.encode(encoding))
        return str(path)

    return save


@pytest.mark.parametrize("encoding", ["utf-8", "utf-16-le", "utf-16-be", "utf-32-le"])
@pytest.mark.parametrize("line_end", ["\n", "\r\n", "\r"])
def test_marked_encodings_and_line_ends(saved, encoding, line_end):
    text = '\ufeff31, -31;+4\n\n\t"7" 007\n\N{MINUS SIGN}2 3.0 1.2e+01'.replace("\n", line_end)
    assert list(read_integers(saved(text, encoding))) == [31, -31, 4, 7, 7, -2, 3, 12]


@pytest.mark.parametrize("encoding", ["utf-16-le", "utf-16-be"])
def test_utf16_without_a_mark(saved, encoding):
    assert list(read_integers(saved("10 20", encoding))) == [10, 20]


@pytest.mark.parametrize("word", ["x", "1.5", "--1", "1_0"])
def test_an_error_names_line_and_value(saved, word):
    with pytest.raises(InputError, match=f"line 3: '{word}' is not an integer"):
        list(read_integers(saved(f"1\r\n\r\n2 {word} 3")))


def test_a_value_out_of_range_is_named(saved):
    with pytest.raises(InputError, match=r"line 2: 32 is out of range.*-31 to 31"):
        list(read_integers(saved("31\n32"), range(-31, 32)))


def test_an_endless_word_is_refused(saved):
    with pytest.raises(InputError, match=r"line 1: '1{20}\.\.\.'"):
        list(read_integers(saved("1" * 10_000)))


def test_lines_keep_their_numbers(saved):
    with byte_input.open_input(saved("\ufeff a \r\n\r\nb")) as file:
        assert list(numbered_lines(file)) == [(1, "a"), (3, "b")]


def test_an_endless_line_is_refused(tmp_path):
    (tmp_path / "long").write_text("short\n" + "x" * (LONGEST_LINE + 1))
    with (
        byte_input.open_input(str(tmp_path / "long")) as file,
        pytest.raises(InputError, match="line 2: longer than"),
    ):
        list(numbered_lines(file))


@pytest.mark.parametrize(("name", "cause"), [("absent", "cannot read"), (".", "is a folder")])
def test_what_is_not_a_file_is_refused(tmp_path, name, cause):
    with pytest.raises(InputError, match=cause):
        list(read_integers(str(tmp_path / name)))
