# What `pagetra deploy` copies to a BOARD with stock MicroPython, laid out as on the board.
include boards/toolchain/settings.mk

ARCH_pico := armv6m
ARCH_esp32c3 := rv32imc
ARCH := $(or $(ARCH_$(BOARD)),xtensawin)
# The modes that fit the board's memory together. With MODE, that one alone.
MODES := $(or $(MODE),pocsag $(if $(filter pico,$(BOARD)),dmr))
SUFFIX := $(addprefix -,$(MODE))
# A mode's kernels are in a folder of its name, and perhaps in others.
ALSO_dmr := fec bits
NEEDED := bch binding capture common $(foreach mode,$(MODES),$(mode) $(ALSO_$(mode)))
NEEDED += $(if $(filter pico,$(BOARD)),adc)
WITHOUT := $(filter-out $(NEEDED),$(sort $(notdir $(patsubst %/,%,$(dir $(wildcard cmodules/*/*.c))))))
ifneq ($(BOARD),pico)
# These boards have no I/Q front end for POCSAG's second detector.
MORE_DEFINES := -DPT_MAX_DETECTORS=1
WITHOUT_FILES := pocsag/discriminator.c common/polar.c
endif

KERNELS := $(OBJECTS)/bundle-kernels/$(ARCH)$(SUFFIX)
WORK := $(OBJECTS)/bundles/$(BOARD)$(SUFFIX)
BUNDLE := $(FIRMWARE)/bundles/$(BOARD)$(SUFFIX)

.PHONY: all
all:
	@PYTHON=$(PYTHON) boards/toolchain/install-packages.sh $(ARCH)
	@$(MAKE) --no-print-directory -f cmodules/natmod.mk ARCH=$(ARCH) NAME=$(ARCH)-bundle$(SUFFIX) \
		WITHOUT="$(WITHOUT)" WITHOUT_FILES="$(WITHOUT_FILES)" MORE_DEFINES="$(MORE_DEFINES)" \
		TARGET=$(KERNELS)
	@rm -rf $(WORK) && mkdir -p $(dir $(BUNDLE))
	@$(VENV)/bin/python boards/toolchain/make_bundle.py $(BOARD) $(ARCH) \
		$(KERNELS)/pagetra_kernels.mpy $(WORK) $(MODES)
	@diff -r $(WORK) $(BUNDLE) >/dev/null 2>&1 || { rm -rf $(BUNDLE) && mv $(WORK) $(BUNDLE); }
