# MicroPython for QEMU's RISC-V `virt` machine. It stands in for stock firmware on an ESP32-C3, so
# the kernels are not built in: it loads the rv32imc native .mpy.
include boards/toolchain/settings.mk

HEAP_BYTES := 8388608
LINKER_SCRIPT := $(OBJECTS)/rv32/virt.ld

# LIBS comes last in the link command. With `_zicsr` in -march, GCC 12 picks a 64-bit libgcc.
.PHONY: all
all: $(LINKER_SCRIPT)
	@$(MAKE) --silent -C $(MPY_DIR)/ports/qemu BOARD=VIRT_RV32 BUILD=$(OBJECTS)/rv32 \
		PYTHON=$(VENV)/bin/python FROZEN_MANIFEST= MICROPY_HEAP_SIZE=$(HEAP_BYTES) \
		LDSCRIPT=$(LINKER_SCRIPT) LIBS="-march=rv32imac -nostdlib -lgcc" PICOLIBC_SPECS=picolibc.specs \
		CFLAGS_EXTRA="$(RV32_HEADERS) -DMP_CONFIGFILE='<$(ROOT)/boards/emulators/rv32/config.h>'" >/dev/null
	@$(call publish,$(OBJECTS)/rv32/firmware.elf,$(FIRMWARE)/rv32/firmware.elf)

$(LINKER_SCRIPT): $(MPY_DIR)/ports/qemu/mcu/rv32/virt.ld boards/emulators/rv32/ram.patch
	@mkdir -p $(@D)
	@patch --silent --batch --fuzz=0 --output=$@ $^
