"""A folder of files for stock MicroPython, and which MicroPython can load them."""

from dataclasses import dataclass
from pathlib import Path

from pagetra.boards.artefacts import find_artefact
from pagetra.errors import InputError

KERNELS = "pagetra_kernels.mpy"
MAIN = "main.py"
BOARDS = ("pico", "esp32c3", "lilygo_t3", "heltec_v2")

# In the order of py/persistentcode.h.
_ARCHITECTURES = (
    *("no native code", "x86", "x64", "armv6", "armv6m", "armv7m", "armv7em", "armv7emsp"),
    *("armv7emdp", "xtensa", "xtensawin", "rv32imc", "rv64imc"),
)
_ONLY_BOARD_WITH = {"armv6m": "pico", "rv32imc": "esp32c3"}


@dataclass(frozen=True)
class MpyFormat:
    version: str
    architecture: str

    @classmethod
    def from_word(cls, word: int) -> "MpyFormat":
        """Read `sys.implementation._mpy`, which is also bytes 1 and 2 of a native .mpy."""
        architecture = dict(enumerate(_ARCHITECTURES)).get(word >> 10 & 0xF, "unknown")
        return cls(f"{word & 0xFF}.{word >> 8 & 3}", architecture)


@dataclass(frozen=True)
class Bundle:
    name: str
    files: dict[str, bytes]

    @classmethod
    def load(cls, name: str) -> "Bundle":
        """`name` is one of BOARDS, or a folder."""
        folder = find_artefact(f"bundles/{name}") if name in BOARDS else Path(name)
        if (explanation := folder / "INCOMPLETE.txt").is_file():
            raise InputError(explanation.read_text().strip())
        if not all((folder / needed).is_file() for needed in (MAIN, KERNELS)):
            raise InputError(
                f"{name} is not a bundle; name one of {', '.join(BOARDS)}, "
                f"or a folder with {MAIN} and {KERNELS}"
            )
        paths = sorted(path for path in folder.rglob("*") if path.is_file())
        files = {path.relative_to(folder).as_posix(): path.read_bytes() for path in paths}
        if not files[KERNELS].startswith(b"M"):
            raise InputError(f"{folder / KERNELS} is damaged; run `make firmware` again")
        return cls(name, files)

    @classmethod
    def load_for(cls, board: MpyFormat) -> "Bundle":
        if board.architecture not in _ONLY_BOARD_WITH:
            raise InputError(
                f"cannot tell which board this is ({board.architecture}); "
                f"name its bundle, one of {', '.join(BOARDS)}"
            )
        return cls.load(_ONLY_BOARD_WITH[board.architecture])

    def check_loads_on(self, board: MpyFormat) -> None:
        needed = MpyFormat.from_word(int.from_bytes(self.files[KERNELS][1:3], "little"))
        if board.version != needed.version:
            raise InputError(
                f"the board loads .mpy version {board.version}, but bundle {self.name} is "
                f"{needed.version}; put MicroPython 1.25 on it with `pagetra flash`"
            )
        if board.architecture != needed.architecture:
            raise InputError(
                f"the board runs {board.architecture}, but bundle {self.name} is for "
                f"{needed.architecture}; name this board's bundle, or flash stock MicroPython 1.25"
            )
