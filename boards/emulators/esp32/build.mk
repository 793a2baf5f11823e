# MicroPython as an ESP32 (CHIP=esp32) or an ESP32-C3 (CHIP=esp32c3) has it, for qemu-user.
include boards/toolchain/settings.mk

WORK := $(OBJECTS)/$(CHIP)-emu

.PHONY: all
all:
	@$(MAKE) --silent -C boards/emulators/esp32 -f port.mk CHIP=$(CHIP) MPY_DIR=$(MPY_DIR) \
		BUILD=$(WORK) PYTHON=$(VENV)/bin/python RV32_HEADERS="$(RV32_HEADERS)" >/dev/null
	@$(call publish,$(WORK)/firmware.elf,$(FIRMWARE)/$(CHIP)-emu/firmware.elf)
