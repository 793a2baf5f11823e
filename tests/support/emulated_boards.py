"""Each emulated board, and the artefact that it runs."""

IMAGES = {
    "unix": "unix/micropython",
    "rv32-emu": "rv32/firmware.elf",
    "rp2040-emu": "pico/pagetra.uf2",
}
