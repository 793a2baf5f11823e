# MicroPython for the Pico with nothing of ours in it, for `--board rp2040-stock-emu`.
include boards/toolchain/settings.mk

WORK := $(OBJECTS)/stock-pico
LOG := $(WORK)/build.log
export MICROPY_MPYCROSS := $(VENV)/bin/mpy-cross

$(FIRMWARE)/stock-pico/micropython.uf2: boards/emulators/stock_pico/build.mk
	@echo "CMAKE stock-pico"
	@mkdir -p $(WORK) $(@D)
	@echo 'freeze("$$(PORT_DIR)/modules")' >$(WORK)/manifest.py
	@$(call quietly,cmake -G "Unix Makefiles" -S $(MPY_DIR)/ports/rp2 -B $(WORK) \
		-DMICROPY_BOARD=RPI_PICO -DPICO_NO_PICOTOOL=1 -DPython3_EXECUTABLE=$(VENV)/bin/python \
		-DMICROPY_FROZEN_MANIFEST=$(WORK)/manifest.py)
	+@$(call quietly,$(MAKE) -C $(WORK))
	@$(VENV)/bin/python $(MPY_DIR)/tools/uf2conv.py --convert --family RP2040 --base 0x10000000 \
		--output $@ $(WORK)/firmware.bin >/dev/null
	@arm-none-eabi-nm $(WORK)/firmware.elf | grep __GcHeap >$(@D)/heap.txt
