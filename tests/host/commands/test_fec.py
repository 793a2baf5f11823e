import pytest

from support.command_line import pagetra

HELLO = f"{0x8BA66BE0:032b}"


def run(tmp_path, *arguments, numbers):
    (tmp_path / "in.txt").write_text(" ".join(map(str, numbers)))
    return pagetra("fec", *arguments, tmp_path / "in.txt")


def lines(result):
    assert result.status == 0, result.err
    return result.out.split()


def test_bch_encodes_a_word_heard_on_air(tmp_path):
    assert lines(run(tmp_path, "encode", "bch", numbers=HELLO[:21] * 2)) == list(HELLO * 2)


def test_bch_takes_hard_bits_and_soft_values(tmp_path):
    hard = [int(bit) ^ (place in (2, 30)) for place, bit in enumerate(HELLO)]
    soft = [(1 - 2 * int(bit)) * (-2 if place % 8 == 0 else 25) for place, bit in enumerate(HELLO)]
    assert lines(run(tmp_path, "decode", "bch", numbers=hard + soft)) == list(HELLO[:21] * 2)


def test_bch_owns_up_to_three_errors(tmp_path):
    result = run(tmp_path, "decode", "bch", numbers=f"{0x8BA66BE0 ^ 0x10101:032b}")
    assert "block 1 is a guess" in result.err


def test_unusable_numbers_are_refused(tmp_path):
    assert run(tmp_path, "decode", "bch", numbers=[1] * 31).is_refusal("blocks of 32")
    assert run(tmp_path, "decode", "bch", numbers=[]).is_refusal("0 numbers")
    assert run(tmp_path, "encode", "bch", numbers=[2] * 21).is_refusal("line 1")


def test_viterbi_there_and_back(tmp_path):
    coded = lines(run(tmp_path, "encode", "viterbi", "--k", 16, numbers=HELLO))
    assert len(coded) == 2 * 4 * (16 + 4)
    soft = [(1 - 2 * int(bit)) * (-9 if place % 7 == 0 else 31) for place, bit in enumerate(coded)]
    assert lines(run(tmp_path, "decode", "viterbi", "--k", 16, numbers=soft)) == list(HELLO)
    assert run(tmp_path, "decode", "viterbi", numbers=soft).is_refusal("--k")
    assert run(tmp_path, "decode", "viterbi", "--k", 16, numbers=[99]).is_refusal("99")


@pytest.mark.parametrize(("rate", "count"), [("1/3", 105), ("1/2", 70), ("2/3", 53)])
def test_turbo_there_and_back(tmp_path, rate, count):
    code = ("turbo", "--k", 32, "--rate", rate)
    coded = lines(run(tmp_path, "encode", *code, numbers=HELLO))
    assert len(coded) == count
    soft = [
        (1 - 2 * int(bit)) * (-4 if place % 15 == 0 else 20) for place, bit in enumerate(coded)
    ]
    controls = (
        "--algorithm",
        "max-log-map",
        "--iterations",
        2.5,
        "--stop-mode",
        0,
        "--sclz",
        "20,23",
    )
    assert lines(run(tmp_path, "decode", *code, numbers=soft)) == list(HELLO)
    (result,) = run(tmp_path, "decode", *code, *controls, "--output", "json", numbers=soft).records
    assert (result["bits"], result["half_iterations"]) == (HELLO, 5)


def test_a_block_too_large_for_a_board_is_refused(tmp_path, require_firmware):
    require_firmware("rv32/firmware.elf")
    result = run(
        tmp_path, "decode", "turbo", "--k", 6144, "--board", "rv32-emu", numbers=[9] * 18441
    )
    assert result.is_refusal("2 to 5533 bits on this board")


def test_trellis_there_and_back(tmp_path):
    bits = f"{0x02B80C20F96D0FA70FA7001A0FCA0010E000:0144b}"
    levels = [int(level) for level in lines(run(tmp_path, "encode", "trellis", numbers=bits))]
    assert (len(levels), levels[:4]) == (98, [10, -10, 10, -30])
    noisy = [level + 12 * (place % 20 == 0) for place, level in enumerate(levels)]
    assert lines(run(tmp_path, "decode", "trellis", numbers=noisy)) == list(bits)
    assert lines(run(tmp_path, "decode", "trellis", numbers=[x // 10 for x in levels])) == list(
        bits
    )
