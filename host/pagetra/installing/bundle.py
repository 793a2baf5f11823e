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
# Chips as `sys.implementation._machine` ends with them.
_BUNDLES_FOR = {"RP2040": ("pico",), "ESP32C3": ("esp32c3",), "ESP32": ("lilygo_t3", "heltec_v2")}


def bundles_for(machine: str) -> tuple[str, ...]:
    """`machine` is MicroPython's name for a board, such as "Raspberry Pi Pico with RP2040"."""
    chip = machine.rpartition(" with ")[2].upper().replace("-", "")
    chip = "ESP32C3" if chip.startswith("ESP32C3") else chip  # Some boards add the flash's size.
    if chip not in _BUNDLES_FOR:
        raise InputError(
            f"pagetra does not support this board ({machine}); "
            "use one with an RP2040, an ESP32 or an ESP32-C3"
        )
    return _BUNDLES_FOR[chip]


def _holds(folder: Path, mode: str) -> bool:
    return (folder / "pagetra_firmware" / mode / "receiver.mpy").is_file()


def _built_folder(board: str, mode: str | None) -> Path:
    """A mode that does not fit beside the usual ones may have a bundle to itself."""
    usual = find_artefact(f"bundles/{board}")
    own = usual.with_name(f"{board}-{mode}")
    return own if own.is_dir() else usual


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
    def load(cls, name: str, mode: str | None = None) -> "Bundle":
        """`name` is one of BOARDS, or a folder. With `mode`, it must hold that."""
        folder = _built_folder(name, mode) if name in BOARDS else Path(name)
        if not all((folder / needed).is_file() for needed in (MAIN, KERNELS)):
            raise InputError(
                f"{name} is not a bundle; name one of {', '.join(BOARDS)}, "
                f"or a folder with {MAIN} and {KERNELS}"
            )
        paths = sorted(path for path in folder.rglob("*") if path.is_file())
        files = {path.relative_to(folder).as_posix(): path.read_bytes() for path in paths}
        if not files[KERNELS].startswith(b"M"):
            raise InputError(f"{folder / KERNELS} is damaged; run `make firmware` again")
        if mode and not _holds(folder, mode):
            raise InputError(
                f"no bundle for {name} holds {mode}; put pagetra's image on a Pico with "
                "`pagetra flash`"
            )
        return cls(folder.name if name in BOARDS else name, files)

    @classmethod
    def load_for(cls, machine: str, mode: str | None = None) -> "Bundle":
        name, *others = names = bundles_for(machine)
        if others:
            raise InputError(
                f"cannot tell how this board is wired ({machine}); "
                f"name its bundle, {' or '.join(names)}"
            )
        return cls.load(name, mode)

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
