"""Usage: link_natmod.py MPY_DIR ARGUMENTS...

Runs MicroPython's linker with each object's sections named apart. For Xtensa, version 1.25 takes
two addresses for the same if their sections' names and offsets agree, whichever objects they are
in. The module then links and imports, but reads the wrong constants. It also takes an
offset that points before its section for a huge one, and stops.
"""

import sys
from importlib import import_module
from typing import Any


def main() -> None:
    sys.path.insert(0, f"{sys.argv.pop(1)}/tools")
    linker: Any = import_module("mpy_ld")
    build_table = linker.build_got_xtensa

    def build_table_with_distinct_names(environment: Any) -> None:
        for number, section in enumerate(environment.sections):
            section.name += f".{number}"
        build_table(environment)
        for entry in environment.got_entries.values():
            if entry.link_addr >> 31:
                entry.link_addr -= 1 << 32

    linker.build_got_xtensa = build_table_with_distinct_names
    linker.main()


if __name__ == "__main__":
    main()
