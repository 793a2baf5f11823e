"""Other projects' decoders, behind the small programs in `peers/`.

They are compiled only when a benchmark runs, so pagetra itself links none of those libraries.
Each takes its input on standard input, and prints its best time and then the decoded bits.
"""

import shutil
import subprocess
from dataclasses import dataclass
from pathlib import Path
from tempfile import TemporaryDirectory

from pagetra.benchmarks.timing import run_program

_SOURCES = Path(__file__).parent / "peers"


class MissingPeer(Exception):
    """The message says what to install."""


@dataclass(frozen=True)
class PeerCode:
    name: str
    source: str
    compiler: str
    library: str
    package: str

    def decode(self, arguments: list[int], input: bytes) -> tuple[float, str]:
        """Seconds inside the library, and the bits as 0 and 1."""
        if not shutil.which(self.compiler):
            raise MissingPeer(f"{self.name} was skipped: there is no compiler `{self.compiler}`")
        with TemporaryDirectory() as folder:
            program = Path(folder, "peer")
            build = [self.compiler, "-O2", str(_SOURCES / self.source), f"-l{self.library}"]
            if subprocess.run([*build, "-o", program], capture_output=True).returncode:
                raise MissingPeer(f"{self.name} was skipped: install {self.package}")
            seconds, bits = run_program([program, *map(str, arguments)], input).output.split()
        return float(seconds), bits


def installed_version(package: str) -> str | None:
    """Of a Debian package, without Debian's own additions. None where that cannot be asked."""
    if not shutil.which("dpkg-query"):
        return None
    query = ["dpkg-query", "--show", "--showformat=${source:Upstream-Version}", package]
    return subprocess.run(query, capture_output=True, text=True).stdout.partition("+")[0] or None


OSMOCORE = PeerCode("libosmocore", "osmocore_viterbi.c", "cc", "osmocore", "libosmocore-dev")
ITPP = PeerCode("IT++", "itpp_turbo.cpp", "c++", "itpp", "libitpp-dev")
