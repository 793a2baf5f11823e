# The firmware package as bytecode, for the Unix port and for boards with stock MicroPython.
include boards/toolchain/settings.mk

MODULES := $(shell cd firmware && find pagetra_firmware -name '*.py')
FILES := $(MODULES:%.py=$(FIRMWARE)/mpy/%.mpy)
STALE := $(filter-out $(FILES),$(shell find $(FIRMWARE)/mpy -name '*.mpy' 2>/dev/null))

.PHONY: all
all: $(FILES)
	@rm -f $(STALE)

$(FIRMWARE)/mpy/%.mpy: firmware/%.py
	@echo "MPY $<"
	@mkdir -p $(@D)
	@$(MPY_CROSS) -s $*.py -o $@.new $<
	@mv $@.new $@
