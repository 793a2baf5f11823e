# MicroPython for the Pico with nothing of ours in it, on which the tests try `pagetra deploy`.
include boards/toolchain/settings.mk

WORK := $(OBJECTS)/plain-pico
LOG := $(WORK)/build.log
export MICROPY_MPYCROSS := $(VENV)/bin/mpy-cross

$(FIRMWARE)/plain-pico/micropython.uf2: boards/plain_pico.mk
	@echo "CMAKE plain-pico"
	@mkdir -p $(WORK) $(@D)
	@echo 'freeze("$$(PORT_DIR)/modules")' >$(WORK)/manifest.py
	@$(call quietly,cmake -G "Unix Makefiles" -S $(MPY_DIR)/ports/rp2 -B $(WORK) \
		-DMICROPY_BOARD=RPI_PICO -DPICO_NO_PICOTOOL=1 -DPython3_EXECUTABLE=$(VENV)/bin/python \
		-DMICROPY_FROZEN_MANIFEST=$(WORK)/manifest.py)
	+@$(call quietly,$(MAKE) -C $(WORK))
	@$(VENV)/bin/python $(MPY_DIR)/tools/uf2conv.py --convert --family RP2040 --base 0x10000000 \
		--output $@ $(WORK)/firmware.bin >/dev/null
