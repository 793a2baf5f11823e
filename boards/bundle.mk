# What `pagetra deploy` copies to a BOARD with stock MicroPython, laid out as on the board.
include boards/toolchain/settings.mk

ARCH_pico := armv6m
ARCH_esp32c3 := rv32imc
ARCH := $(or $(ARCH_$(BOARD)),xtensawin)
KERNELS := $(wildcard $(FIRMWARE)/natmod/$(ARCH)/pagetra_kernels.mpy)
NO_KERNELS := $(BOARD) lacks its kernels: put Espressif's xtensa-esp32-elf-gcc on PATH, \
	and run 'make firmware' again

ifeq ($(BOARD),pico)
SOURCES := boards/pico
MODULES := $(filter-out main.py manifest.py usb_port.py,$(notdir $(wildcard boards/pico/*.py)))
else
SOURCES := boards
MODULES := $(patsubst boards/%,%,$(wildcard boards/esp32_common/*.py))
endif

WORK := $(OBJECTS)/bundles/$(BOARD)
BUNDLE := $(FIRMWARE)/bundles/$(BOARD)

.PHONY: all
all:
	@rm -rf $(WORK) && mkdir -p $(addprefix $(WORK)/,$(dir $(MODULES))) $(dir $(BUNDLE))
	@cp -R $(FIRMWARE)/mpy/pagetra_firmware boards/$(BOARD)/main.py $(KERNELS) $(WORK)
	@for module in $(basename $(MODULES)); do \
		$(VENV)/bin/mpy-cross -march=$(ARCH) -s $$module.py -o $(WORK)/$$module.mpy \
			$(SOURCES)/$$module.py || exit; \
	done
	@$(if $(KERNELS),,echo "$(NO_KERNELS)" | tee $(WORK)/INCOMPLETE.txt)
	@diff -r $(WORK) $(BUNDLE) >/dev/null 2>&1 || { rm -rf $(BUNDLE) && mv $(WORK) $(BUNDLE); }
