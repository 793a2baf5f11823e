# The Raspberry Pi Pico image: the kernels built in, the firmware and this folder's Python frozen.
include boards/toolchain/settings.mk

WORK := $(OBJECTS)/pico-image
LOG := $(WORK)/build.log
export MICROPY_MPYCROSS := $(VENV)/bin/mpy-cross
# A configuration lists the files that it found, so it is made again when that list changes.
INPUTS := $(sort $(wildcard cmodules/*/*.c cmodules/*/exports.def)) $(IMAGE_MPY_DIR)

.PHONY: all always
all: $(WORK)/configured
	@$(call quietly,$(MAKE) -C $(WORK))
	@$(VENV)/bin/python $(IMAGE_MPY_DIR)/tools/uf2conv.py --convert --family RP2040 --base 0x10000000 \
		--output $(WORK)/pagetra.uf2 $(WORK)/firmware.bin >/dev/null
	@$(call publish,$(WORK)/pagetra.uf2,$(FIRMWARE)/pico/pagetra.uf2)
	@$(call publish,$(WORK)/firmware.elf,$(FIRMWARE)/pico/pagetra.elf)
	@$(call publish,$(WORK)/firmware.elf.map,$(FIRMWARE)/pico/pagetra.map)
	@arm-none-eabi-nm $(WORK)/firmware.elf | grep __GcHeap >$(FIRMWARE)/pico/heap.txt

$(WORK)/inputs.txt: always
	@mkdir -p $(@D)
	@echo $(INPUTS) | cmp -s - $@ || echo $(INPUTS) >$@

# With picotool, CMake would download and build it only to write the UF2.
$(WORK)/configured: $(WORK)/inputs.txt boards/pico/build.mk boards/pico/micropython.cmake
	@echo "CMAKE pico"
	@rm -rf $(WORK)/genhdr $(WORK)/frozen_content.c # These would outlive a change of options.
	@$(call quietly,cmake -G "Unix Makefiles" -S $(IMAGE_MPY_DIR)/ports/rp2 -B $(WORK) \
		-DMICROPY_BOARD=RPI_PICO -DPICO_NO_PICOTOOL=1 -DPython3_EXECUTABLE=$(VENV)/bin/python \
		-DUSER_C_MODULES=$(ROOT)/boards/pico/micropython.cmake \
		-DMICROPY_FROZEN_MANIFEST=$(ROOT)/boards/pico/manifest.py)
	@touch $@
