# The Raspberry Pi Pico image: the kernels built in, the firmware and this folder's Python frozen.
include boards/toolchain/settings.mk

RP2_SOURCE := $(IMAGE_MPY_DIR)
WORK := $(OBJECTS)/pico-image
UF2 := $(FIRMWARE)/pico/pagetra.uf2
CMAKE_OPTIONS := -DMICROPY_BOARD=RPI_PICO -DUSER_C_MODULES=$(ROOT)/boards/pico/micropython.cmake \
	-DMICROPY_FROZEN_MANIFEST=$(ROOT)/boards/pico/manifest.py
INPUTS := $(sort $(wildcard cmodules/*/*.c cmodules/*/exports.def))

.PHONY: all
all: image
	@$(call publish,$(WORK)/firmware.elf,$(FIRMWARE)/pico/pagetra.elf)
	@$(call publish,$(WORK)/firmware.elf.map,$(FIRMWARE)/pico/pagetra.map)

include boards/toolchain/rp2.mk
$(WORK)/configured: boards/pico/micropython.cmake
