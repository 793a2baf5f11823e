"""Rewrites the tables of boards and pins in docs/boards.md from the boards' folders."""

import re
from collections.abc import Iterable

from board_facts import BOARDS, CHIPS, Board, board_names, load_board

MANUAL = BOARDS.parent / "docs/boards.md"
_PIN_COLUMNS = {
    "Radio SCK, MISO, MOSI, NSS": ("sck", "miso", "mosi", "nss"),
    "RESET": ("reset",),
    "DIO2, or other data": ("dio2",),
    "Display SDA, SCL": ("sda", "scl"),
    "LED": ("led",),
    "Buzzer, to ground": ("buzzer",),
    "BSA, BSB": ("bsa", "bsb"),
    "I2S clocks: leave open": ("i2s_sck", "i2s_ws"),
}


def _board_row(board: Board) -> dict[str, str]:
    return {
        "Board": board.title,
        "Bundle": f"`{board.name}`",
        "Chip": CHIPS[board.chip]["title"],
        "Modes": "; or ".join(" and ".join(map(str.upper, modes)) for modes in board.modes),
        "Front ends": ", ".join(f"`{name}`" for name in board.front_ends),
    }


def _pin_row(board: Board) -> dict[str, str]:
    row = {"Bundle": f"`{board.name}`"}
    for heading, signals in _PIN_COLUMNS.items():
        row[heading] = ", ".join(str(board.pins[one]) for one in signals if one in board.pins)
    levels = {"low": board.held_low, "high": board.held_high, "pulsed low": board.pulsed_low}
    driven = (f"{gpio} {level}" for level, pins in levels.items() for gpio in pins.values())
    return row | {"Driven at start": ", ".join(driven)}


def _table(rows: list[dict[str, str]]) -> str:
    def line(cells: Iterable[str]) -> str:
        return f"| {' | '.join(cell or 'none' for cell in cells)} |\n"

    return line(rows[0]) + "|---" * len(rows[0]) + "|\n" + "".join(line(r.values()) for r in rows)


def with_fresh_tables(manual: str) -> str:
    """Each table is known by its first two headings."""
    boards = [load_board(name) for name in board_names()]
    for rows in ([*map(_board_row, boards)], [_pin_row(one) for one in boards if one.pins]):
        start = re.escape("| {} | {} |".format(*rows[0]))
        before, after = re.split(rf"^{start}.*\n(?:\|.*\n)*", manual, flags=re.M)
        manual = before + _table(rows) + after
    return manual


if __name__ == "__main__":
    MANUAL.write_text(with_fresh_tables(MANUAL.read_text("utf-8")), "utf-8")
