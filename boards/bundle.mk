# What `pagetra deploy` copies to a BOARD with stock MicroPython, laid out as on the board.
include boards/toolchain/settings.mk

ARCH_pico := armv6m
ARCH_esp32c3 := rv32imc
ARCH := $(or $(ARCH_$(BOARD)),xtensawin)
# The modes that fit the board's memory, and the folders of kernels that those can do without.
ifeq ($(BOARD),pico)
MODES := pocsag dmr
WITHOUT := resampler tetra teds turbo
else
MODES := pocsag
WITHOUT := resampler tetra teds turbo dmr fec bits
# With no I/Q front end, these boards do without POCSAG's second I/Q detector.
MORE_DEFINES := -DPT_MAX_DETECTORS=1
WITHOUT_FILES := pocsag/discriminator.c common/polar.c
endif

KERNELS := $(OBJECTS)/bundle-kernels/$(ARCH)
WORK := $(OBJECTS)/bundles/$(BOARD)
BUNDLE := $(FIRMWARE)/bundles/$(BOARD)

.PHONY: all
all:
	@PYTHON=$(PYTHON) boards/toolchain/install-packages.sh $(ARCH)
	@$(MAKE) --no-print-directory -f cmodules/natmod.mk ARCH=$(ARCH) NAME=$(ARCH)-bundle \
		WITHOUT="$(WITHOUT)" WITHOUT_FILES="$(WITHOUT_FILES)" MORE_DEFINES="$(MORE_DEFINES)" \
		TARGET=$(KERNELS)
	@rm -rf $(WORK) && mkdir -p $(dir $(BUNDLE))
	@$(VENV)/bin/python boards/toolchain/make_bundle.py $(BOARD) $(ARCH) \
		$(KERNELS)/pagetra_kernels.mpy $(WORK) $(MODES)
	@diff -r $(WORK) $(BUNDLE) >/dev/null 2>&1 || { rm -rf $(BUNDLE) && mv $(WORK) $(BUNDLE); }
