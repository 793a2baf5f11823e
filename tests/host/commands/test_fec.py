from command_line import pagetra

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
