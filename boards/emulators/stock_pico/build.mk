# MicroPython for the Pico with nothing of ours in it, for `--board rp2040-stock-emu`.
include boards/toolchain/settings.mk

RP2_SOURCE := $(MPY_DIR)
WORK := $(OBJECTS)/stock-pico
UF2 := $(FIRMWARE)/stock-pico/micropython.uf2
CMAKE_OPTIONS := -DMICROPY_BOARD=RPI_PICO \
	-DMICROPY_FROZEN_MANIFEST=$(ROOT)/boards/emulators/stock_pico/manifest.py

include boards/toolchain/rp2.mk
